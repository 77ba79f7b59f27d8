"""Evaluates a planned module: its branches run on all cores, or on the caller's executor."""

import math
import queue
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ftbdd.budget import Budget, core_count
from ftbdd.engines.arrays import Floats
from ftbdd.engines.function import Sensitivity
from ftbdd.engines.pivotal._tables import Tables, Workspace
from ftbdd.engines.pivotal.narrowing import Narrow
from ftbdd.engines.pivotal.pivots import Branch, restricted
from ftbdd.engines.pivotal.planning import Plan
from ftbdd.engines.remote import run_on
from ftbdd.engines.threads import run_all
from ftbdd.logic.modules import Module

T = TypeVar("T")

_DEAREST_IN_WIDE = 3e7
"""Nanoseconds. A cheaper plan affords double-double arithmetic for its backward pass."""
_WORTH_THREADS = 2e6
_SMALL_TABLES = 400
"""Bytes for each node, which a branch's size leaves out."""
_NOISE = {False: 2.0**-48, True: 2.0**-96}
"""Two conditionals this close are one value, reached with different rounding."""


class PivotalStage:
    def __init__(self, module: Module, plan: Plan) -> None:
        self._node = module.node
        self._leaves = np.array(module.leaves)
        self._narrow, self._branches = plan
        self._cost = sum(branch.cost for branch in plan.branches)
        self._last: tuple[bytes, Floats, bool] | None = None

    def forward(self, true: Floats, false: Floats, budget: Budget) -> bool:
        chances = np.array([true[self._leaves].T, false[self._leaves].T], order="C")
        # Importance follows the probability of the same case, and need not repeat it.
        last, key = self._last, chances.tobytes()
        if last is None or last[0] != key:
            work = partial(_forward, self._narrow, chances)
            parts = self._run(work, "solving branches", true.shape[1], budget)
            masses = np.minimum(1, np.sum([masses for masses, _ in parts], axis=0))
            last = self._last = key, masses, any(underflow for _, underflow in parts)
        false[self._node], true[self._node] = last[1].T
        return last[2]

    def backward(self, true: Floats, false: Floats, result: Sensitivity, budget: Budget) -> None:
        node, leaves = self._node, self._leaves
        for case in range(true.shape[1]):
            chances = np.array([true[leaves, case], false[leaves, case]])
            # The rarer outcome gives the difference most accurately, and mostly the other too.
            rare = int(true[node, case] <= false[node, case])
            given_rare, change = self._given(chances, rare, budget)
            given_common = 1 - given_rare
            top_given = result.given_false[node, case], result.given_true[node, case]
            if_rare, if_common = top_given[rare], top_given[1 - rare]
            if (if_rare * given_rare + if_common * given_common < 0.01 * if_common).any():
                given_common = self._given(chances, 1 - rare, budget)[0]
            top = np.minimum(1, if_rare * given_rare + if_common * given_common)
            result.given_false[leaves, case], result.given_true[leaves, case] = top.T
            result.derivative[leaves, case] = (
                result.derivative[node, case] * change * (2 * rare - 1)
            )

    def _given(self, chances: Floats, outcome: int, budget: Budget) -> tuple[Floats, Floats]:
        """The outcome's probability given each value of each leaf, and the difference."""
        wide = self._cost < _DEAREST_IN_WIDE
        work = partial(_backward, self._narrow, chances, outcome, wide)
        terms = np.concatenate(self._run(work, "computing importance", 3, budget), axis=2)
        given = np.minimum(1, terms.sum(axis=2))
        signed = np.concatenate((terms[:, 1], -terms[:, 0]), axis=1)
        change = np.array([math.fsum(row) for row in signed.tolist()])
        change[abs(change) <= _NOISE[wide] * given.max(axis=1)] = 0
        return given, change

    def _run(
        self, work: Callable[[Branch, Workspace, Budget], T], task: str, passes: int, budget: Budget
    ) -> list[T]:
        branches, finished = self._branches, [0.0]
        is_long = self._cost * passes > _WORTH_THREADS
        if is_long:
            budget.pause()
            budget.doing(task, 0)

        def report(number: int) -> None:
            finished[0] += branches[number].cost
            if is_long:
                budget.doing(task, min(1, finished[0] / self._cost))

        size = int(max(branch.size for branch in branches))
        if budget.executor is not None and len(branches) > 1:
            # The workers may be on this machine. Only a limit that was given can be meant for all.
            at_once = len(branches)
            if budget.memory.is_given:
                at_once = max(1, budget.memory.free // max(size, 1))
            tasks = [partial(_alone, work, branch) for branch in branches]
            return run_on(budget.executor, tasks, budget, report, at_once)
        workers = core_count() if is_long else 1
        while workers > 1 and not budget.memory.has_room(workers * size):
            workers -= 1
        lease = budget.lease(min(workers, len(branches)) * size)
        workspaces: queue.SimpleQueue[Workspace] = queue.SimpleQueue()
        for _ in range(min(workers, len(branches))):
            workspaces.put(Workspace(size + _SMALL_TABLES * len(self._narrow.rows)))

        def solve(number: int, budget: Budget) -> T:
            workspace = workspaces.get()
            try:
                return work(branches[number], workspace, budget)
            finally:
                workspaces.put(workspace)
                report(number)

        try:
            return run_all([partial(solve, n) for n in range(len(branches))], budget, 0, workers)
        finally:
            lease.resize(0)


def _alone(work: Callable[[Branch, Workspace, Budget], T], branch: Branch, budget: Budget) -> T:
    lease = budget.lease(int(branch.size))
    try:
        return work(branch, Workspace(), budget)
    finally:
        lease.resize(0)


def _tables(
    narrow: Narrow, branch: Branch, wide: bool, workspace: Workspace, budget: Budget
) -> Tables:
    budget.check()
    tree, rows, root = restricted(narrow, branch.values, branch.postfix)
    return Tables(tree, rows, narrow.variables, root, wide, workspace, budget)


def _forward(narrow: Narrow, chances: Floats, branch: Branch, *rest: Any) -> tuple[Floats, bool]:
    return _tables(narrow, branch, False, *rest).forward(chances[0], chances[1])


def _backward(
    narrow: Narrow, chances: Floats, outcome: int, wide: bool, branch: Branch, *rest: Any
) -> Floats:
    return _tables(narrow, branch, wide, *rest).backward(chances[0], chances[1], outcome)
