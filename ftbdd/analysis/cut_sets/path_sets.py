"""Minimal path sets, which are the minimal cut sets of the dual function."""

from dataclasses import replace

from ftbdd.analysis.cut_sets.finding import cut_sets
from ftbdd.analysis.cut_sets.listing import CutSets
from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.settings import CutSetQuery
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.logic.circuit import Rewrite

_NOT_COHERENT = "the logic has negations: a set prevents the top if all other events have occurred"
_MEANING = "a set's probability is that none of its events has occurred"


class _Dual(Top):
    """The top does not hold, as a function of the events that have not occurred."""

    def __init__(self, top: Top) -> None:
        super().__init__(top.definitions, top.name, top.settings)
        rewrite = Rewrite(self.circuit)
        for node in range(1, self.circuit.variables + 1):
            rewrite.image[node] ^= 1
        for node in rewrite:
            rewrite.copy(node)
        self.circuit = rewrite.finish()
        self.circuit.root ^= 1

    def chances(self, overrides: Overrides, cases: slice = slice(None)) -> tuple[Floats, Floats]:
        return super().chances(overrides, cases)[::-1]


def path_sets(top: Top, query: CutSetQuery, budget: Budget) -> CutSets:
    """The sums that approximate a top's probability mean nothing for these, and are left out."""
    sets = cut_sets(_Dual(top), query, budget)
    notes = (_NOT_COHERENT,) * bool(sets.notes) + (_MEANING,) * sets.has_probabilities
    return replace(sets, rare_event=None, mcub=None, coverage=None, notes=notes)
