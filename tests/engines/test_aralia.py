"""The 43 industrial trees of the Aralia set, against values from other programs."""

import pytest
from conftest import close_to, reference_rows

import ftbdd

TREES = [row for row in reference_rows("aralia.tsv") if row["tree"] != "nus9601"]


def load(shared, name):
    return ftbdd.load(shared / "models" / "aralia" / f"{name}.xml")


@pytest.mark.parametrize("row", TREES, ids=lambda row: row["tree"])
def test_probability_and_counts(shared, row):
    tree = load(shared, row["tree"]).compile()
    assert tree.probability() == close_to(float(row["probability"]))
    sets = tree.cut_sets()
    counts = map(int, list(row.values())[-1].split())
    assert sets.by_order == {order: count for order, count in enumerate(counts, 1) if count}
    assert sets.count == int(row["cut_sets"])
    assert sets.complete


@pytest.mark.parametrize("method", ["auto", "cudd"])
def test_birnbaum(shared, method):
    rows = reference_rows("birnbaum.tsv")
    for name in dict.fromkeys(row["tree"] for row in rows):
        table = load(shared, name).compile(method=method).importance()
        expected = {row["event"]: float(row["birnbaum"]) for row in rows if row["tree"] == name}
        got = {event: table[event].birnbaum for event in expected}
        assert got == pytest.approx(expected, rel=1e-9, abs=1e-18)


def test_the_leading_sets_of_billions(shared):
    sets = load(shared, "das9209").compile().cut_sets()
    leading = sets.top(10)
    assert sets.count == 82_000_000_000
    assert len(set(leading)) == 10
    assert {len(each.events) for each in leading} == {min(sets.by_order)}


def test_a_long_list_is_whole_and_in_order(shared):
    sets = load(shared, "baobab1").compile().cut_sets()
    listed = list(sets)
    assert len({each.events for each in listed}) == len(listed) == 46188
    chances = [each.probability for each in listed]
    assert chances == sorted(chances, reverse=True)
    assert sum(chances) == close_to(sets.rare_event)
