"""A sweep's cases, or its tornado chart."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ftbdd.analysis.overrides import sort_overrides
from ftbdd.analysis.patterns import names_for
from ftbdd.analysis.results import Result, SweepPoint, Total
from ftbdd.analysis.sections.base import Section, Task, exact_probability
from ftbdd.analysis.settings import SweepQuery
from ftbdd.analysis.sweep.grid import in_own_units, points
from ftbdd.analysis.sweep.tornado import swings
from ftbdd.analysis.top import Top
from ftbdd.analysis.unused_overrides import unused_names
from ftbdd.budget import Budget
from ftbdd.errors import Problem


class Sweep(Section):
    name = "sweep"

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        definitions, query = task.definitions, task.request.details
        assert isinstance(query, SweepQuery)
        self._factor, self._grid = query.factor, in_own_units(definitions, query.grid)
        self._names = {key: names_for([definitions], key) for key in (*query.grid, *query.names)}
        self._all = {name: 0.0 for names in self._names.values() for name in names}
        self._overrides = sort_overrides(definitions, self._all)
        self._results: dict[str, Result] = {}

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        probability = exact_probability(result)
        if self._grid:
            return replace(result, sweep=points(top, self._grid, budget))
        return replace(result, tornado=swings(top, probability, self._all, self._factor, budget))

    def finished(self, result: Result) -> Result:
        self._results[result.key or result.top] = result
        return result

    def add_to_total(self, total: Total) -> Total:
        parts = [self._results[key].sweep for key in self.task.totals[total.kind, total.name]]
        if not all(parts) or (total.probability is None and total.frequency is None):
            return total

        def added(cases: Sequence[SweepPoint], what: str) -> float | None:
            has_sum = getattr(total, what) is not None
            return math.fsum(getattr(each, what) for each in cases) if has_sum else None

        sums = (
            SweepPoint(cases[0].values, added(cases, "probability"), added(cases, "frequency"))
            for cases in zip(*parts, strict=True)
        )
        return replace(total, sweep=tuple(sums))

    def warnings(self, tops: Sequence[str]) -> list[Problem]:
        if self._grid:
            as_storm = self.task.settings.as_storm
            idle = set(unused_names(self.task.definitions, tops, self._overrides, as_storm))
            why = "is varied, but no top that is analysed uses it"
        else:
            shown = {each.name for result in self._results.values() for each in result.tornado}
            idle = self._all.keys() - shown
            why = "has no bar: it is no event or parameter under the top that can be scaled"
        keys = (key for key, names in self._names.items() if idle.issuperset(names))
        return [Problem(f"'{key}' {why}") for key in keys]
