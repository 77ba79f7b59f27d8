"""Whole dynamic trees, against reference values, the simulation and Storm."""

import math
import random
from contextlib import suppress

import pytest
from conftest import close_to, reference_rows
from dynamic_trees import dynamic_tree

import ftbdd


def text_of(shared, name):
    return (shared / "models" / "galileo" / "dynamic" / name).read_text()


def test_reference_values_in_any_order_and_through_the_native_format(shared):
    rows = reference_rows("dynamic.tsv")
    assert len(rows) > 50
    for row in rows:
        lines = text_of(shared, row["file"]).splitlines()
        random.Random(0).shuffle(lines)
        model = ftbdd.loads(ftbdd.loads("\n".join(lines)).dumps())
        tree = model.compile(time=float(row["time"]), convention="storm")
        expected = [float(row["unreliability"] or row[key]) for key in ("lower", "upper")]
        assert list(tree.bounds()) == close_to(expected, 1e-7), row["file"]
        if row["unreliability"] and "cascade_6" not in row["file"]:
            mttf = tree.reliability([1]).measures["mttf"]
            assert mttf == close_to(float(row["mttf"] or "inf"), 1e-7), row["file"]


def test_a_tree_is_warned_of_where_the_convention_changes_its_figure(shared):
    differing = set()
    for name in {
        row["file"] for row in reference_rows("dynamic.tsv") if "family" not in row["file"]
    }:
        model = ftbdd.loads(text_of(shared, name))
        own, storm = (model.report("probability", time=1, convention=e) for e in (None, "storm"))
        assert "Storm" not in str(storm.warnings)
        if own.results[0].upper != close_to(storm.results[0].upper):
            differing.add(name.removesuffix(".dft"))
            assert "--convention storm" in str(own.warnings), name
    assert differing == {"spare_also_under_top", "spare_dorm_wins", "spare_rival_outside"}


@pytest.mark.parametrize("convention", [None, "storm"])
def test_a_rival_gate_is_part_of_the_data_only_where_it_counts(convention, tmp_path):
    model = ftbdd.loads(
        "ours = standby(a, pool)\ntheirs = standby(their_pump, pool)\nparam wear = 0.9\n"
        "a = exponential(0.6)\ntheir_pump = exponential(wear)\npool = exponential(0.5)"
    )
    options, counts = {"tops": "ours", "time": 1, "convention": convention}, bool(convention)
    plain, changed = (model.report("probability", values=e, **options) for e in ({}, {"wear": 2}))
    assert (changed.results[0].probability > plain.results[0].probability) is counts
    assert ("'wear' is set, but" not in str(changed.warnings)) is counts
    assert ("is varied, but" not in str(model.sweep({"wear": [1]}, **options).warnings)) is counts
    assert ("wear" in {each.name for each in model.sweep(**options).results[0].tornado}) is counts
    plain.write(page := tmp_path / "report.html")
    assert ("exponential(wear)" in page.read_text()) is counts


def test_random_trees_agree_with_the_simulation():
    for seed in range(120):
        model, convention = ftbdd.loads(dynamic_tree(seed)), "storm" if seed % 2 else None
        report = model.report("probability", time=1, verify=True, runs=4000, convention=convention)
        assert report.results[0].verification.agrees, seed


@pytest.mark.filterwarnings("ignore:.*DFT has modeling issue")
def test_random_trees_agree_with_storm(saved):
    stormpy, storm = (pytest.importorskip(each) for each in ("stormpy", "stormpy.dft"))
    question, compared = stormpy.parse_properties('Pmin=? [F<=1 "failed"]'), 0
    everything = storm.compute_relevant_events(question, additional_relevant_names=["all"])
    for seed in range(200):
        file = saved(dynamic_tree(seed, for_storm=True), "tree.dft")
        lower, upper = ftbdd.load(file).compile(time=1, convention="storm").bounds()
        if 0 < lower == upper:
            tree = storm.prepare_for_analysis(storm.load_dft_galileo_file(str(file)))
            with suppress(RuntimeError):  # Storm gives up on about one in twenty.
                (value,) = storm.analyze_dft(tree, question, relevant_events=everything)
                assert lower == pytest.approx(value, abs=1e-5), seed
                compared += 1
    assert compared > 150


def test_static_dependencies_are_ors_even_in_a_cycle():
    model = ftbdd.loads(
        "t = a & b\ng = b & c\na = 0.1\nb = 0.2\nc = 0.3\nd = 0.4\n"
        "fdep f = a -> b\nfdep back = g -> a\npdep coin = d -> a with 0.5"
    )
    tree = model.compile()
    assert {each.events for each in tree.cut_sets()} == {("a",), ("b", "c"), ("coin", "d")}
    assert tree.probability() == close_to(1 - 0.9 * 0.94 * 0.8)
    assert tree.probability({"coin": 0, "a": 0}) == close_to(0.06)
    assert model.ties["back"].members == ("g", "a")
    assert not model.warnings
    for format_ in "xml", "ftp":
        with pytest.raises(ftbdd.ModelError, match="cannot say the fdep 'f'"):
            model.dumps(format_)


def test_a_dependency_holds_in_a_plant():
    model = ftbdd.loads(
        "initiator i = 2 per_year -> e\na = 0.1\nb = 0.2\nfdep f = b -> a\n"
        "event_tree e { function f; sequence ok; sequence bad\n"
        "fork f { yes { collect ~a; end ok }; no { collect a; end bad } } }"
    )
    assert model.risk("bad").frequency == close_to(2 * (1 - 0.9 * 0.8))
    assert not model.report("risk", values={"b": 0.5}).warnings


UNITS = "mission_time 1\n" + "".join(f"{name} = exponential(1)\n" for name in "abc")
OPEN = UNITS + "t = pand(a, b) & w\nw = 0.5\nfdep f = c -> a, b\n"
WORN = UNITS + "t = standby(w, a) | b | c\nw = weibull(scale=2, shape=1)\n"


def test_an_open_order_gives_the_extremes(cli, saved):
    ran = cli("analyse", saved(OPEN), "--format", "json", "--verify")
    result = ran.result
    assert (ran.status, result["probability"], result["open_order"]) == (0, None, True)
    assert result["upper"] - result["lower"] == close_to(0.5 * (1 - math.exp(-3)) / 3, 1e-6)
    assert "depends on the order" in ran.json["warnings"][0]
    assert result["verification"]["agrees"]
    negated = ftbdd.loads(OPEN + "n = ~t\nx = xor(t, w)")
    least, most = result["lower"], result["upper"]
    assert negated.compile("n").bounds() == close_to((1 - most, 1 - least))
    assert negated.compile("x").bounds() == close_to((0.5 - most, 0.5 - least))
    with pytest.raises(ftbdd.LimitError, match="order of failures"):
        negated.compile("t").probability()


@pytest.mark.parametrize("format_", ["text", "json", "csv", "xml", "html"])
@pytest.mark.parametrize("command", ["analyse", "reliability"])
def test_every_format_says_what_is_not_exact(cli, saved, command, format_):
    ran = cli(command, saved(OPEN), "--format", format_)
    assert ran.status == 0
    assert "open_order" in ran.out or "greatest" in ran.out
    ran = cli(command, saved(WORN), "--format", format_, "--method", "simulate", "--runs", 100)
    assert ran.status == 0
    assert "estimate" in ran.out.lower()


def test_the_refusal_suggests_a_simulation_which_is_seeded(cli, saved):
    ran = cli("probability", saved(WORN))
    assert ran.status == 2
    assert "--method simulate" in ran.err
    model = ftbdd.loads(WORN)
    first, again, other = (
        model.report("probability", method="simulate", seed=seed).results[0] for seed in (1, 1, 2)
    )
    assert (first.probability, first.lower, first.method) == (None, None, "simulate")
    assert first.estimate == again.estimate != other.estimate
    assert model.report("cutsets").results[0].cut_sets.count == 3
    with pytest.raises(ftbdd.UsageError, match="cannot be simulated"):
        model.report("importance", method="simulate")


@pytest.mark.parametrize(
    "law",
    [
        "weibull(scale=1, shape=3, shift=0.2)",
        "lognormal_life(mu=0.1, sigma=0.5)",
        "cox(2, 0.4, 1)",
        "hyperexponential(0.3, 4, 0.7, 0.5)",
        "repairable(1, 2)",
        "periodic_test(1, interval=0.3, first=0.2)",
        "periodic_test_repair(1, repair_rate=5, interval=0.3, first=0.2)",
    ],
)
def test_each_law_is_simulated(law):
    model = ftbdd.loads(f"mission_time 1\nt = pand(true, w)\nw = {law}")
    estimate = model.report("probability", "t", method="simulate").results[0].estimate
    assert (
        estimate.lower < model.compile("w").probability() < estimate.upper < estimate.lower + 0.01
    )


def test_repair_under_a_spare_is_that_of_the_markov_block():
    model = ftbdd.loads(
        "mission_time 3\nt = standby(a, b)\na = repairable(1, 2)\nb = repairable(1, 2)\n"
        "m = markov { start two; two -> one : 1; one -> two : 2; one -> none : 1\n"
        "none -> one : 4; down none }"
    )
    estimate = model.report("probability", "t", method="simulate").results[0].estimate
    assert estimate.lower < model.compile("m").probability() < estimate.upper


def test_a_threshold_goes_by_the_unsafe_end_and_a_batch_shows_estimates(cli, saved, tmp_path):
    assert cli("probability", saved(OPEN), "--fail-above", 0.2).status == 4
    plant = "initiator i = 2 -> e\nevent_tree e { sequence bad; collect t; end bad }"
    assert cli("probability", saved(OPEN + plant), "--top", "bad", "--fail-above", 0.3).status == 3
    ftbdd.run_batch(saved(WORN), tmp_path / "out", only="probability", method="simulate")
    assert "estimate_upper" in (tmp_path / "out" / "summary.csv").read_text()
    assert "estimate 8.8" in (tmp_path / "out" / "index.html").read_text()
