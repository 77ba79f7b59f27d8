"""Curves and measures over time."""

from dataclasses import replace

from ftbdd.analysis.over_time.reliability import reliability, times_of
from ftbdd.analysis.results import Reliability, Result
from ftbdd.analysis.sections.base import Section, exact_probability
from ftbdd.analysis.settings import CurveQuery
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget


class Curves(Section):
    name = "curve"

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        query = self.task.request.details
        assert isinstance(query, CurveQuery)
        if result.estimate or result.open_order:
            return replace(result, reliability=self._inexact(top, result, query, budget))
        exact_probability(result)
        found = reliability(top, top.overrides, query.times, query.states, budget)
        return replace(result, reliability=found, warnings=(*result.warnings, *found.warnings))

    def _inexact(self, top: Top, result: Result, query: CurveQuery, budget: Budget) -> Reliability:
        from ftbdd.analysis.over_time import inexact

        times = times_of(top, query.times)
        if result.open_order:
            return inexact.curve_of_extremes(top, times, budget)
        return inexact.simulated_curve(top, times, self.task.request.simulation, budget)
