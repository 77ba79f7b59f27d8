"""Cut sets without a BDD, against truth tables and against the BDD route."""

from collections import Counter
from fractions import Fraction

import pytest
from conftest import close_to, reference_rows
from tangled import TangledModel
from truth import RandomModel

import ftbdd
from ftbdd.analysis.cut_sets import search as cut_set_search
from ftbdd.budget import OutOfWorkError
from ftbdd.engines import gate_walk
from ftbdd.engines.sets import context
from ftbdd.engines.solver import Solver

ARALIA = {row["tree"]: row for row in reference_rows("aralia.tsv")}
DEEP_NEGATIONS = {"das9701": 3, "das9601": 4, "cea9601": 4}


def forbid_diagrams(patch):
    def refuse(*_):
        raise OutOfWorkError("no diagram")

    patch.setattr(Solver, "build_diagrams", refuse)


@pytest.fixture
def no_diagrams(monkeypatch):
    forbid_diagrams(monkeypatch)


def counts(row):
    figures = list(row.values())[-1].replace("...", "").split()
    return {order: int(count) for order, count in enumerate(figures, 1) if int(count)}


@pytest.mark.usefixtures("no_diagrams")
@pytest.mark.parametrize("seeds", [range(start, start + 100) for start in (0, 100)])
def test_random_models(seeds, monkeypatch):
    # Small models get what large ones do: a context for every gate, and collections.
    monkeypatch.setattr(context, "_SMALLEST_GATE", 0)
    monkeypatch.setattr(gate_walk, "_FIRST_COLLECTION", 0)
    for seed in seeds:
        model = TangledModel(seed) if seed % 3 else RandomModel(seed)
        truth, tree = model.cut_sets(), ftbdd.loads(model.text).compile()
        middle = float(sorted([1, *truth.values()])[len(truth) // 2])
        scopes = [(order, None) for order in (None, 0, 1, 2, 3)]
        for order, cutoff in [*scopes, (None, middle), (2, middle), (None, 0.999), (None, 1e-9)]:
            sets = tree.cut_sets(order, cutoff)
            expected = {
                events
                for events, chance in truth.items()
                if (order is None or len(events) <= order) and chance >= (cutoff or 0) * (1 - 1e-12)
            }
            assert {each.events for each in sets} == expected, (seed, order, cutoff)
            assert sets.shortfall is None
            assert sets.complete or order is not None or cutoff is not None
            assert not sets.complete or len(expected) == len(truth)


@pytest.mark.parametrize("name", [name for name in ARALIA if name != "nus9601"])
def test_both_routes_agree(shared, name, monkeypatch):
    model = ftbdd.load(shared / "models" / "aralia" / f"{name}.xml")
    reference = counts(ARALIA[name])
    lowest = min(reference)
    orders = [
        each for each in (lowest, lowest + 1, lowest + 3) if each <= DEEP_NEGATIONS.get(name, 99)
    ]
    # Unequal probabilities, or a cut-off would be an order in disguise.
    events = model.compile().events
    values = {event: 10 ** -(1.5 + position * 7 % 23 / 10) for position, event in enumerate(events)}
    monkeypatch.setattr("ftbdd.analysis.cut_sets.coverage.coverage", lambda *_: None)
    monkeypatch.setattr(cut_set_search, "_QUICK_STEPS", 2**40)
    tree = model.compile(values=values)
    best = tree.cut_sets().top(1)[0].probability
    scopes = [(None, best), (None, best / 100), (orders[-1], best / 5000)]
    expected = [tree.cut_sets(*scope) for scope in scopes]
    forbid_diagrams(monkeypatch)
    for order in orders:
        assert tree.cut_sets(order).by_order == {k: n for k, n in reference.items() if k <= order}
    for scope, by_diagram in zip(scopes, expected, strict=True):
        sets = tree.cut_sets(*scope)
        assert sets.by_order == by_diagram.by_order
        assert sets.rare_event == close_to(by_diagram.rare_event)


def test_nus9601_to_order_8(cli, shared):
    path = shared / "models" / "aralia" / "nus9601.xml"
    ran = cli("cutsets", path, "--max-order", 8, "--count", "--format", "json")
    sets = ran.result["cut_sets"]
    assert ran.status == 0
    assert sets["by_order"] == {str(k): n for k, n in counts(ARALIA["nus9601"]).items()}
    assert not sets["complete"]
    assert 0.5 < sets["coverage"] < 1


@pytest.mark.usefixtures("no_diagrams")
def test_deepening_reports_its_last_step(cli, shared, monkeypatch):
    monkeypatch.setattr(cut_set_search, "_FAIR_WORK", 2**18)
    monkeypatch.setattr("ftbdd.analysis.cut_sets.coverage.coverage", lambda *_: None)
    path = shared / "models" / "aralia" / "nus9601.xml"
    ran = cli("cutsets", path, "--format", "json")
    sets = ran.result["cut_sets"]
    assert ran.status == 3
    assert sets["by_order"] == {"3": 10, "4": 2, "6": 1160}
    assert 1e-14 < sets["cutoff"] <= 1e-12
    assert not sets["complete"]
    assert "not all cut sets" in ran.result["shortfalls"][0]
    assert "truncated: probability at least 1e-1" in cli("cutsets", path).out


def test_an_order_that_does_not_fit_gives_a_lower_one(shared):
    model = ftbdd.load(shared / "models" / "aralia" / "nus9601.xml")
    sets = model.compile(memory_limit=8 * 2**20).cut_sets(max_order=12)
    assert "memory limit" in sets.shortfall
    assert 4 <= sets.query.max_order <= 8
    reference = counts(ARALIA["nus9601"])
    assert sets.by_order == {k: n for k, n in reference.items() if k <= sets.query.max_order}


@pytest.mark.usefixtures("no_diagrams")
def test_without_probabilities_the_steps_are_orders():
    text = "t = atleast(2, a, b, c & d) | (a & e & f)\n" + "".join(f"{e} = ?\n" for e in "abcdef")
    sets = ftbdd.loads(text).compile().cut_sets()
    assert (sets.by_order, sets.complete) == (Counter([2, 3, 3, 3]), True)


@pytest.mark.parametrize("diagrams", [True, False])
def test_coverage_is_a_lower_bound(diagrams, monkeypatch):
    if not diagrams:
        forbid_diagrams(monkeypatch)
    shown = 0
    for seed in range(200):
        model = TangledModel(seed, events=8)
        sets = ftbdd.loads(model.text).compile().cut_sets(max_order=1 + seed % 3)
        if sets.coverage is None:
            continue
        masks = [sum(1 << model.names.index(name) for name in each.events) for each in sets]
        whole = model.probability()
        model.table = [
            value and any(state & mask == mask for mask in masks)
            for state, value in enumerate(model.table)
        ]
        share = model.probability() / whole
        assert Fraction(sets.coverage) <= share
        if model.coherent and share < 0.999:
            assert sets.coverage == close_to(float(share), 1e-8)
            shown += 1
    assert shown > 5


def test_the_text_rounds_coverage_down(cli, saved):
    path = saved("t = a | (b & c)\na = 0.5\nb = 0.5\nc = 1")
    assert "cover at least 66.6% of" in cli("cutsets", path, "--max-order", 1).out


@pytest.mark.parametrize("diagrams", [True, False])
@pytest.mark.parametrize(("value", "expected"), [("true", [((), 1.0)]), ("false", [])])
def test_a_top_without_events(value, expected, diagrams, monkeypatch):
    if not diagrams:
        forbid_diagrams(monkeypatch)
    tree = ftbdd.loads(f"h = {value}\nt = h | h").compile()
    for scope in (None, None), (0, None), (None, 0.5):
        assert list(tree.cut_sets(*scope)) == expected


def test_cut_sets_do_not_wait_for_a_pivotal_plan(cli, shared):
    path = shared / "models" / "aralia" / "edf9203.xml"
    ran = cli("cutsets", path, "--method", "pivotal", "--time-limit", 60, "--format", "json")
    assert (ran.status, ran.result["lower"]) == (0, None)
    assert ran.result["cut_sets"]["count"] == int(ARALIA["edf9203"]["cut_sets"])
