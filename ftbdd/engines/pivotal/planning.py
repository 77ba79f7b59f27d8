"""Plans a module step by step, with an effort that grows with what the plan would cost."""

import math
from functools import partial
from typing import NamedTuple

from ftbdd.budget import Budget, OutOfWorkError
from ftbdd.engines.arrays import Indices
from ftbdd.engines.pivotal.elimination import least_fill_order, tree_from_order
from ftbdd.engines.pivotal.narrowing import Narrow, Sketch
from ftbdd.engines.pivotal.pivots import SWEEP_COST, Branch, Split, split, whole
from ftbdd.engines.threads import run_all
from ftbdd.logic.circuit import Circuit

_ORDER_COST = 80_000
"""Nominal nanoseconds for each factor."""
_SWEEPS_OF_ROUNDS = (1000, 3000, 3000, 6000)
_SEARCH_SHARES = (0.3, 0.01, 1e-3, 1e-4)
"""A round of new starts is run if it costs less than this share of the best tree. Pivots gain
more than long searches do, so only very dear trees get the later rounds."""
_AT_ONCE = 2
"""This is not the number of cores, so that the plan is the same on every machine."""
_SHARE_OF_MEMORY = 0.4
_MOST_ROOM = 2**29
"""Larger tables would gain nothing, since pivots are cheap and memory is slow."""


class Plan(NamedTuple):
    """The branches, the dearest first, exclude each other and cover every case."""

    narrow: Narrow
    branches: list[Branch]

    @property
    def summary(self) -> str:
        pivots = max(branch.pivots for branch in self.branches)
        seconds = sum(branch.cost for branch in self.branches) / 1e9
        return (
            f"branches: {len(self.branches):,}, of up to {pivots} pivots; "
            f"estimated {seconds:.2g} s on one core"
        )


class Planner:
    """First searches for a join tree, and then splits the dearest branch, again and again.

    `cost` is that of the plan as it stands, and `spent` that of planning, in nominal nanoseconds.
    The cost is infinite if the circuit is too wide to plan at all.
    """

    def __init__(self, circuit: Circuit, budget: Budget) -> None:
        self._sketch = Sketch(circuit)
        self._best: Indices | None = None
        self._rounds = list(zip(_SWEEPS_OF_ROUNDS, _SEARCH_SHARES, strict=True))
        self._open: list[Branch] = []
        self._lease = budget.lease()
        self._narrow: Narrow | None = None
        self._branches: list[Branch] = []
        self.cost = math.inf
        self.spent = 0.0
        self._search(range(1), 0, budget)

    @property
    def is_finished(self) -> bool:
        return self._narrow is not None and not self._open

    def plan(self) -> Plan:
        assert self._narrow is not None
        return Plan(self._narrow, sorted(self._branches, key=lambda branch: -branch.cost))

    def finish(self, budget: Budget) -> Plan:
        if self.cost == math.inf:
            raise OutOfWorkError("the logic is too wide for pivotal decomposition")
        while not self.is_finished:
            self.improve(budget)
        return self.plan()

    def improve(self, budget: Budget) -> None:
        assert self._best is not None
        if self.cost > self.spent:  # Else the exact answer is near.
            budget.pause()
        if self._narrow is not None:
            self._split(self._narrow, budget)
        elif self._rounds and self._effort(self._rounds[0][0]) < self._rounds[0][1] * self.cost:
            first = _AT_ONCE * len(self._rounds)
            self._search(range(first, first + _AT_ONCE), self._rounds.pop(0)[0], budget)
        else:
            narrow = self._sketch.narrow(self._best)
            self._open, self._narrow = [whole(narrow, budget)], narrow
            self.cost = self._open[0].cost

    def _effort(self, sweeps: int) -> float:
        return _AT_ONCE * len(self._sketch.scopes) * (_ORDER_COST + sweeps * SWEEP_COST)

    def _search(self, seeds: range, sweeps: int, budget: Budget) -> None:
        budget.doing("planning")
        self.spent += self._effort(sweeps) * len(seeds) / _AT_ONCE
        for cost, postfix in run_all([partial(self._start, s, sweeps) for s in seeds], budget):
            if cost < self.cost:
                self.cost, self._best = cost, postfix

    def _start(self, seed: int, sweeps: int, budget: Budget) -> tuple[float, Indices | None]:
        scopes = self._sketch.scopes
        order = least_fill_order(scopes, seed, budget.check)
        if order is None:
            return math.inf, None
        tree = self._sketch.tree(tree_from_order(scopes, order, len(scopes) - 1))
        if tree.too_wide:
            return math.inf, None
        tree.anneal(sweeps, 1, 1 / 6, seed, budget)
        affordable = 0.1 * tree.measure()[0] / (SWEEP_COST * len(scopes))
        tree.anneal(int(min(affordable, 200 + sweeps // 10)), 1 / 6, 1 / 50, seed, budget)
        return tree.measure()[0], tree.postfix()

    def _split(self, narrow: Narrow, budget: Budget) -> None:
        budget.doing("choosing pivots")
        count = max(_AT_ONCE, len(self._open) // 8)
        chosen = self._open[:count]
        held = (len(self._branches) + len(self._open) + count) * (9 * len(narrow.rows) + 400)
        self._lease.resize(max(0, held - 2**24))
        # Diagrams that compete for the memory now are gone before any branch runs.
        room = max(branch.size for branch in chosen)
        if not budget.memory.has_room(_AT_ONCE * room):
            room = (budget.memory.free + budget.memory.used) * _SHARE_OF_MEMORY
        room = min(room, _MOST_ROOM)
        tasks = [partial(split, narrow, branch, room) for branch in chosen]
        splits: list[Split] = run_all(tasks, budget, workers=None if chosen[0].cost > 1e6 else 1)
        del self._open[:count]
        for branch, (parts, effort) in zip(chosen, splits, strict=True):
            self.spent += effort
            self._branches += [branch] * (parts is None)
            self._open += parts or ()
        self._open.sort(key=lambda branch: -branch.cost)
        self.cost = sum(branch.cost for branch in self._open + self._branches)
