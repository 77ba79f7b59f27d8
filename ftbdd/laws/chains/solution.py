"""One chain with its rates known: where it is at a time, and where it ends up."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ftbdd.budget import Budget
from ftbdd.laws.chains.dense import Floats, distributions, require_comparable

if TYPE_CHECKING:
    from ftbdd.laws.chains.elimination import Occupancy
    from ftbdd.laws.chains.sparse import March

LARGEST_DENSE = 300
_CELLS_AT_ONCE = 2**20
_NEVER = 1e-280
"""A rate of stopping so low that the chain has long settled by then, relative to its fastest."""
_SMALLEST_LIMIT = 1e-250
"""A smaller share of the time may come from before the chain had settled."""


class Solution:
    """Transition i leads from `sources[i]` to `targets[i]`. `start` is a distribution.

    Each column of `observers` gives a weight to each state; `observe` follows their means. The
    first two mark the down and the up states, whose probabilities are kept accurate.
    """

    def __init__(
        self,
        sources: Any,
        targets: Any,
        rates: Floats,
        start: Floats,
        observers: Floats,
        budget: Budget,
    ) -> None:
        self._edges = sources[rates > 0], targets[rates > 0]
        self._pace = 1.02 * np.bincount(sources, rates, len(start)).max() or 1.0
        require_comparable(rates, self._pace)
        self._rates = rates[rates > 0]
        self._start, self.observers, self._budget = start, observers, budget

    def observe(self, times: Floats) -> Floats:
        """A row for each time, and a column for each observer."""
        if len(self._start) > LARGEST_DENSE:
            with np.errstate(over="ignore"):
                return self._march.observe(times * self._pace)
        parts = np.array_split(times, 1 + len(times) * len(self._start) // _CELLS_AT_ONCE)
        return np.concatenate([self._dense(part) @ self.observers for part in parts])

    def distribution(self, time: float) -> Floats:
        if len(self._start) > LARGEST_DENSE:
            return self._march.distribution(time * self._pace)
        return self._dense(np.array([time])).ravel()

    @cached_property
    def occupancy(self) -> Floats:
        """In proportion to the time spent in each state, over an all but endless run."""
        return self._endless(self._start)

    @cached_property
    def _endless(self) -> "Occupancy":
        from ftbdd.laws.chains.elimination import Occupancy

        return Occupancy(self._matrix, _NEVER, self._budget)

    @cached_property
    def settles(self) -> bool:
        """Whether the chain reaches its limit within a time that floating point can hold."""
        passing = self.occupancy[self.closed_classes < 0].sum()
        return bool(passing < 1e-12 * self.occupancy.sum())

    @cached_property
    def limit(self) -> Floats:
        """If the chain never `settles`, this is only where it lingers."""
        lasting = np.where((self.closed_classes >= 0) | (not self.settles), self.occupancy, 0)
        total = lasting.sum()
        return np.where(lasting > _SMALLEST_LIMIT * total, lasting / total, 0)

    @cached_property
    def closed_classes(self) -> Any:
        """For each state, the number of the set that it is never to leave; -1 if it has none."""
        from scipy.sparse.csgraph import connected_components

        classes = connected_components(self._matrix, connection="strong")[1]
        sources, targets = (classes[ends] for ends in self._edges)
        return np.where(np.isin(classes, sources[sources != targets]), -1, classes)

    @cached_property
    def reachable(self) -> Any:
        from scipy.sparse.csgraph import dijkstra

        starts = np.flatnonzero(self._start)
        return np.isfinite(dijkstra(self._matrix, indices=starts, unweighted=True, min_only=True))

    @cached_property
    def _matrix(self) -> Any:
        from scipy.sparse import csr_array

        edges = tuple(ends.astype(np.int32) for ends in self._edges)
        return csr_array((self._rates / self._pace, edges), shape=(len(self._start),) * 2)

    @cached_property
    def _march(self) -> "March":
        from ftbdd.laws.chains.elimination import expected_work
        from ftbdd.laws.chains.sparse import March

        def limit() -> "tuple[Floats, Occupancy]":
            return self.limit, self._endless

        work = expected_work(self._matrix)

        def limit_work() -> float:
            return 0 if "_endless" in vars(self) else work

        return March(self._matrix, self._start, self.observers, limit, limit_work, self._budget)

    def _dense(self, times: Floats) -> Floats:
        rates = np.zeros((len(self._start),) * 2)
        np.add.at(rates, self._edges, self._rates)
        result: Floats = distributions(rates[None], self._start, times[None], self._budget)[0]
        return result


def observe_cases(
    sources: Any,
    targets: Any,
    rates: Floats,
    start: Floats,
    observers: Floats,
    times: Floats,
    budget: Budget,
) -> Floats:
    """`Solution.observe` where each time has its own row of `rates`."""
    size, result = len(start), np.empty((len(times), observers.shape[1]))
    step = 1 if size > LARGEST_DENSE else _CELLS_AT_ONCE // size**2
    for first in range(0, len(times), step):
        cases = slice(first, first + step)
        if size > LARGEST_DENSE:
            solution = Solution(sources, targets, rates[first], start, observers, budget)
            result[cases] = solution.observe(times[cases])
        else:
            matrices = np.zeros((len(times[cases]), size, size))
            np.add.at(matrices.transpose(1, 2, 0), (sources, targets), rates[cases].T)
            states = distributions(matrices, start, times[cases, None], budget)
            result[cases] = states[:, 0] @ observers
    return result
