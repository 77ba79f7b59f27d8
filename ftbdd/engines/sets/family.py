"""A finished family of sets of events: counted, summed, restricted and listed on its diagram."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ftbdd.budget import UNLIMITED, Budget
from ftbdd.engines.arrays import Floats, Indices, Longs
from ftbdd.engines.sets import _census
from ftbdd.engines.sets._families import Families
from ftbdd.engines.threads import ahead, run_deep

CUTOFF_TOLERANCE = 1e-12
_BLOCK = 2**14
_FIRST_BATCH = 1024
_BATCH_BYTES = 128 * 2**20


class Block(NamedTuple):
    """Set i is `members[starts[i] : starts[i + 1]]`, ascending."""

    starts: Longs
    members: Indices

    def products(self, factors: Floats) -> Floats:
        return _census.products(self.starts, self.members, factors)

    def chosen(self, positions: Longs) -> "Block":
        return Block(*_census.arrange(self.starts, self.members, positions))

    @staticmethod
    def joined(blocks: Sequence["Block"]) -> "Block":
        sizes = np.concatenate([[0], *(np.diff(each.starts) for each in blocks)])
        members = [each.members[: each.starts[-1]] for each in blocks]
        return Block(np.cumsum(sizes), np.concatenate(members))


class Weights(NamedTuple):
    """-log of each event's probability in fixed point, so that sums, and ties, are exact."""

    of_event: Longs
    scale: float

    @classmethod
    def of(cls, probabilities: Floats) -> "Weights":
        possible = probabilities > 0
        logs = -np.log(probabilities, where=possible, out=np.zeros(len(probabilities)))
        scale = 2.0 ** (60 - np.ceil(np.log2(logs.sum() + 1024)))
        weights = np.rint(logs * scale).astype(np.int64)
        weights[~possible] = _census.HEAVIEST
        return cls(weights, scale)

    def limit(self, cutoff: float) -> int:
        return int((CUTOFF_TOLERANCE - np.log(cutoff)) * self.scale)


class Scope(NamedTuple):
    """The sets of at most `max_order` events, and of a probability from `cutoff` up."""

    max_order: int | None = None
    cutoff: float | None = None


class Family(NamedTuple):
    """A zero-suppressed diagram. `events[level]` is the level's event, counted from 0.

    A level that no node has may map to any event.
    """

    rows: Indices
    root: int
    events: Indices

    def count_by_order(self, budget: Budget) -> dict[int, int]:
        return _census.count_by_order(self.rows, self.root, budget)

    def holds(self, members: Collection[int]) -> bool:
        node, left = self.root, len(members)
        while node > 1:
            level, low, high = self.rows[node].tolist()
            node, left = (high, left - 1) if self.events[level] in members else (low, left)
        return node == 1 and not left

    def sum_of_products(self, factors: Floats) -> float:
        return _census.sum_of_products(self.rows, self.root, factors[self.events])

    def weight_range(self, weights: Longs) -> tuple[int, int]:
        lightest, heaviest = _census.weight_ranges(self.rows, weights[self.events])
        return int(lightest[self.root]), int(heaviest[self.root])

    def restrict(
        self, weights: Longs, limit: int, budget: Budget, max_work: int = UNLIMITED
    ) -> "Family":
        """The sets whose events weigh at most `limit` together; this very family if all do."""
        weights = weights[self.events]
        lightest, heaviest = _census.weight_ranges(self.rows, weights)
        if heaviest[self.root] <= limit:
            return self

        def copy(budget: Budget) -> Family:
            table = Families(len(self.events), budget)
            table.work_limit = max_work
            root = table.restrict(self.rows, self.root, weights, lightest, heaviest, limit)
            return Family(*table.finish(root), self.events)

        return run_deep(copy, len(self.events), budget)

    def within(
        self, scope: Scope, chances: Floats | None, budget: Budget, max_work: int = UNLIMITED
    ) -> "Family":
        """The sets of the scope; this very family if that is all of them."""
        family = self
        if scope.max_order is not None:
            ones = np.ones(self.events.max(initial=0) + 1, np.int64)
            family = family.restrict(ones, min(scope.max_order, len(self.events)), budget, max_work)
        if scope.cutoff:
            assert chances is not None
            weights = Weights.of(chances)
            family = family.restrict(
                weights.of_event, weights.limit(scope.cutoff), budget, max_work
            )
        return family

    def lightest_first(self, weights: Longs, count: int, budget: Budget) -> Iterator[Block]:
        """The `count` lightest sets, ties in a fixed order, in blocks of bounded size."""
        batches = partial(self._batches, weights, count)
        for starts, members, order in ahead(batches, budget) if count > _BLOCK else batches(budget):
            for first in range(0, len(order), _BLOCK):
                budget.check()
                yield Block(*_census.arrange(starts, members, order[first : first + _BLOCK]))
            del starts, members, order

    def _batches(
        self, weights: Longs, count: int, budget: Budget
    ) -> Iterator[tuple[Longs, Indices, Longs]]:
        """Sets and their order. One walk finds a batch's last weight, and a second collects it."""
        largest = self.weight_range(np.ones_like(weights))[1]
        weights = weights[self.events]
        ranges = _census.weight_ranges(self.rows, weights)
        shape = self.rows, self.root, self.events, weights, ranges
        room = _BATCH_BYTES if count <= _FIRST_BATCH else min(_BATCH_BYTES, budget.memory.free)
        capacity = max(16, room // (64 + 8 * max(largest, 0)))
        size, lowest, skip = _FIRST_BATCH, 0, 0
        while count:
            size = min(size, count, capacity)
            scout = _census.Walk(*shape, lowest, skip, _census.HEAVIEST, UNLIMITED)
            highest, ties = _last_weight(scout, size, budget)
            found = np.empty(size, np.int64)
            starts, members = np.zeros(size + 1, np.int64), np.empty(size * largest, np.int32)
            _census.Walk(*shape, lowest, skip, highest, ties).take(found, starts, members, budget)
            yield starts, members, np.argsort(found, kind="stable")
            del found, starts, members
            lowest, skip = highest, ties + (skip if highest == lowest else 0)
            count -= size
            size *= 32


def _last_weight(walk: _census.Walk, size: int, budget: Budget) -> tuple[int, int]:
    """The weight of the walk's `size`-th lightest set, and how many up to it weigh the same."""
    weights = np.empty(2 * size, np.int64)
    filled = walk.take(weights, None, None, budget)
    while True:
        weights[:filled].partition(size - 1)
        last = int(weights[size - 1])
        walk.highest = last - 1
        more = walk.take(weights[size:], None, None, budget)
        if not more:
            return last, int(np.count_nonzero(weights[:size] == last))
        filled = size + more
        budget.check()
