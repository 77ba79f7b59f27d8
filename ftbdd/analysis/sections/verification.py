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
        second = verify.verify(top.folded, exact_probability(result), budget)
        return replace(result, verification=second)
