import itertools
import math
import random
from collections import defaultdict

import numpy as np
import pytest
from conftest import close_to, reference_rows
from truth import RandomModel

import ftbdd

CHANCES = {"a": 0.1, "b": 0.3, "c": 0.6}
GATES = {
    "g1": ("a | b & h", lambda s: s["a"] or (s["b"] and s["h"])),
    "g2": ("b & c", lambda s: s["b"] and s["c"]),
    "g3": ("g1 & ~h | c", lambda s: (s["a"] and not s["h"]) or s["c"]),
}
LOGIC = "\n".join(
    [*(f"{n} = {p}" for n, p in CHANCES.items()), *(f"{n} = {g[0]}" for n, g in GATES.items())]
)


def random_branch(rng, depth):
    """Its text, and a function that adds a state's weight to each sequence that it reaches."""
    if depth == 0 or rng.random() < 0.15:
        name = rng.choice("XYZ")
        return f"end {name}", lambda state, weight, sums: sums[name].append(weight)
    (left, go_left), (right, go_right) = (random_branch(rng, depth - 1) for _ in range(2))
    gate, share = rng.choice(list(GATES)), rng.choice((0.25, 0.4))
    kind = rng.choice(("formula", "fraction", "both", "house"))
    if kind == "house":
        value = rng.random() < 0.5
        return f"set h = {value}; {left}", lambda s, w, sums: go_left({**s, "h": value}, w, sums)
    shares = {"formula": (1, 1), "fraction": (share, 1 - share), "both": (0.9, 0.8)}[kind]
    steps = [
        f"collect {sign}{gate}; " * (kind != "fraction") + f"factor {x}; " * (kind != "formula")
        for sign, x in zip(("", "~"), shares, strict=True)
    ]

    def go(state, weight, sums):
        for onward, x, needs in zip((go_left, go_right), shares, (True, False), strict=True):
            holds = kind == "fraction" or bool(GATES[gate][1](state)) == needs
            onward(state, weight * x * holds, sums)

    return f"fork F{depth} {{ u {{ {steps[0]}{left} }}; v {{ {steps[1]}{right} }} }}", go


@pytest.mark.parametrize("seed", range(80))
def test_random_trees_agree_with_walking_every_state(seed):
    text, go = random_branch(random.Random(seed), 4)
    sums = defaultdict(list)
    for values in itertools.product((0, 1), repeat=3):
        state = dict(zip(CHANCES, values, strict=True))
        weight = math.prod(p if state[n] else 1 - p for n, p in CHANCES.items())
        go({**state, "h": False}, weight, sums)
    model = ftbdd.loads(f"{LOGIC}\nh = false\ninitiator I -> T\nevent_tree T {{ {text} }}")
    for each in (model, ftbdd.loads(model.dumps("xml" if seed % 2 else "ft"))):
        found = {name: each.compile(name).probability() for name in sums}
        assert found == close_to({name: sum(weights) for name, weights in sums.items()})


PLANT = """
initiator small = 2 * rate per_year -> front
initiator large = 0.01 per_year -> front
param rate = 0.1
rule harder { if initiator_is(large) { set severe = true } else { set severe = false } }
event_tree front {
    sequence onward { link back }
    sequence unused
    apply harder
    fork cooling {
        works { collect ~cooling; end ok }
        fails { collect cooling; end onward }
    }
}
event_tree back {
    fork recovery {
        yes { factor switch(state_is(cooling, fails), 0.75, 0); end ok }
        no { factor 0.25; end damage }
    }
}
end_state bad = damage
end_state large_and_bad = large:damage
cooling = pump & (spare | severe)
severe = false
pump = 0.1
spare = 0.2
"""


@pytest.mark.parametrize("format_", ["ft", "xml"])
def test_links_rules_initiators_and_totals(cli, saved, format_):
    ran = cli("probability", saved(ftbdd.loads(PLANT).dumps(format_)), "--format", "json")
    found = {(r["top"], r.get("initiator")): r for r in ran.json["results"]}
    assert {key: r["probability"] for key, r in found.items()} == close_to(
        {
            ("cooling", None): 0.02,
            ("ok", "small"): 0.995,
            ("damage", "small"): 0.005,
            ("ok", "large"): 0.975,
            ("damage", "large"): 0.025,
        }
    )
    damage = found["damage", "small"]
    assert (damage["kind"], damage["frequency_unit"]) == ("sequence", "years-1")
    assert damage["frequency"] == close_to(1e-3)
    totals = {
        (t["kind"], t["name"]): (t["probability"], t["frequency"]) for t in ran.json["totals"]
    }
    assert totals["sequence", "damage"] == totals["end state", "bad"] == (None, close_to(1.25e-3))
    assert totals["end state", "large_and_bad"] == close_to((0.025, 2.5e-4))
    assert totals["initiator", "small"] == close_to((1, 0.2))
    assert totals["model", "all sequences"] == (None, close_to(0.21))
    assert "no path reaches sequence 'unused'" in ran.err


def test_choosing_sequences_by_name(cli, saved):
    path, model = saved(PLANT), ftbdd.loads(PLANT)
    report = model.analyse("bad", values={"rate": 1})
    assert [each.frequency for each in report.results] == close_to([0.01, 2.5e-4])
    assert [total.name for total in report.totals] == ["damage", "bad", "large_and_bad"]
    assert {"pump", "spare"} < set(report.results[0].cut_sets.top(1)[0].events)
    assert report.results[1].importance["pump"].birnbaum == close_to(0.25)
    assert model.compile("large:damage").probability() == close_to(0.025)
    with pytest.raises(ftbdd.UsageError, match="small:damage, large:damage"):
        model.compile("damage")
    assert "\nlarge:damage,1," in cli("cutsets", path, "--top", "damage", "--format", "csv").out
    assert "no path ends in 'unused'" in cli("probability", path, "--top", "unused").err
    assert "1.000000000e-03 per year" in cli("probability", path).out


def test_frequencies_in_different_units_are_not_added():
    report = ftbdd.loads(PLANT.replace("0.01 per_year", "0.01 per_hour")).analyse("damage")
    assert (report.totals[0].name, report.totals[0].frequency) == ("damage", None)


def test_the_open_psa_elements_that_are_never_written():
    model = ftbdd.loads(
        """<opsa-mef>
        <define-initiating-event name="I"><parameter name="f"/></define-initiating-event>
        <define-initiating-event name="J"><basic-event name="e"/></define-initiating-event>
        <define-initiating-event-group name="inner"><initiating-event name="J"/>
        </define-initiating-event-group>
        <define-initiating-event-group name="all" event-tree="T"><initiating-event name="I"/>
          <initiating-event-group name="inner"/></define-initiating-event-group>
        <define-event-tree name="T"><define-sequence name="S"/><initial-state>
          <collect-expression><float value="0.5"/></collect-expression><sequence name="S"/>
        </initial-state></define-event-tree>
        <define-consequence name="C"><initiating-event name="I"/><sequence name="S"/>
        </define-consequence>
        <define-consequence-group name="G"><consequence name="C"/></define-consequence-group>
        <define-parameter name="f" unit="years-1"><float value="3"/></define-parameter>
        <define-basic-event name="e"><float value="0.5"/></define-basic-event></opsa-mef>"""
    )
    for each in (model, ftbdd.loads(model.dumps("ft")), ftbdd.loads(model.dumps("xml"))):
        report = each.analyse()
        assert [(r.probability, r.frequency) for r in report.results] == [(0.5, 1.5), (0.25, None)]
        assert ("G", 1.5, "years-1") in [
            (t.name, t.frequency, t.frequency_unit) for t in report.totals
        ]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("goto B", "branch 'B' of event tree 'T' is not defined"),
        ("branch B { goto B }; goto B", "depends on itself"),
        ("sequence S { link T }; end S", "depends on itself"),
        ("factor 0.5", "has no end"),
        ("end S; factor 0.5", "has ended"),
        ("factor 1.5; end S", "fraction .* is 1.5"),
        ("set a = true; end S", "is a basic event"),
        ("fork F { u { end S }; u { end S } }", "defined twice"),
        ("fork F { u { factor 0.7; end S }; v { factor 0.7; end S } }", "is 1.4"),
        ("fork F { u { factor 0.7; collect a; end S }; v { factor 0.7; end S } }", "more than 1"),
        ("if gt(time(), 1) { }; end S", "condition on the mission time"),
    ],
)
def test_bad_trees(body, message):
    with pytest.raises(ftbdd.ModelError, match=message):
        ftbdd.loads(f"a = 0.1\nevent_tree T {{ {body} }}")


def test_a_parameter_that_decided_a_condition_cannot_be_set():
    model = ftbdd.loads("param p = q\nparam q = 1\nevent_tree T { if p { factor 0.5 }; end S }")
    assert model.compile().probability() == 0.5
    with pytest.raises(ftbdd.UsageError, match="decides a condition"):
        model.compile().probability({"q": 0})


@pytest.mark.parametrize("seed", range(40))
def test_folded_events_keep_their_importance_and_can_be_set(seed, monkeypatch):
    """Importance is made to take the route for trees that are too hard unfolded."""
    monkeypatch.setattr("ftbdd.analysis.importance.conditionals.is_easy", lambda *_: False)
    source, rng = RandomModel(seed), random.Random(seed)
    certain = {name: float(rng.random() < 0.5) for name in source.names[::2]}
    tree = ftbdd.loads(source.text).compile(values=certain)
    assert tree.probability() == close_to(float(source.probability(certain)))
    for name, found in tree.importance().items():
        given = [source.probability({**certain, name: value}) for value in (0, 1)]
        assert found.birnbaum == pytest.approx(float(given[1] - given[0]), abs=1e-14)
        assert tree.probability({name: np.array([0, 1])}) == close_to(list(map(float, given)))


@pytest.mark.parametrize("file", sorted({row["model"] for row in reference_rows("plants.tsv")}))
def test_plant_models(cli, shared, file):
    ran = cli("probability", shared / "models" / file, "--format", "json")
    rows = [row for row in reference_rows("plants.tsv") if row["model"] == file]
    assert len(ran.json["results"]) == len(rows)
    assert {(r["kind"], r["top"]): r["probability"] for r in ran.json["results"]} == close_to(
        {(row["kind"], row["name"]): float(row["probability"]) for row in rows}
    )


def one_tree(body):
    return f"initiator I -> T\nevent_tree T {{\n{body}\n}}\nA = 0.1\nB = 0.2\nnot_A = ~A\n"


@pytest.mark.parametrize(
    ("paths", "right"),
    [
        (["collect A; factor 0.3", "collect A; factor 0.6", "collect ~A"], 0.99),
        (["collect A; factor 0.3", "collect ~A; factor 0.5", "collect A; factor 0.6"], 0.54),
        (["collect A | B; factor 0.9", "collect ~(B | A); factor 0.8"], 0.828),
        (["collect A | B; factor 0.9", "collect ~A; collect ~B; factor 0.8"], 0.828),
        (["collect A & B; factor 0.9", "collect ~A | ~B; factor 0.8"], 0.802),
        (["collect xor(A, B); factor 0.9", "collect ~xor(A, B); factor 0.8"], 0.826),
        (["collect A; factor 0.9", "collect not_A; factor 0.8"], 0.81),
        (["collect A; factor 0.5", "collect ~(A & B); factor 0.5"], 0.54),
        (["collect A | B; factor 0.5", "collect ~A; factor 0.5"], 0.59),
    ],
)
def test_paths_of_one_fork_add_up(paths, right):
    fork = "; ".join(f"p{number} {{ {path}; end S }}" for number, path in enumerate(paths))
    tree = ftbdd.loads(one_tree(f"fork F {{ {fork} }}")).compile("S")
    assert tree.probability() == close_to(right)


def test_the_factor_of_a_sequence_is_no_fraction_of_the_fork():
    body = "sequence S { factor 0.9 }; fork F { a { collect A; end S }; b { collect B; end S } }"
    model = ftbdd.loads(one_tree(body))
    assert model.compile("S").probability() == close_to(0.9 * 0.28)
    assert not model.warnings


@pytest.mark.parametrize(
    "paths",
    [
        "a { factor 0.3; collect A; end S }; b { collect B; end S }",
        "a { fork G { c { factor 0.5; collect A; end S } } };"
        "b { fork G { c { factor 0.5; collect A; end S } } }",
    ],
)
def test_factors_on_paths_that_are_ored_get_a_warning(paths):
    warnings = ftbdd.loads(one_tree(f"fork F {{ {paths} }}")).warnings
    (warning,) = (each for each in warnings if "no top uses" not in each.message)
    assert "they are ORed, not added" in str(warning)


def test_sequences_that_overlap_get_a_warning(cli, saved):
    path = saved(one_tree("fork F { a { end S }; b { collect B; end U } }"))
    ran = cli("probability", path, "--format", "json")
    assert "the sequences of 'I' add up to 1.2" in ran.err
    assert any("add up to 1.2" in each for each in ran.json["warnings"])


def test_a_path_may_end_in_a_sequence_of_another_tree():
    model = ftbdd.loads("""<opsa-mef>
        <define-event-tree name="T"><define-sequence name="R"/>
          <define-sequence name="S">
            <collect-expression><float value="0.5"/></collect-expression></define-sequence>
          <initial-state><sequence name="R"/></initial-state></define-event-tree>
        <define-event-tree name="U">
          <initial-state><sequence name="S"/></initial-state></define-event-tree></opsa-mef>""")
    assert (model.compile("U:S").probability(), model.warnings) == (0.5, ())


def test_declared_tops_are_named_as_on_the_command_line():
    text = one_tree("sequence U; collect A; end S") + "end_state D = S\n"
    assert ftbdd.loads(text + "top D").tops == ("I:S",)
    with pytest.raises(ftbdd.ModelError, match="no path ends in the top 'U'"):
        ftbdd.loads(text + "top U")


@pytest.mark.parametrize("frequency", ["2 years", "t\nparam t = 2 hours"])
def test_a_time_is_no_frequency(frequency):
    with pytest.raises(ftbdd.ModelError, match="which is a time"):
        ftbdd.loads(f"initiator I = {frequency}")


def test_a_path_may_collect_the_deepest_formula():
    deep = "atleast(1, A, B | B & ~" * 195 + "h" + ")" * 195
    paths = f"x {{ collect {deep}; factor 0.9; end S }}; y {{ collect ~{deep}; factor 0.8; end S }}"
    model = ftbdd.loads(one_tree(f"set h = true; fork F {{ {paths} }}") + "h = false")
    assert model.compile("S").probability() == close_to(0.28 * 0.9 + 0.72 * 0.8)


@pytest.mark.parametrize("seed", range(60))
def test_fractions_weigh_any_formulas(seed):
    rng = random.Random(seed)

    def formula(depth):
        if not depth:
            return rng.choice(("A", "B", "not_A", "~A", "~B"))
        inner = f"{formula(depth - 1)} {rng.choice('&|')} {formula(rng.randrange(depth))}"
        return f"{rng.choice(('', '~'))}({inner})"

    paths = [(formula(rng.randrange(3)), rng.choice((0.1, 0.25))) for _ in range(4)]
    fork = "; ".join(f"p{n} {{ collect {f}; factor {x}; end S }}" for n, (f, x) in enumerate(paths))
    gates = "".join(f"g{n} = {f}\n" for n, (f, _) in enumerate(paths))
    model = ftbdd.loads(one_tree(f"fork F {{ {fork} }}") + gates)
    right = sum(x * model.compile(f"g{n}").probability() for n, (_, x) in enumerate(paths))
    assert model.compile("S").probability() == close_to(right)


def test_a_frequency_does_not_lose_its_unit_in_silence():
    text = "param f = 0.1 per_year\ninitiator I = 2 * f {} -> T\nevent_tree T {{ end S }}"
    (warning,) = ftbdd.loads(text.format("")).warnings
    assert "computed from a number in years-1, but has no unit" in warning.message
    assert ftbdd.loads(text.format("per_year")).warnings == ()
