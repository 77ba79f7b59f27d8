"""The probability that an explored machine is down at a time, with its numbers known."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ftbdd.budget import Budget
from ftbdd.laws.chain import Chain
from ftbdd.laws.chains.dense import Floats, require_comparable
from ftbdd.laws.chains.solution import LARGEST_DENSE, Solution
from ftbdd.laws.dynamic._sweeps import Sweeps
from ftbdd.laws.dynamic.graph import CHOICE, DOWN, TIMED, UNKNOWN, Graph

_MOST_JUMPS_IF_SMALL, _MOST_JUMPS = 200, 3000
"""Beyond so many in the mean, the solvers for stiff chains are the quicker."""
_EDGES_AT_ONCE, _CELLS_AT_ONCE = 2**24, 2**20
_TOLERANCE_OF_EXTREMES = 1e-7


@dataclass(frozen=True, eq=False)
class PlainChain(Chain):
    """A chain whose rates are known, and which may start in several states."""

    known_rates: Any = field(kw_only=True)
    shares: Any = field(kw_only=True)

    @property
    def initial(self) -> Any:
        return self.shares

    def rates(self, arguments: Floats) -> Any:
        return self.known_rates


class Transient:
    """Results have the rows down and up, and a column for each time."""

    def __init__(self, graph: Graph, arguments: Floats) -> None:
        self.graph, self._weights = graph, graph.weights(arguments)
        leaving = np.bincount(graph.sources, self._weights, len(graph.kinds)).astype(float)
        self.pace = float(leaving[graph.kinds == TIMED].max()) or 1.0
        require_comparable(self._weights[graph.kinds[graph.sources] == TIMED], self.pace)
        parts = graph.kinds, graph.starts, graph.targets, self._weights, leaving, graph.start
        self._sweeps = Sweeps(*parts)
        self._series: dict[bool, tuple[Floats, Floats]] = {}

    def bounds(self, times: Floats, budget: Budget) -> tuple[Floats, Floats]:
        """Proved ones: what is unexplored counts either way, and a choice knows how many steps
        are still to come."""
        graph = self.graph
        if graph.has_choices or not graph.is_whole:
            return self._summed(False, times, budget), self._summed(True, times, budget)[::-1]
        most = _MOST_JUMPS if len(graph.kinds) > LARGEST_DENSE else _MOST_JUMPS_IF_SMALL
        found, is_soon = np.empty((2, len(times))), times <= most / self.pace
        found[:, is_soon] = self._summed(False, times[is_soon], budget)
        if not is_soon.all():
            sides = np.column_stack((self.plain.is_down, ~self.plain.is_down)).astype(float)
            parts = *self.plain.edges, self.plain.known_rates, self.plain.shares, sides, budget
            late = Solution(*parts).observe(times[~is_soon]).T
            found[:, ~is_soon] = late / late.sum(axis=0)
        return found, found

    def _summed(self, is_upper: bool, times: Floats, budget: Budget) -> Floats:
        """Uniformisation, until the weight that is left is lost beside the smaller result."""
        found, jumps = np.empty((2, len(times))), times * self.pace
        most = float(jumps.max(initial=0))
        count = int(min(most + 8 * math.sqrt(most) + 16, 2**40))
        while len(times):
            series = self._terms(is_upper, count, budget)[:count]
            steps, rest = np.arange(count), np.empty(len(times))
            logs = np.array([math.lgamma(each + 1) for each in range(count)])
            for part in np.array_split(
                np.arange(len(times)), 1 + len(times) * count // _CELLS_AT_ONCE
            ):
                budget.check()
                mean = np.maximum(jumps[part, None], 5e-324)
                weights = np.exp(steps * np.log(mean) - mean - logs) * (
                    (jumps[part, None] > 0) | (steps == 0)
                )
                found[:, part], rest[part] = (weights @ series).T, weights[:, -1]
            if (rest <= 1e-16 * np.maximum(found.min(axis=0), 1e-295)).all():
                break
            count += 12 + int(2 * math.sqrt(most))
        result: Floats = found / found.sum(axis=0)
        return result

    def _terms(self, is_upper: bool, count: int, budget: Budget) -> Floats:
        """For the upper bound, up comes first, since a choice makes the first value least."""
        if is_upper not in self._series:
            is_down = np.isin(np.arange(len(self.graph.kinds)), [DOWN, UNKNOWN][: 1 + is_upper])
            values = np.column_stack((is_down != is_upper, is_down == is_upper)).astype(float)
            self._series[is_upper] = values, np.empty((0, 2))
        lease = budget.lease(64 * count)
        while len(known := self._series[is_upper][1]) < count:
            budget.check()
            budget.doing("solving a Markov chain", len(known) / count)
            values = self._series[is_upper][0]
            more = np.empty(
                (min(count - len(known), 1 + _EDGES_AT_ONCE // (len(self._weights) + 1)), 2)
            )
            self._sweeps.series(values, self.pace, more)
            self._series[is_upper] = values, np.vstack((known, more))
        del lease
        return known

    def extremes(self, time: float, budget: Budget) -> Floats:
        """The least and the greatest probability over all ways to choose, which may depend on the
        time that is left. Bellman's equation, by Runge and Kutta, in ever smaller steps."""
        steps, before = 16 + int(2 * self.pace * time), np.full(2, np.nan)
        while True:
            values, span = np.zeros((len(self.graph.kinds), 2)), time / steps
            values[DOWN] = 1
            for step in range(steps):
                budget.check()
                budget.doing("finding the extremes over all orders", step / steps)
                total = slope = self._sweeps.slopes(values)
                for share, weight in (0.5, 2), (0.5, 2), (1, 1):
                    slope = self._sweeps.slopes(values + share * span * slope)
                    total = total + weight * slope
                values += span / 6 * total
            self._sweeps.slopes(values)
            found: Floats = values[self.graph.start]
            if (abs(found - before) <= _TOLERANCE_OF_EXTREMES * found).all():
                return found
            steps, before = 2 * steps, found

    @cached_property
    def plain(self) -> PlainChain:
        """Without the states that take no time. A choice takes its first way."""
        graph = self.graph
        sources, targets, rates = graph.sources, graph.targets, self._weights
        size, is_timed = len(graph.kinds), graph.kinds == TIMED
        shares = np.eye(1, size, graph.start).ravel()
        if not is_timed.all():
            from scipy import sparse

            is_first = graph.starts[sources] == np.arange(len(sources))
            rates = rates * (is_first | (graph.kinds[sources] != CHOICE))
            matrix = sparse.csr_array((rates, (sources, targets)), shape=(size, size))
            kept, passed = (sparse.diags_array(each * 1.0) for each in (is_timed, ~is_timed))
            onward = passed @ matrix + kept
            while (onward @ passed).count_nonzero():
                onward = onward @ onward
            flat, shares = (
                (kept @ matrix @ onward)[is_timed][:, is_timed].tocoo(),
                (shares @ onward)[is_timed],
            )
            sources, targets, rates = flat.row, flat.col, flat.data
        states: Any = range(len(shares))
        return PlainChain(
            states, 0, [DOWN], sources, targets, (), (), known_rates=rates, shares=shares
        )
