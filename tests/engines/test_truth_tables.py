import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from conftest import close_to
from truth import RandomModel

import ftbdd

ENGINES = [{"method": method} for method in ("auto", "bdd", "cudd", "pivotal")]
engines = pytest.mark.parametrize("engine", ENGINES, ids=lambda each: str(list(each.values())))
batches = pytest.mark.parametrize("seeds", [range(n, n + 60) for n in (0, 60)], ids=str)


def compiled(seeds, engine):
    for seed in seeds:
        model = RandomModel(seed)
        yield model, ftbdd.loads(model.text).compile(**engine)


def ratio(above, below):
    if below:
        return close_to(float(above / below))
    return math.inf if above else None


@engines
@batches
def test_probability(seeds, engine):
    for model, tree in compiled(seeds, engine):
        assert tree.probability() == close_to(float(model.probability()), 1e-12), model.text


@engines
def test_cases_in_one_call(engine):
    cases = np.array([0, 1, 1e-15, 0.5, 1 - 1e-12, 0.1, 0.2, 0.3, 0.4, 0.6, 0.7])
    for model, tree in compiled(range(300, 340), engine):
        expected = [float(model.probability({"e0": case})) for case in cases]
        assert tree.probability({"e0": cases}) == close_to(expected, 1e-12), model.text


@engines
@batches
def test_importance(seeds, engine):
    for model, tree in compiled(seeds, engine):
        check_importance(model, tree.importance())


def check_importance(model, table):
    total = model.probability()
    for name, got in table.items():
        p1, p0 = model.probability({name: 1}), model.probability({name: 0})
        noise = float(min(max(p1, p0), 1 - min(p1, p0))) * 1e-14
        assert got.birnbaum == pytest.approx(float(p1 - p0), rel=1e-9, abs=noise), model.text
        assert got.raw == ratio(p1, total), model.text
        assert got.rrw == ratio(total, p0), model.text
        if total:
            expected, slack = float(1 - p0 / total), noise * got.probability / float(total)
            assert got.fussell_vesely == pytest.approx(expected, rel=1e-9, abs=slack)
            assert got.diagnosis == ratio(Fraction(got.probability) * p1, total)
        else:
            assert got.fussell_vesely is got.diagnosis is None
    for name in set(model.names) - set(table):
        assert model.probability({name: 1}) == total


@batches
def test_a_memory_limit_that_forces_pivots(seeds):
    pivoted = 0
    for seed in seeds:
        model = RandomModel(seed, most_gates=16, tangled=True)
        report = ftbdd.loads(model.text).analyse(method="pivotal", memory_limit=1000)
        (result,) = report.results
        assert result.probability == close_to(float(model.probability()), 1e-12), model.text
        check_importance(model, result.importance)
        pivoted += any("branches" in note and "branches: 1," not in note for note in result.notes)
    assert pivoted > 20


@engines
@batches
def test_cut_sets(seeds, engine):
    for model, tree in compiled(seeds, engine):
        expected, sets = model.cut_sets(), tree.cut_sets()
        listed = list(sets)
        assert sorted(each.events for each in listed) == sorted(expected), model.text
        assert sets.complete
        assert sets.by_order == Counter(map(len, expected))
        chances = [each.probability for each in listed]
        assert chances == sorted(chances, reverse=True)
        assert chances == close_to([float(expected[each.events]) for each in listed], 1e-12)
        assert sets.top(2) == listed[:2]
        assert sets.rare_event == close_to(float(sum(expected.values())), 1e-12)
        none_occurs = math.prod(1 - each for each in expected.values())
        assert sets.mcub == close_to(float(1 - none_occurs), 1e-12)
        if model.coherent:
            assert sets.rare_event >= sets.mcub >= tree.probability()


@batches
def test_truncated_cut_sets(seeds):
    for model, tree in compiled(seeds, {}):
        every = model.cut_sets()
        for order, cutoff in [(1, None), (2, 1e-3), *((None, float(p)) for p in every.values())][
            :5
        ]:
            expected = [
                events
                for events, p in every.items()
                if len(events) <= (order or 99) and p >= (cutoff or 0) * (1 - 1e-13)
            ]
            near = [p for p in every.values() if cutoff and 1e-13 < 1 - p / cutoff < 2e-12]
            if not near:
                sets = tree.cut_sets(order, cutoff)
                assert sorted(each.events for each in sets) == sorted(expected), model.text
                assert not sets.complete or len(expected) == len(every)


def test_to_dd():
    for model, tree in compiled(range(60), {}):
        function = tree.to_dd()
        for state, value in enumerate(model.table):
            values = {name: bool(state >> model.names.index(name) & 1) for name in tree.events}
            assert function.bdd.let(values, function) == (
                function.bdd.true if value else function.bdd.false
            )


def test_verify_agrees():
    for seed in range(60):
        (result,) = ftbdd.loads(RandomModel(seed).text).analyse(verify=True).results
        assert result.verification.agrees
        assert result.verification.method not in result.method
