"""A plant's frequency, and what makes it up."""

import math
import pickle
import tarfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from conftest import EXAMPLES, close_to, reference_rows
from plants import RandomPlant

import ftbdd
from benchmarks.models import grid

PLANT = EXAMPLES / "small_plant.ft"


def near(value):
    return pytest.approx(value, rel=1e-9, abs=1e-13)


def tree(name, gate, sequence="lost"):
    return f"event_tree {name} {{ fork f {{ a {{ collect {gate}; end {sequence} }} }} }}\n"


@pytest.mark.parametrize("seeds", [range(start, start + 100) for start in (0, 100)])
def test_random_plants_agree_with_enumeration(seeds):
    for seed in seeds:
        plant = RandomPlant(seed)
        model = ftbdd.loads(plant.text)
        model = ftbdd.loads(model.dumps()) if seed % 2 else model
        method = "pivotal" if seed % 5 == 0 else "auto"
        result = model.risk("harm", groups="e?", method=method, limit=3)
        try:
            check_frequencies(plant, result)
            check_importance(plant, result)
            check_cut_sets(plant, result)
        except AssertionError as error:
            error.add_note(f"seed {seed}:\n{plant.text}")
            raise


def check_frequencies(plant, result):
    assert (result.frequency, result.exact) == (near(plant.frequency()), True)
    found = {(each.initiator, each.sequence): each.frequency for each in result.sequences}
    assert found == {key: near(plant.frequency(only=key)) for key in plant.sequences}
    assert list(found.values()) == sorted(found.values(), reverse=True)
    for each in result.initiators:
        assert each.frequency == near(plant.frequency(only=each.initiator))
    in_phases = [near(plant.frequency(plant.has[name])) for name in plant.phases]
    assert [each.frequency for each in result.phases] == in_phases


def check_importance(plant, result):
    total = plant.frequency()
    for name, occurs in plant.has.items():
        high, low = plant.frequency(occurs), plant.frequency(~occurs)
        if name not in result.importance:
            assert name in plant.phases or high == near(low)
        elif total:
            found = result.importance[name]
            assert (found.birnbaum, found.raw) == (near(high - low), near(high / total))
            assert found.fussell_vesely == near(1 - low / total)
    failed = np.array([plant.has[f"e{number}"] for number in range(6)])
    if total:
        (group,) = result.groups
        assert group.fussell_vesely == near(1 - plant.frequency(~failed.any(axis=0)) / total)
        if failed.all(axis=0).any():
            assert group.raw == near(plant.frequency(failed.all(axis=0)) / total)


def check_cut_sets(plant, result):
    listed = list(result.cut_sets)
    for initiator, events, frequency in listed:
        assert frequency == near(plant.rates[initiator] * math.prod(map(plant.chances.get, events)))
    frequencies = [each.frequency for each in listed]
    assert frequencies == sorted(frequencies, reverse=True)
    assert (len(listed), result.cut_sets.complete) == (result.cut_sets.count, True)
    covered = 0
    for initiator in plant.rates.keys() & {key[0] for key in plant.sequences}:
        own = [frozenset(each.events) for each in listed if each.initiator == initiator]
        # Sets name no phase where the phases change nothing.
        phases = [{p} for p in plant.phases if not any(s & {*plant.phases} for s in own)] or [set()]
        assert {each | phase for each in own for phase in phases} == plant.cut_sets(initiator)
        leading = [set(each.events) for each in listed[:3] if each.initiator == initiator]
        occurs = np.array([any(each <= state for each in leading) for state in plant.states])
        holds = (each for key, each in plant.sequences.items() if key[0] == initiator)
        covered += plant.rates[initiator] * sum(
            plant.weights[each & occurs].sum() for each in holds
        )
    assert (result.after_rules is not None) == bool(plant.rules)
    if not plant.rules and result.frequency:
        assert result.cut_sets.coverage_of(3) <= covered / result.frequency + 1e-9


def test_the_reactor(cli, shared, tmp_path):
    with tarfile.open(shared / "models/industry/pwr-plant/pwr-plant.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    ran = cli(
        "risk", tmp_path, "--separate", "--end-state", "CD*", "--limit", 100, "--format", "json"
    )
    result, rows = ran.result, reference_rows("pwr-exact.tsv")
    assert (ran.status, ran.json["warnings"]) == (0, [])
    assert (result["frequency"], result["frequency_unit"]) == (
        close_to(5.0772342345e-05),
        "per_year",
    )
    initiators = {
        path.stem.rpartition("-")[0]: path.read_text().split("initiator `")[1].split("`")[0]
        for path in tmp_path.rglob("*.ft")
    }
    assert {(e["initiator"], e["sequence"]): e["frequency"] for e in result["sequences"]} == {
        (initiators[row["event_tree"]], row["sequence"]): close_to(
            float(row["probability"]) * float(row["initiator_frequency"])
        )
        for row in rows
        if row["end_state"].startswith("CD")
    }
    assert len(result["cut_sets"]["sets"]) == 100


def test_the_cutoff_is_on_the_frequency():
    model = ftbdd.loads(
        "initiator often = 20 -> t\ninitiator seldom = 0.01 -> t\n"
        + tree("t", "a | b & c")
        + "a = 0.1\nb = 0.1\nc = 0.2"
    )
    sets = model.risk(cutoff=5e-4).cut_sets
    assert list(sets) == [
        ("often", ("a",), near(2)),
        ("often", ("b", "c"), near(0.4)),
        ("seldom", ("a",), near(1e-3)),
    ]
    assert not sets.complete
    assert 0.9 < sets.coverage < 1 - 0.01 * 0.018 / (20.01 * 0.118)
    assert [model.risk(cutoff=each).cut_sets.count for each in (1.5, 50)] == [1, 0]


def test_end_states_are_chosen_by_name_or_pattern():
    model = ftbdd.load(PLANT)
    each = {result.top: result.frequency for result in model.report("risk").results}
    assert list(each) == ["safe", "core_damage"]
    assert model.risk("*").frequency == close_to(sum(each.values())) == close_to(0.802)
    assert model.risk("uncovered").sequences[0].sequence == "uncovered"
    for name, message in (None, "2 end states"), ("core", "did you mean|has 'core_damage'"):
        with pytest.raises(ftbdd.UsageError, match=message):
            model.risk(name)
    with pytest.raises(ftbdd.UsageError, match="no sequence"):
        ftbdd.load(EXAMPLES / "cooling.ft").risk()


def test_what_if_values_and_arrays():
    model = ftbdd.load(PLANT)
    cases = {"trip": np.array([[0.1], [2.0]]), "operator": [0, 0.5, 1], "feed_a": [1, 0, 0.1]}
    many = model.risk("core_damage", values=cases)
    assert many.frequency.shape == many.sequences[0].share.shape == (2, 3)
    for row, column in np.ndindex(2, 3):
        one = {name: np.broadcast_to(each, (2, 3))[row, column] for name, each in cases.items()}
        assert many.frequency[row, column] == close_to(
            model.risk("core_damage", values=one).frequency
        )
    report = model.report("risk", "core_damage", values={"feed_a_out": True})
    normal, maintenance = report.results[0].phases
    assert (normal.frequency, report.warnings) == (close_to(maintenance.frequency), [])


def test_common_cause_rows_and_attributes():
    model = ftbdd.loads(
        "initiator i = 2 -> t\ninitiator j = 3 -> u\n"
        + tree("t", "a & x")
        + tree("u", "b & c")
        + "ccf pumps = mgl { members a, b, c; probability 0.2; factors 0.3, 0.5 }\nx = 0.5\n"
        + 'attributes event a { room "1" }\nattributes event x { room "1" }\n'
        + 'attributes event b { room "2" }\nwhole = pick & a & x | ~pick & b & c\npick = 0.4'
    )
    result, single = model.risk(group_by="room"), model.compile("whole").importance()
    for name in "a", "b", "pumps", "pumps[a+b]":
        found, wanted = result.importance[name], single[name]
        assert found[3:] == pytest.approx(wanted[3:], rel=1e-9)
        assert found.birnbaum == close_to(5 * wanted.birnbaum)
    first = next(each for each in result.groups if each.group == "room=1")
    assert first.raw * result.frequency == close_to(2 + 3 * model.compile("j:lost").probability())


def test_a_parameter_is_drawn_once_for_the_whole_plant(saved):
    shared = "param q = uniform(0, 0.2)\na = q\n"
    files = [
        saved(f"initiator i{n} = {rate} -> t\n{tree('t', gate)}{shared}", f"{n}.ft")
        for n, (rate, gate) in enumerate([(1, "a"), (1, "~a"), ("10 * q", "true")])
    ]
    level = ftbdd.load(*files[:2], separate=True).risk(samples=500).frequency_uncertainty
    assert level.std < 1e-15
    both = ftbdd.load(files[0], files[2], separate=True).risk(samples=2000).frequency_uncertainty
    assert (both.mean, both.std) == (close_to(1.1, 1e-4), close_to(2.2 / math.sqrt(12), 1e-3))


def test_units_and_missing_frequencies():
    def plant(*frequencies):
        lines = [f"initiator i{n} {each} -> t\n" for n, each in enumerate(frequencies)]
        return ftbdd.loads("".join(lines) + tree("t", "a") + "a = 0.5\ng = a & b\nb = 0.1")

    result = plant("= 1 per_year", "= 1e-3 per_hour", "= g per_year").risk()
    assert (result.frequency, result.frequency_unit) == (close_to(0.5 + 4.38 + 0.05), "per_year")
    assert result.cut_sets.top(3)[-1] == ("i2", ("a", "b"), close_to(0.05))
    assert "each counts as 1" in plant("", "").report("risk").warnings[0]
    assert plant("= 2", "").risk(values={"i1": 4}).frequency == close_to(3)
    for model, values, message in (
        (plant("= 2", ""), {}, "no frequency for 'i1'"),
        (plant("= 2", "= 1 fit"), {}, "'i0' has no unit"),
        (plant("= g"), {"i0": 1}, "is the fault tree 'g'"),
    ):
        with pytest.raises(ftbdd.Error, match=message):
            model.risk(values=values)


def test_a_limit_costs_one_initiator(cli, saved):
    hard = grid(13, 13)
    (top,) = ftbdd.loads(hard).tops
    text = "initiator easy = 2 -> t\ninitiator hard = 1e-6 -> u\na = 0.25\n"
    path = saved(text + tree("t", "a") + tree("u", top) + hard)
    ran = cli("risk", path, "--time-limit", 0.5, "--format", "json")
    result = ran.result
    assert (ran.status, result["exact"], result["frequency"]) == (3, False, None)
    assert 0.4999 < result["lower"] <= result["upper"] < 0.5000011
    assert [each["frequency"] for each in result["initiators"]] == [0.5, None]
    assert "the importance leaves out 'hard'" in result["shortfalls"]
    assert result["cut_sets"]["sets"][0] == {"initiator": "easy", "events": ["a"], "frequency": 0.5}


def test_initiators_run_on_an_executor():
    model, seen = pickle.loads(pickle.dumps(ftbdd.load(PLANT))), []
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        far = model.risk("core_damage", executor=executor, progress=seen.append)
    here = model.risk("core_damage")
    assert (far.frequency, far.importance) == (here.frequency, here.importance)
    assert list(pickle.loads(pickle.dumps(far)).cut_sets) == list(here.cut_sets)
    assert seen[0].task.startswith("solving initiators")
