"""Cut sets by their means over the mission.

The mean of a product is no product, so the diagram cannot rank by it. It ranks by a product that
is never less (Hölder's inequality), and a set is given out once no later one can pass it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ftbdd.analysis.cut_sets.sums import min_cut_upper_bound
from ftbdd.analysis.mission.mean import Mission
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats, Longs, rounded
from ftbdd.engines.sets.family import CUTOFF_TOLERANCE, Block, Family, Scope, Weights
from ftbdd.model.definitions import BasicEvent
from ftbdd.model.values import Valuation

_ACCURACY = 1e-9


class Courses:
    """The chances of a top's events, and of their absence ("~name"), at the mission's times."""

    def __init__(self, top: Top, budget: Budget) -> None:
        self._top, self._budget = top, budget
        self._mission = mission = Mission(top, top.overrides, None, budget)
        self._lease = budget.lease(48 * len(mission.moving) * len(mission.times))
        parts = [np.array(each)[:, mission.moving] for each in mission.chances(mission.times)]
        true, false = np.concatenate(parts, axis=-1)
        names = [top.events[row].name for row in mission.moving]
        self._by_name = dict(zip([f"~{name}" for name in names], false, strict=True))
        self._by_name |= {event.name: None for event in top.events}
        self._by_name |= dict(zip(names, true, strict=True))

    def peaks(self, names: Sequence[str], chances: Floats) -> Floats:
        rows, table = self._of(names)
        peaks = chances.copy()
        peaks[rows] = table.max(axis=0, initial=0)
        return peaks

    def ranking(
        self, family: Family, names: Sequence[str], chances: Floats, cutoff: float | None
    ) -> "MeanRanking":
        rows, table = self._of(names)
        weights, is_moving = self._mission.weights, np.isin(np.arange(len(names)), rows)
        power = max(1, family.weight_range(is_moving.astype(np.int64))[1]) if len(rows) else 1
        bounds, peaks = chances.copy(), np.maximum(table.max(axis=0, initial=0), 1e-300)
        bounds[rows] = np.minimum(peaks * (weights @ (table / peaks) ** power) ** (1 / power), 1)
        least = Scope(None, cutoff and cutoff * (1 - _ACCURACY))
        candidates = family.within(least, bounds, self._budget)
        return MeanRanking(candidates, bounds, rows, table, weights, cutoff or 0.0)

    def _of(self, names: Sequence[str]) -> tuple[Longs, Floats]:
        """The positions of those that depend on the time, and their chances, time by time."""
        found = {row: each for row, each in enumerate(map(self._course, names)) if np.ndim(each)}
        table = np.array(list(found.values())).reshape(len(found), len(self._mission.times))
        return np.array(list(found), np.int64), np.ascontiguousarray(table.T)

    def _course(self, name: str) -> Any:
        definitions, overrides = self._top.definitions, self._top.overrides
        event = definitions.events.get(name)
        if name in self._by_name or name in overrides.events or not isinstance(event, BasicEvent):
            return self._by_name.get(name)
        # A rule has added it.
        return Valuation(definitions, self._mission.times, overrides.parameters).chances(event)[0]


@dataclass(frozen=True, eq=False)
class MeanRanking:
    """The sets of `family` whose mean reaches `cutoff`. `table` has a row for each time."""

    family: Family
    bounds: Floats
    moving: Longs
    table: Floats
    weights: Floats
    cutoff: float

    def sums(self, budget: Budget) -> tuple[dict[int, int], float, float]:
        """The counts by order, and the means of the rare-event sum and the min-cut upper bound."""
        by_order, sums = self.family.count_by_order(budget), np.zeros((2, len(self.weights)))
        if not self.cutoff:
            for time, chances in enumerate(self._instants(budget)):
                mcub = min_cut_upper_bound(self.family, chances, sum(by_order.values()), budget)
                sums[:, time] = self.family.sum_of_products(chances), mcub
            return by_order, float(sums[0] @ self.weights), float(sums[1] @ self.weights)
        orders: Counter[int] = Counter()
        for block, _, _ in self._unranked(budget):
            orders.update(np.diff(block.starts).tolist())
            for time, chances in enumerate(self._instants(budget)):
                products = block.products(chances)
                with np.errstate(divide="ignore"):
                    sums[:, time] += products.sum(), np.log1p(-products).sum()
        mcub = float(-np.expm1(sums[1]) @ self.weights) + 0.0
        return dict(sorted(orders.items())), float(sums[0] @ self.weights), mcub

    def blocks(self, count: int, budget: Budget) -> Iterator[tuple[Block, Floats]]:
        blocks, values, held, lease = list[Block](), list[Floats](), 0, budget.lease()
        for block, means, later in self._unranked(budget) if count else ():
            blocks.append(block)
            values.append(means)
            size = sum(map(len, values))
            lease.resize(64 * size + 16 * sum(len(each.members) for each in blocks))
            if later and size < 2 * held and count > held:
                continue  # Sorting at each block would take quadratic time.
            block, means = Block.joined(blocks), np.concatenate(values)
            order = np.argsort(-rounded(means), kind="stable")[:count]
            ready = int(np.count_nonzero(means[order] >= later * (1 - _ACCURACY)))
            if ready:
                yield block.chosen(order[:ready]), np.minimum.accumulate(means[order[:ready]])
            if not (count := count - ready):
                return
            blocks, values = [block.chosen(order[ready:])], [means[order[ready:]]]
            held = len(order) - ready

    def value_of(self, members: list[int]) -> float | None:
        """That of a set of the family, or None if it is below the cut-off."""
        fixed = self.bounds[np.setdiff1d(members, self.moving).astype(int)].prod()
        curve = self.table[:, np.isin(self.moving, members)].prod(axis=1)
        mean = float(fixed * curve @ self.weights)
        return mean if mean >= self.cutoff * (1 - CUTOFF_TOLERANCE) else None

    def _unranked(self, budget: Budget) -> Iterator[tuple[Block, Floats, float]]:
        """Sets and their means, with a bound on the means of all later ones."""
        left = sum(self.family.count_by_order(budget).values())
        for block in self.family.lightest_first(Weights.of(self.bounds).of_event, left, budget):
            means = np.zeros(len(block.starts) - 1)
            for weight, chances in zip(self.weights, self._instants(budget), strict=True):
                means += weight * block.products(chances)
            left -= len(means)
            kept = np.flatnonzero(means >= self.cutoff * (1 - CUTOFF_TOLERANCE))
            later = block.products(self.bounds)[-1] * bool(left)
            yield block.chosen(kept), np.minimum(means[kept], 1), later

    def _instants(self, budget: Budget) -> Iterator[Floats]:
        chances = self.bounds.copy()
        for row in self.table:
            budget.check()
            chances[self.moving] = row
            yield chances
