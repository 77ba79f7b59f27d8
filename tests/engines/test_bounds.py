"""Bounds where no exact method fits: they must hold, and tighten with more work."""

import re
import threading
from fractions import Fraction
from math import comb

import pytest
from conftest import reference_rows
from tangled import TangledModel
from truth import RandomModel

import ftbdd
from ftbdd.analysis import bracket
from ftbdd.analysis.bracket import Bracket
from ftbdd.budget import OutOfWorkError
from ftbdd.engines import gate_walk
from ftbdd.engines.diagrams import bounds
from ftbdd.engines.solver import Solver

ARALIA = {row["tree"]: float(row["probability"]) for row in reference_rows("aralia.tsv")}


@pytest.fixture
def bounds_after(monkeypatch):
    """Gives a tree's bounds after so much work, with no exact attempt."""
    unlimited = Bracket.tighten

    def refuse(*_):
        raise OutOfWorkError("no exact method")

    def call(tree, work):
        monkeypatch.setattr(Bracket, "tighten", lambda *given: unlimited(*given, work))
        return tree.bounds()

    monkeypatch.setattr(Solver, "function", refuse)
    return call


@pytest.mark.parametrize("seeds", [range(start, start + 150) for start in (0, 150)])
def test_random_models(seeds, bounds_after, monkeypatch):
    monkeypatch.setattr(bounds, "_STEPS_FOR_AN_EASY_DIAGRAM", 0)
    monkeypatch.setattr(gate_walk, "_FIRST_COLLECTION", 0)
    loose = 0
    for seed in seeds:
        model = TangledModel(seed) if seed % 3 else RandomModel(seed)
        exact, tree = model.probability(), ftbdd.loads(model.text).compile()
        before = 0, 1
        for work in 0, 1, 10**4, 10**5, 10**9:
            lower, upper = bounds_after(tree, work)
            assert before[0] <= Fraction(lower) <= exact <= Fraction(upper) <= before[1], seed
            before = lower, upper
            loose += work == 1 and 1e-6 < upper - lower < 0.999
        assert upper - lower <= 1e-9 * upper + 1e-299
    assert loose > 10


@pytest.mark.parametrize("name", ARALIA)
def test_aralia(shared, name, bounds_after):
    tree = ftbdd.load(shared / "models" / "aralia" / f"{name}.xml").compile()
    for work in 2**12, 2**20:
        lower, upper = bounds_after(tree, work)
        # The reference has 12 digits.
        assert lower * (1 - 1e-11) <= ARALIA[name] <= upper * (1 + 1e-11)
    assert lower > 0


def test_nus9601_beats_the_published_bounds(shared, bounds_after):
    tree = ftbdd.load(shared / "models" / "aralia" / "nus9601.xml").compile()
    lower, upper = bounds_after(tree, 2**23)
    assert 9.939e-6 < lower < ARALIA["nus9601"] < upper < 5.2e-5


def test_diagrams_that_exist_are_used(shared, bounds_after):
    tree = ftbdd.load(shared / "models" / "aralia" / "das9601.xml").compile()
    lower, upper = bounds_after(tree, 0)
    assert upper > 1.01 * lower
    assert tree.cut_sets().complete
    assert bounds_after(tree, 0) == pytest.approx([ARALIA["das9601"]] * 2, rel=1e-10)


@pytest.mark.parametrize("name", ["c1-1000", "ft-10000-01"])
def test_huge_trees_get_bounds_and_leading_sets(cli, shared, name):
    path = shared / "models" / "synthetic" / f"{name}.xml"
    ran = cli("analyse", path, "--memory-limit", "24M", "--method", "bdd", "--format", "json")
    result = ran.result
    leading = result["cut_sets"]["sets"]
    assert (ran.status, result["exact"], result["probability"]) == (3, False, None)
    assert len(leading) == 10
    assert leading[0]["probability"] < result["lower"] <= result["upper"] < 100 * result["lower"]


def test_no_time_at_all(cli, saved):
    path = saved("t = (a & b) | (b & c) | (c & d)\na = 0.1\nb = 0.2\nc = 0.3\nd = 0.4")
    ran = cli("probability", path, "--time-limit", "1e-9")
    assert ran.status == 3
    assert "between 0 and 1  (proved bounds, not exact)" in ran.out


def test_a_wide_vote_is_solved_exactly(bounds_after):
    names = [f"e{i}" for i in range(400)]
    text = f"t = atleast(100, {', '.join(names)})\n" + "".join(f"{e} = 0.25\n" for e in names)
    exact = Fraction(sum(comb(400, k) * 3 ** (400 - k) for k in range(100, 401)), 4**400)
    lower, upper = bounds_after(ftbdd.loads(text).compile(), 0)
    assert lower <= exact <= upper < lower * (1 + 1e-11)


def test_bounds_show_in_the_progress_and_outlive_a_cancel(shared, monkeypatch):
    monkeypatch.setattr(bracket, "_FIRST_AFTER_SECONDS", 0)
    cancel = threading.Event()

    def follow(progress):
        if "; between 1.0" in progress.task:
            cancel.set()

    model = ftbdd.load(shared / "models" / "synthetic" / "c1-1000.xml")
    with pytest.raises(ftbdd.CancelledError) as raised:
        model.compile(progress=follow, cancel=cancel).probability()
    lower, upper = re.search(r"lie between (\S+) and (\S+)", raised.value.__notes__[0]).groups()
    assert 1e-7 < float(lower) <= 1.0798733e-07
    assert float(upper) >= 1.0798731e-07
