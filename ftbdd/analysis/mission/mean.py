"""Means over the mission, as weighted sums over times that are chosen for the curves at hand."""

from collections.abc import Callable, Iterator

import numpy as np

from ftbdd.analysis.mission.panels import TOO_MANY_TESTS, edges_of
from ftbdd.analysis.mission.quadrature import nodes
from ftbdd.analysis.mission.timing import processes_under
from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.function import CompiledFunction
from ftbdd.errors import LimitError
from ftbdd.model.values import Valuation

_CELLS_AT_ONCE, _TIMES_AT_ONCE = 2**19, 2**13
_POWERS = np.array([1, 3, 8])[:, None, None]
"""Times that suit these powers of each event's curve suit products of the curves too."""


class Mission:
    """The weights add up to 1. With a `function`, the times follow the top's own curve as well."""

    def __init__(
        self, top: Top, overrides: Overrides, function: CompiledFunction | None, budget: Budget
    ) -> None:
        self._top, self._overrides, self._budget = top, overrides, budget
        processes = processes_under(top, overrides, budget)
        self.moving = list(processes)
        self.times, self.weights = np.array([float(top.settings.time)]), np.ones(1)
        if not (processes and top.settings.time):
            return
        edges = edges_of(processes.values(), float(top.settings.time))
        if edges is None:
            raise LimitError(TOO_MANY_TESTS)
        peaks = np.max([true[self.moving].max(axis=1) for true, _ in self.chances(edges)], axis=0)
        scales = np.maximum(peaks, 1e-250)[:, None]

        def curves(times: Floats) -> Floats:
            parts = []
            for true, false in self.chances(times):
                shapes = true[self.moving] / scales
                own = function.probability(true, false, budget)[:2] if function else ()
                parts.append(
                    np.vstack([((2 * shapes / (1 + shapes)) ** _POWERS).sum(axis=1), *own])
                )
            return np.hstack(parts)

        if (found := nodes(curves, edges)) is None:
            raise LimitError("the mean over the mission cannot be found within floating point")
        self.times, self.weights = found[0], found[1] / found[1].sum()

    def chances(self, times: Floats) -> Iterator[tuple[Floats, Floats]]:
        """Those of the top's events, for some of the times after another."""
        top, (events, _, parameters, *_) = self._top, self._overrides
        step = min(_TIMES_AT_ONCE, max(1, _CELLS_AT_ONCE // (len(top.events) + 1)))
        for start in range(0, len(times), step):
            self._budget.check()
            self._budget.doing("averaging over the mission", start / len(times))
            part = times[start : start + step]
            valuation = Valuation(top.definitions, part, parameters, None, self._budget)
            yield top.data.chances_from(valuation, events, len(part))

    def mean(self, measure: Callable[[Floats, Floats], Floats]) -> Floats:
        """`measure` takes the events' chances, and gives an array whose last axis is the cases."""
        total, done = np.zeros(()), 0
        for true, false in self.chances(self.times):
            weights = self.weights[done : (done := done + true.shape[1])]
            total = total + measure(true, false) @ weights
        return total
