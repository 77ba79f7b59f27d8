"""Paths that merge, and names that two trees share."""

from itertools import permutations

import pytest
from conftest import close_to

import ftbdd

PATHS = (
    "night { factor 0.7; collect alarm; end harm }",
    "day { factor 0.25; collect guard; end harm }",
    "holiday { factor 0.05; end harm }",
)
DATA = "initiator theft = 2 per_year -> watch\nalarm = 0.03\nguard = 0.2\n"


def watch(paths):
    return ftbdd.loads(DATA + "event_tree watch { fork shift {\n" + "\n".join(paths) + "\n} }")


def fraction(state):
    return f"theft:harm[fraction:shift={state}]"


@pytest.mark.parametrize("paths", list(permutations(PATHS)))
def test_merged_fractions_keep_their_own_probabilities(paths):
    (result,) = watch(paths).analyse().results
    assert result.probability == close_to(0.121)
    assert {each.events: each.probability for each in result.cut_sets} == {
        ("alarm", fraction("night")): close_to(0.021),
        ("guard", fraction("day")): close_to(0.05),
        (fraction("holiday"),): close_to(0.05),
    }
    day = result.importance[fraction("day")]
    assert (day.probability, day.raw) == (0.25, close_to(0.2 / 0.121))
    assert day.birnbaum == close_to(0.2 - 0.071 / 0.75)
    assert result.importance["guard"].fussell_vesely == close_to(0.05 / 0.121)


def test_an_initiators_frequency_can_be_set(cli, saved):
    path = saved(watch(PATHS).dumps())
    assert cli("probability", path, "--set", "theft=10", "--format", "json").result[
        "frequency"
    ] == close_to(1.21)


def test_the_warning_on_ored_paths_comes_only_where_it_matters():
    tree = (
        "initiator i -> t\nevent_tree t {{ fork f {{ x {{ {} }}\ny {{ {} }} }} }}\na = 0.1\nb = 0.2"
    )
    overlap = tree.format("collect a; factor 0.5; end s", "collect b; end s")
    assert "ORed, not added" in ftbdd.loads(overlap).warnings[0].message
    apart = tree.format("collect a & b; factor 0.5; end s", "collect xor(a, b); end s")
    assert ftbdd.loads(apart).warnings == ()
    assert ftbdd.loads(overlap + "\ntop a").analyse().warnings == []


def factor(value):
    return f'<collect-expression><float value="{value}"/></collect-expression>'


def fork(function, **paths):
    inside = "".join(f'<path state="{state}">{path}</path>' for state, path in paths.items())
    return f'<fork functional-event="{function}">{inside}</fork>'


def if_state(function, state, then, otherwise):
    test = f'<test-functional-event name="{function}" state="{state}"/>'
    return f"<if>{test}{factor(then)}{factor(otherwise)}</if>"


def end(name):
    return f'<sequence name="{name}"/>'


def tree(name, functions, sequences, start):
    """`sequences` has the tree that each links to, or None."""
    head = "".join(f'<define-functional-event name="{each}"/>' for each in functions)
    for sequence, link in sequences.items():
        link = f'<event-tree name="{link}"/>' if link else ""
        head += f'\n<define-sequence name="{sequence}">{link}</define-sequence>'
    body = f"{head}<initial-state>{start}</initial-state>"
    return f'\n<define-event-tree name="{name}">{body}</define-event-tree>'


def plant(*trees):
    start = '<define-initiating-event name="I" event-tree="A"/>'
    return ftbdd.loads(f"<opsa-mef>{start}{''.join(trees)}</opsa-mef>")


def test_a_functional_event_belongs_to_its_own_tree():
    model = plant(
        tree("A", "F", {"go": "B"}, fork("F", bad=factor(0.3) + end("go"))),
        tree("B", "F", {"S": None}, if_state("F", "bad", 0.9, 0.2) + fork("F", bad=end("S"))),
    )
    assert model.compile().probability() == close_to(0.06)


def test_sequences_of_one_name_are_added_with_a_warning_and_given_apart():
    first = fork("F", ok=factor(0.6) + end("go"), bad=factor(0.4) + end("S"))
    model = plant(
        tree("A", "F", {"go": "B", "S": None}, first),
        tree("B", "G", {"S": None}, fork("G", bad=factor(0.25) + end("S"))),
    )
    (warning,) = model.warnings
    assert "'B' (<text>:6) and in 'A' (<text>:4)" in warning.message
    found = [model.compile(top).probability() for top in ("S", "I:A:S", "I:B:S")]
    assert found == close_to([0.55, 0.4, 0.15])


def test_a_second_fork_on_one_functional_event():
    inner = fork("F", bad=factor(0.5) + end("S"))
    model = plant(tree("A", "F", {"S": None}, fork("F", bad=factor(0.3) + inner)))
    assert "a second time on 'F'" in model.warnings[0].message
    assert model.compile().probability() == close_to(0.15)


def test_a_test_that_no_fork_can_make_true_is_false():
    tests = if_state("F", "weak", 0.1, 0.5) + if_state("G", "bad", 0.1, 0.4)
    model = plant(tree("A", "FG", {"S": None}, fork("F", bad=tests + end("S"))))
    assert ["'weak'" in model.warnings[0].message, "'G'" in model.warnings[1].message] == [True] * 2
    assert model.compile().probability() == close_to(0.2)


def two_containers(second):
    event = '<define-basic-event name="{}"{}><float value="{}"/></define-basic-event>'
    return ftbdd.loads(
        '<opsa-mef>\n<define-fault-tree name="FT"><define-gate name="t"><and>'
        '<event name="x"/><event name="y"/></and></define-gate></define-fault-tree>\n'
        f'<define-fault-tree name="FT">{event.format(*second)}</define-fault-tree>\n'
        f"{event.format('x', '', 0.2)}{event.format('y', '', 0.3) * (second[0] != 'y')}</opsa-mef>"
    )


def test_a_fault_tree_defined_twice_is_refused_only_where_it_hides_an_event():
    with pytest.raises(ftbdd.ModelError, match=r"(?s)<text>:[23].*<text>:[23]"):
        two_containers(("x", ' role="private"', 0.9))
    model = two_containers(("y", "", 0.5))
    assert "'FT'" in model.warnings[0].message
    assert model.compile().probability() == close_to(0.1)
