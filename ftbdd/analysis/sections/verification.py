"""The probability again, by another engine."""

from dataclasses import replace

from ftbdd.analysis import verify
from ftbdd.analysis.results import Result
from ftbdd.analysis.sections.base import Section, exact_probability
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget


class SecondOpinion(Section):
    name = "verification"
    needs_certain_events = False

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        if not result.open_order:
            second = verify.verify(top.folded, exact_probability(result), budget)
            result = replace(result, verification=second)
        if not top.has_chains:
            return result
        from ftbdd.analysis.verify_chains import with_simulation

        return with_simulation(top, result, self.task.request.simulation, budget)
