"""Curves and measures over time."""

from dataclasses import replace

from ftbdd.analysis.over_time.reliability import reliability
from ftbdd.analysis.results import Result
from ftbdd.analysis.sections.base import Section, exact_probability
from ftbdd.analysis.settings import CurveQuery
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget


class Curves(Section):
    name = "curve"

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        exact_probability(result)
        query = self.task.request.details
        assert isinstance(query, CurveQuery)
        found = reliability(top, top.overrides, query.times, query.states, budget)
        return replace(result, reliability=found, warnings=(*result.warnings, *found.warnings))
