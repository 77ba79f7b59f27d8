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
        request = self.task.request
        # Some time is kept back, so that a model that is too big still gets its leading cut sets.
        shared = request.cut_sets is not None and result.cut_sets is None
        budget = budget.share(0.7) if shared else budget
        # Importance takes three more passes, and a diagram would serve the cut sets too.
        passes = 1 + 3 * request.importance + 4 * shared
        lower, upper, shortfall, warnings = estimate(top, budget, passes)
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
