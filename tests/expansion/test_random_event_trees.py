import pytest
from conftest import close_to
from walked_trees import EVENTS, RandomTrees

import ftbdd


def minimal(sets):
    sets = set(sets)
    return {each for each in sets if not any(other < each for other in sets)}


def check(trees, tables, model):
    report = model.analyse([top for top in model.tops if ":" in top])
    assert not any("exclude" in warning for warning in report.warnings)
    assert set(tables) <= {result.key for result in report.results}
    for result in report.results:
        table = tables.get(result.key, {})
        right = trees.probability(table)
        assert result.probability == close_to(right)
        assert result.frequency == close_to(right * trees.rates[result.initiator])
        found = (frozenset(each.events).intersection(EVENTS) for each in result.cut_sets)
        assert minimal(found) == minimal(table)
        for name in EVENTS:
            low, high = (trees.probability(table, **{name: p}) for p in (0, 1))
            row = result.importance.get(name)
            assert (row.birnbaum if row else 0) == pytest.approx(high - low, abs=1e-12)
            if row and right:
                assert row.raw == close_to(high / right)
    for total in report.totals:
        parts = [
            (trees.probability(table), trees.rates[key[:2]])
            for key, table in tables.items()
            if total.kind == "model" or total.name in key.split(":")
        ]
        assert total.frequency == close_to(sum(p * rate for p, rate in parts))
        if total.kind == "initiator":
            assert total.probability == close_to(sum(p for p, _ in parts))


@pytest.mark.parametrize("seed", range(12, 32))
def test_the_order_of_paths_changes_no_cut_set_and_no_importance(seed):
    trees = RandomTrees(seed)
    before = ftbdd.loads(trees.text)
    check(trees, trees.tables(), before)
    for fork in trees.root.iter("fork"):
        fork[:] = fork[::-1]

    def figures(model):
        for result in sorted(model.analyse().results, key=lambda each: each.key or each.top):
            yield from sorted(each.probability for each in result.cut_sets)
            yield from sorted(each.birnbaum for each in result.importance.values())

    after = ftbdd.loads(trees.text)
    assert list(figures(after)) == pytest.approx(list(figures(before)), abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_results_agree_with_walking_the_file_and_survive_conversion(seed):
    trees = RandomTrees(seed)
    tables, model = trees.tables(), ftbdd.loads(trees.text)
    native = ftbdd.loads(model.dumps("ft"))
    for each in (model, native, ftbdd.loads(native.dumps("xml"))):
        check(trees, tables, each)
