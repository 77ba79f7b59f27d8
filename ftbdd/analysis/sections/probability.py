"""The probability, exact or within bounds."""

from dataclasses import replace

import numpy as np

from ftbdd.analysis.probability import estimate, has_free_probability
from ftbdd.analysis.results import Result
from ftbdd.analysis.sections.base import Section
from ftbdd.analysis.settings import SIMULATE
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget


class Probability(Section):
    name = "probability"
    needs_certain_events = False

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        if top.settings.method != SIMULATE:
            return self._solved(top.folded, result, budget)
        if top.has_chains:
            return self._simulated(top, result, budget)
        warning = f"'{top.name}' has no dynamic part, so nothing is simulated"
        result = replace(result, warnings=(*result.warnings, warning))
        return self._solved(top.folded, result, budget)

    def _simulated(self, top: Top, result: Result, budget: Budget) -> Result:
        from ftbdd.analysis.dynamic.simulation import Simulated

        asked, share = self.task.request.simulation, budget.share(0.9)
        simulated = Simulated(top, np.array([float(top.settings.time)]), asked, share)
        cut_short = f"only {simulated.runs:,} of {asked.runs:,} runs: the time limit was reached"
        return replace(
            result,
            estimate=simulated.estimate(),
            warnings=(*result.warnings, *simulated.warnings()),
            shortfalls=result.shortfalls + (cut_short,) * (simulated.runs < asked.runs),
        )

    def _solved(self, top: Top, result: Result, budget: Budget) -> Result:
        # A model that is too big still gets its leading cut sets.
        share = 0.25 if self.task.request.cut_sets and result.cut_sets is None else 1
        lower, upper, shortfall, warnings, open_order = estimate(top, budget, share)
        result = replace(result, lower=lower, upper=upper, warnings=result.warnings + warnings)
        if shortfall is None:
            return replace(result, probability=None if open_order else lower, open_order=open_order)
        shortfall = f"no exact probability: {shortfall}"
        return replace(result, shortfalls=(*result.shortfalls, shortfall))


class FreeProbability(Probability):
    """Not asked for, and given where the cut sets have left the diagrams for it."""

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        is_weighed = result.cut_sets is not None and result.cut_sets.has_probabilities
        if not (is_weighed and has_free_probability(top, budget)):
            return result
        return self._solved(top, result, budget)
