"""Minimal path sets, which are the minimal cut sets of the dual function."""

from dataclasses import replace

from ftbdd.analysis.cut_sets.finding import cut_sets
from ftbdd.analysis.cut_sets.listing import CutSets
from ftbdd.analysis.settings import CutSetQuery
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget

_NOT_COHERENT = "the logic has negations: a set prevents the top if all other events have occurred"
_EXCLUSIVE = (
    "exclusive events are taken as independent here: each set prevents the top, but a smaller one "
    "may too, and the probability of a set with several events of a group is too high"
)
_MEANING = "a set's probability is that none of its events has occurred"


def path_sets(top: Top, query: CutSetQuery, budget: Budget) -> CutSets:
    """The sums that approximate a top's probability mean nothing for these, and are left out."""
    sets = cut_sets(top.independent(dual=True), query, budget)
    notes = (_NOT_COHERENT,) * bool(sets.notes) + (_MEANING,) * sets.has_probabilities
    notes += (_EXCLUSIVE,) * bool(top.logic.groups)
    return replace(sets, rare_event=None, mcub=None, coverage=None, notes=notes)
