"""The top's probability given that an event, or any of a set of events, has or has not occurred."""

from collections.abc import Mapping, Sequence

import numpy as np

from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget, OutOfWorkError
from ftbdd.engines.arrays import Floats

_STEPS_FOR_UNFOLDED = 2**21
_LEAST_SAFE_DIFFERENCE = 1e-6
_LEAST_SAFE_SUM = 0.5
_MOST_CASES = 255
_QUADRATURE_POINTS = 8


def of_events(top: Top, overrides: Overrides, budget: Budget) -> tuple[float, Floats]:
    """The top's probability, and the rows P1, P0 and P1 - P0 with a column for each event.

    Events of probability 0 or 1 can make a tree far harder. If they do, they are taken a few at a
    time, with the others folded: that changes no value.
    """
    certain = top.certain_in(overrides)
    column = {event.name: index for index, event in enumerate(top.events)}
    table, total = np.empty((3, len(column))), 0.0
    pending = [list(certain)]
    while pending:
        kept = pending.pop()
        part = top.with_folded({name: certain[name] for name in certain.keys() - kept})
        if len(kept) > 1 and not is_easy(part, budget):
            pending += [kept[: len(kept) // 2], kept[len(kept) // 2 :]]
            continue
        function = part.engine.function(budget)
        budget.doing("computing importance")
        chances = part.data.chances(overrides)
        totals, sensitivity = function.sensitivity(*chances, budget)
        table[:, [column[event.name] for event in part.events]] = np.array(sensitivity)[:, :, 0]
        total = float(totals[0])
    return total, table


def is_easy(top: Top, budget: Budget) -> bool:
    if top.settings.method not in ("auto", "bdd"):
        return True
    try:
        with top.engine.solver(budget) as solver:
            solver.build_diagrams(budget, _STEPS_FOR_UNFOLDED)
    except OutOfWorkError:
        return False
    return True


def of_sets(
    top: Top, overrides: Overrides, sets: Mapping[str, Sequence[str]], total: float, budget: Budget
) -> Floats:
    """The rows p, P1, P0 and P1 - P0, with a column for each set, as one event: their OR."""
    top = top.with_folded(top.certain_in(overrides))
    true, false = top.data.chances(overrides)
    function = top.engine.function(budget, len(sets))
    row_of = {event.name: index for index, event in enumerate(top.events)}
    table = np.empty((4, len(sets)))

    def scaled(rows: list[int], scales: Floats) -> tuple[Floats, Floats]:
        cases = np.repeat(true, len(scales), axis=1), np.repeat(false, len(scales), axis=1)
        cases[0][rows] = true[rows] * scales
        cases[1][rows] = false[rows] + true[rows] * (1 - scales)
        return cases

    def joint(rows: list[int]) -> float:
        """P(top and the set), without a subtraction: a term for each event that comes first."""
        cases = np.repeat(true, len(rows), axis=1), np.repeat(false, len(rows), axis=1)
        for case, row in enumerate(rows):
            cases[0][row, case], cases[1][row, case] = 1, 0
            cases[0][row, case + 1 :], cases[1][row, case + 1 :] = 0, 1
        firsts = true[rows, 0] * np.cumprod([1.0, *false[rows[:-1], 0]])
        return float(firsts @ function.probability(*cases, budget).true)

    for index, names in enumerate(sets.values()):
        budget.doing("computing the importance of common-cause groups", index / len(sets))
        rows = [row_of[name] for name in names]
        with np.errstate(divide="ignore"):
            chance = -np.expm1(np.log1p(-true[rows]).sum())
        without = function.probability(*scaled(rows, np.zeros(1)), budget).true[0]
        if chance == 0:
            # The condition is impossible, so the set's first event stands for it.
            difference = function.sensitivity(true, false, budget)[1].derivative[rows[0], 0]
        elif abs(total - without) > _LEAST_SAFE_DIFFERENCE * total:
            difference = (total - without) / chance
        else:
            # The subtraction would lose digits: integrate the slope as the set's events fade out.
            points, weights = np.polynomial.legendre.leggauss(_QUADRATURE_POINTS)
            slopes = function.sensitivity(*scaled(rows, (points + 1) / 2), budget)[1].derivative
            difference = true[rows, 0] @ slopes[rows] @ weights / 2 / chance
        given = without + difference
        if chance and given < without * _LEAST_SAFE_SUM and len(rows) <= _MOST_CASES:
            given = joint(rows) / chance
        table[:, index] = chance, min(max(given, 0), 1), without, difference
    return table
