"""Cut sets and path sets."""

from dataclasses import replace

from ftbdd.analysis.cut_sets.finding import cut_sets
from ftbdd.analysis.cut_sets.listing import CutSets
from ftbdd.analysis.cut_sets.path_sets import path_sets
from ftbdd.analysis.results import Result
from ftbdd.analysis.sections.base import Section
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget


class MinimalCutSets(Section):
    name = "cut sets"

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        query, lower, upper = self.task.request.cut_sets, result.lower, result.upper
        assert query is not None
        bounds = None if lower is None or upper is None else (lower, upper)
        sets = cut_sets(top, query, budget, bounds, self.task.request.limit)
        warnings = list(result.warnings)
        if 0 in sets.by_order and sets.rate is None:
            warnings.append(f"'{top.name}' holds when no event has occurred: its cut set is empty")
        elif top.data.missing and sets.complete and not sets.count:
            warnings.append(f"'{top.name}' is impossible: it has no cut set")
        return with_sets(replace(result, warnings=tuple(warnings)), sets, self.task.request.limit)


class MinimalPathSets(Section):
    name = "path sets"

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        request = self.task.request
        assert request.cut_sets is not None
        return with_sets(result, path_sets(top, request.cut_sets, budget), request.limit)


def with_sets(result: Result, sets: CutSets, limit: int | None) -> Result:
    shortfalls = result.shortfalls
    if sets.shortfall:
        shortfalls += (f"not all {sets.query.noun}s: {sets.shortfall}",)
    listed = sets.count if limit is None else min(limit, sets.count)
    result = replace(result, after_rules=sets.mcub) if sets.after_rules else result
    return replace(result, cut_sets=sets, listed=listed, shortfalls=shortfalls)
