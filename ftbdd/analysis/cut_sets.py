"""Finds a top's minimal cut sets."""

import math

import numpy as np

from ftbdd.analysis.cut_set_list import CutSets
from ftbdd.analysis.cut_set_sums import min_cut_upper_bound
from ftbdd.analysis.settings import CutSetQuery
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.family import Family, Weights
from ftbdd.engines.minimal import minimal_cut_sets


def cut_sets(top: Top, query: CutSetQuery, budget: Budget) -> CutSets:
    chances = None if top.missing and not query.cutoff else top.point[0][:, 0]
    with top.solver(budget) as solver:
        diagrams = solver.diagrams(budget)
    whole = minimal_cut_sets(solver.circuit, solver.modules, diagrams, budget)
    budget.doing("counting cut sets")
    family = _restricted(whole, query, len(top.events), chances, budget)
    by_order = family.count_by_order(budget)
    complete = family is whole
    rare_event = mcub = coverage = None
    if chances is not None:
        rare_event = family.sum_of_products(chances)
        mcub = min_cut_upper_bound(family, chances, sum(by_order.values()), budget)
        if not complete:
            everything = whole.sum_of_products(chances)
            coverage = rare_event / everything if 0 < everything < math.inf else None
        elif solver.circuit.is_coherent():
            # Where the bound equals the exact value, rounding must not put it below.
            exact = float(top.function(budget).probability(*top.point, budget).true[0])
            mcub = max(mcub, exact) if math.isclose(mcub, exact) else mcub
            rare_event = max(rare_event, mcub)
    notes = () if solver.circuit.is_coherent() else (_NOT_COHERENT,)
    names = tuple(event.name for event in top.events)
    return CutSets(
        *(by_order, complete, rare_event, mcub, query, family, names, chances, top.settings),
        coverage=coverage,
        notes=notes,
    )


_NOT_COHERENT = "the logic has negations: a set causes the top if no other event has occurred"


def _restricted(
    family: Family, query: CutSetQuery, events: int, chances: Floats | None, budget: Budget
) -> Family:
    if query.max_order is not None:
        family = family.restrict(np.ones(events, np.int64), min(query.max_order, events), budget)
    if query.cutoff:
        assert chances is not None
        weights = Weights.of(chances)
        family = family.restrict(weights.of_event, weights.limit(query.cutoff), budget)
    return family
