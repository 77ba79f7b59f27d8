"""The probability, exact or within bounds."""

from dataclasses import replace

from ftbdd.analysis.probability import estimate, has_free_probability
from ftbdd.analysis.results import Result
from ftbdd.analysis.sections.base import Section
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget


class Probability(Section):
    name = "probability"
    needs_certain_events = False

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        return self._solved(top.folded, result, budget)

    def _solved(self, top: Top, result: Result, budget: Budget) -> Result:
        # A model that is too big still gets its leading cut sets.
        share = 0.25 if self.task.request.cut_sets and result.cut_sets is None else 1
        lower, upper, shortfall, warnings = estimate(top, budget, share)
        result = replace(result, lower=lower, upper=upper, warnings=result.warnings + warnings)
        if shortfall is None:
            return replace(result, probability=lower)
        shortfall = f"no exact probability: {shortfall}"
        return replace(result, shortfalls=(*result.shortfalls, shortfall))


class FreeProbability(Probability):
    """Not asked for, and given where the cut sets have left the diagrams for it."""

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        if top.data.missing or result.cut_sets is None or not has_free_probability(top, budget):
            return result
        return self._solved(top, result, budget)
