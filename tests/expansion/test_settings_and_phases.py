"""What paths and phases set, and what substitutions and rules change."""

import math

import pytest
from conftest import close_to

import ftbdd

SYSTEMS = """
first = a | b
second = b & c | h
a = 0.1
b = q
c = exponential(rate, time=1)
h = false
param q = 0.2
param base = 1e8 fit
param rate = base
"""
C = -math.expm1(-0.1)


def along(steps):
    return ftbdd.loads(f"initiator i = 1 -> t\nevent_tree t {{ {steps}; end s }}\ntop s" + SYSTEMS)


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("set gate first = a & b; collect first", 0.02),
        ("set gate first = ~first; collect first", 0.72),
        ("set gate first = second; set h = true; collect first", 1),
        ("collect first; set gate first = ~first; collect first", 0),
        ("set gate first = a; set gate first = first & c; collect first", 0.1 * C),
        ("set event a = 0.5; collect first", 0.6),
        ("set event a = q; set param q = 0.5; collect first", 0.75),
        ("set param q = 2 * q; collect first; factor q", 0.46 * 0.4),
        ("set param base = 2e8; collect c", -math.expm1(-0.2)),
        ("set param q = 0.9; set param q = 0.2; collect first & second", 0.2 * C),
        ("set param q = 0; if q { factor 0.5 } else { factor 0.25 }", 0.25),
        ("collect second; set h = true backward; collect ~second", 1 - 0.2 * C),
        ("collect first; set event b = 0.5 both; collect second", 0.5 * C),
        ("collect first; set param q = 1 backward; collect a", 0.1),
        (
            "collect second; fork f { x { factor 0.25; set h = true both; end s }; "
            "y { factor 0.5; end s } } #",
            0.25 + 0.5 * 0.2 * C,
        ),
    ],
)
def test_settings_along_a_path(steps, expected):
    model = along(steps.replace(" #", " }\n#"))
    for same in model, ftbdd.loads(model.dumps("ft")), ftbdd.loads(model.dumps("xml")):
        assert same.compile("s").probability() == close_to(expected)
        assert same.risk("s").frequency == close_to(expected)
        assert not [each for each in same.warnings if "two probabilities" in each.message]


def test_an_event_with_two_probabilities_on_one_path_gets_a_warning():
    model = along("collect first; set param q = 0.5; collect second")
    assert model.compile("s").probability() == close_to(0.28 * 0.5 * C)
    assert model.compile("s").probability({"b": 1}) == close_to(C)
    assert any("'b' has two probabilities in 'i:s'" in each.message for each in model.warnings)


PHASED = (
    SYSTEMS
    + """
alignment state {
    phase run = 0.7
    phase test = 0.2 { set h = true; set event a = 0.5 }
    phase hot = 0.1 { set param q = 0.4 }
}
both = first & second
"""
)


@pytest.mark.parametrize("method", ["bdd", "pivotal", "cudd"])
def test_phases_are_weighted_by_their_time(cli, saved, method):
    in_phases = {"run": (0.7, 0.2 * C), "test": (0.2, 0.6), "hot": (0.1, 0.4 * C)}
    path = saved(ftbdd.loads(PHASED).dumps("xml"), "phased.xml")
    result = cli("probability", path, "--method", method, "--verify", "--format", "json").result
    assert result["probability"] == close_to(sum(map(math.prod, in_phases.values())))
    assert result["phases"] == [
        {"phase": name, "fraction": fraction, "probability": close_to(value)}
        for name, (fraction, value) in in_phases.items()
    ]
    assert result["verification"]["agrees"]


def test_phases_in_cut_sets_and_what_if():
    model = ftbdd.loads(PHASED)
    tree = model.compile()
    assert {each.events for each in tree.cut_sets()} == {
        ("b", "c", "state[run]"),
        ("a[test]", "state[test]"),
        ("b", "state[test]"),
        ("b[hot]", "c", "state[hot]"),
    }
    assert tree.probability({"b": 1}) == close_to(0.8 * C + 0.2)
    assert tree.probability({"a": 0, "h": True}) == close_to(0.7 * 0.2 + 0.2 * 0.6 + 0.1 * 0.4)
    assert model.report("probability", values={"q": 0.1, "h": False}).warnings == []
    with pytest.raises(ftbdd.UsageError, match="is a phase"):
        tree.probability({"state[run]": 0.5})


def test_two_alignments_are_independent():
    text = "t = a & b\na = false\nb = false\n"
    for name, fraction in ("a", 0.1), ("b", 0.25):
        text += f"alignment of_{name} {{ phase on = {fraction} {{ set {name} = true }}; "
        text += f"phase off = {1 - fraction} }}\n"
    (result,) = ftbdd.loads(text).report("probability").results
    assert result.probability == close_to(0.025)
    assert result.phases[0] == ("of_a[on]", 0.1, close_to(0.25))


RULED = "t = a & b | c\na = 0.1\nb = 0.2\nc = 0.01\nr = 0.5\n"


def test_a_likely_hypothesis_gets_a_warning():
    def warnings(chance):
        model = ftbdd.loads(
            f"t = c\nc = 0.01\na = {chance}\nb = 0.2\nsubstitution s = a & b -> false"
        )
        assert model.compile().probability() == close_to(0.01 * (1 - 0.2 * chance))
        found = model.analyse().warnings
        assert len(model.compile().warnings) == len(found)
        return found

    assert warnings(0.01) == []
    assert "states of probability 0.1," in warnings(0.5)[0]


def test_rules_give_two_figures_in_every_format(cli, saved, tmp_path):
    plant = "top s\ninitiator i = 2 -> e\nevent_tree e { collect t; end s }\n"
    path = saved(RULED + plant + "cut_set_rule recovery { if a & b { add r } }")
    for command in "analyse", "risk":
        result = cli(command, path, "--format", "json").result
        assert result["before_rules"] == close_to(2 * (1 - 0.98 * 0.99))
        assert result["after_rules"] == close_to(2 * (1 - 0.99 * 0.99))
        for format in "text", "csv", "html", "xml":
            words = cli(command, path, "--format", format).out.lower().replace("_", " ")
            assert "before rules" in words
            assert "after rules" in words
    assert "before the rules" in cli("probability", path).err
    sets = ftbdd.load(path).compile("s").cut_sets(cutoff=0.015)
    assert (sets.count, sets.complete) == (0, False)


def test_a_rule_sees_a_common_cause_member_in_all_its_causes():
    text = "t = a & b\nccf g = beta_factor { members a, b; probability 0.1; factors 0.2 }\n"
    model = ftbdd.loads(text + "r = 0.5\ncut_set_rule x { if a { add r } }")
    assert {each.events for each in model.compile().cut_sets()} == {
        ("g[a+b]", "r"),
        ("g[a]", "g[b]", "r"),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("alignment x { phase p = 0.5 }", "add up to 0.5"),
        ("alignment x { phase p = 1 { set gate t = a } }", "sets a gate is not supported"),
        ("alignment x { phase p = 1 { set a = true } }", "set as a house event, but is a basic"),
        ("alignment x { phase p = 1 { set a = 0.5 } }", "`set event`"),
        ("alignment x { phase p = 1 { set event a = 2 } }", r"'a\[p\]' is 2"),
        (
            "param f = 1\ninitiator i = f -> e\nevent_tree e { end s }\n"
            "alignment x { phase p = 1 { set param f = 2 } }",
            "initiator's frequency",
        ),
        (
            "param f = 1\nevent_tree e { factor f; set param f = 0.5 both; end s }",
            "backward on this",
        ),
        ("cut_set_rule x { if t { delete } }", "'t' in cut-set rule 'x' is a gate"),
        ("cut_set_rule x { if a { add rr } }", "did you mean 'r'"),
        ("cut_set_rule x { if initiator_is(z) { delete } }", "initiator 'z' is not defined"),
        ("cut_set_rule x { else { delete } }", "follows no 'if'"),
        ("u = a & initiator_is(z)", "only in a cut-set rule"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(ftbdd.ModelError, match=message):
        ftbdd.loads(RULED + text)
