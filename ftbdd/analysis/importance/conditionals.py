"""The top's probability given that an event, or any of a set of events, has or has not occurred."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ftbdd.analysis.averaging import function_of, measurer
from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget, OutOfWorkError
from ftbdd.engines.arrays import Floats
from ftbdd.engines.function import CompiledFunction

_STEPS_FOR_UNFOLDED = 2**21
_LEAST_SAFE_DIFFERENCE = 1e-6
_LEAST_SAFE_SUM = 0.5
_MOST_CASES = 255
_QUADRATURE_POINTS = 8


def of_events(top: Top, overrides: Overrides, budget: Budget) -> tuple[float, Floats]:
    """The top's probability, and the rows of `_rows` with a column for each event.

    Events of probability 0 or 1 can make a tree far harder. If they do, they are taken a few at a
    time, with the others folded: that changes no value.
    """
    certain = top.certain_in(overrides)
    top.data.require_usable(overrides.events)
    column = {event.name: index for index, event in enumerate(top.events)}
    table, total = np.empty((6, len(column))), 0.0
    pending = [list(certain)]
    while pending:
        kept = pending.pop()
        part = top.with_folded({name: certain[name] for name in certain.keys() - kept})
        if len(kept) > 1 and not is_easy(part, budget):
            pending += [kept[: len(kept) // 2], kept[len(kept) // 2 :]]
            continue
        function = function_of(part, budget)
        budget.doing("computing importance")
        found = measurer(part, overrides, budget)(partial(_of_each, function, budget))
        table[:, [column[event.name] for event in part.events]] = found[:, :-1]
        total = float(found[0, -1])
    return total, table


def _of_each(function: CompiledFunction, budget: Budget, true: Floats, false: Floats) -> Floats:
    """A last column holds the top's probability."""
    totals, sensitivity = function.sensitivity(true, false, budget)
    table = np.empty((6, len(true) + 1, len(totals)))
    table[:, :-1], table[:, -1] = _rows(true, *sensitivity), totals
    return table


def _rows(chance: Floats, given: Floats, without: Floats, difference: Floats) -> list[Floats]:
    """p, P1, P0, P1 - P0, p P1 and p (P1 - P0): the mean of a product is no product of means."""
    return [chance, given, without, difference, chance * given, chance * difference]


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
    top: Top, overrides: Overrides, sets: Mapping[str, Sequence[str]], budget: Budget
) -> Floats:
    """The same rows, with a column for each set, as one event: their OR."""
    top = top.with_folded(top.certain_in(overrides))
    function = function_of(top, budget, len(sets))
    row_of = {event.name: index for index, event in enumerate(top.events)}

    def table(true: Floats, false: Floats) -> Floats:
        total, columns = function.probability(true, false, budget).true, list[Floats]()
        for names in sets.values():
            budget.doing("computing the importance of common causes", len(columns) / len(sets))
            rows = [row_of[name] for name in names]
            columns.append(_Set(function, true, false, rows, budget).rows(total))
        return np.stack(columns, axis=1)

    return measurer(top, overrides, budget)(table)


class _Set(NamedTuple):
    function: CompiledFunction
    true: Floats
    false: Floats
    members: list[int]
    budget: Budget

    def rows(self, total: Floats) -> Floats:
        function, true, _, members, budget = self
        with np.errstate(divide="ignore", invalid="ignore"):
            chance = -np.expm1(np.log1p(-true[members]).sum(axis=0))
            without = function.probability(*self.scaled(0.0), budget).true
            difference = (total - without) / chance
        if (cases := (abs(total - without) <= _LEAST_SAFE_DIFFERENCE * total) & (chance > 0)).any():
            difference[cases] = self.only(cases).fading() / chance[cases]
        if (cases := chance == 0).any():
            # The condition is impossible, so the set's first event stands for it.
            slopes = function.sensitivity(*self.only(cases)[1:3], budget)[1].derivative
            difference[cases] = slopes[members[0]]
        given = without + difference
        cases = (chance > 0) & (given < without * _LEAST_SAFE_SUM)
        if cases.any() and len(members) <= _MOST_CASES:
            given[cases] = self.only(cases).joint() / chance[cases]
        return np.array(_rows(chance, given.clip(0, 1), without, difference))

    def only(self, cases: Any) -> "_Set":
        true, false = (np.ascontiguousarray(each[:, cases]) for each in (self.true, self.false))
        return self._replace(true=true, false=false)

    def scaled(self, scale: float) -> tuple[Floats, Floats]:
        true, false = self.true.copy(), self.false.copy()
        false[self.members] += true[self.members] * (1 - scale)
        true[self.members] *= scale
        return true, false

    def fading(self) -> Floats:
        """P - P0 without the subtraction: the slope, integrated as the set's events fade out."""
        total = np.zeros(self.true.shape[1])
        for point, weight in zip(*np.polynomial.legendre.leggauss(_QUADRATURE_POINTS), strict=True):
            found = self.function.sensitivity(*self.scaled((point + 1) / 2), self.budget)[1]
            total += (self.true * found.derivative)[self.members].sum(axis=0) * weight / 2
        return total

    def joint(self) -> Floats:
        """P(top and the set), without a subtraction: a term for each event that comes first."""
        true, false = self.true.copy(), self.false.copy()
        total, none_yet = np.zeros(true.shape[1]), np.ones(true.shape[1])
        for row in self.members:
            true[row], false[row] = 1, 0
            given = self.function.probability(true, false, self.budget).true
            total += none_yet * self.true[row] * given
            true[row], false[row], none_yet = 0, 1, none_yet * self.false[row]
        return total
