"""The minimal cut sets of a scope without a BDD, and ever wider scopes where one is too wide."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ftbdd.budget import UNLIMITED, Budget, OutOfWorkError
from ftbdd.engines.arrays import Floats, Longs
from ftbdd.engines.sets._truncated import MAX_LOAD, Truncated
from ftbdd.engines.sets.context import Context
from ftbdd.engines.sets.family import Family, Scope, Weights
from ftbdd.engines.sets.gatewise import GateFamilies
from ftbdd.engines.sets.minimal import Assembly
from ftbdd.engines.threads import run_deep
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.from_rest import FromRest
from ftbdd.logic.modules import Module
from ftbdd.logic.orders import by_attraction, smallest_first

_FEW_GATES = 8
_GRAINS_PER_LIMIT = 128
_GRAINS_PER_EVENT = 8
"""Coarse weights share more of the cache, and fine ones let fewer needless sets through."""
_MAX_DECADES = 300
_LEADING_SETS = 20


class Found(NamedTuple):
    """All minimal cut sets of `scope`. `complete` says that there are known to be no others."""

    family: Family
    scope: Scope
    complete: bool


class Truncation:
    """Prepares a circuit once, for any number of scopes. `work` is what the last one took."""

    def __init__(
        self, circuit: Circuit, modules: list[Module], chances: Floats | None, budget: Budget
    ) -> None:
        self.chances = chances
        self.work = 0
        self._circuit = circuit
        self._modules = modules
        self._budget = budget
        self._logic = FromRest(circuit)
        self._leaves = {module.node: _ordered(circuit, module, budget) for module in modules}

    @cached_property
    def by_order(self) -> Context:
        return Context(self._logic, np.ones(self._circuit.variables, np.int64), self._budget)

    @cached_property
    def weights(self) -> Weights:
        assert self.chances is not None
        return Weights.of(self.chances)

    @cached_property
    def by_weight(self) -> Context:
        return Context(self._logic, self.weights.of_event, self._budget)

    def cut_sets(self, scope: Scope, budget: Budget, max_work: int = UNLIMITED) -> Found:
        loads, limits = self._loads_and_limits(scope)
        assembly = Assembly(self._circuit, self._leaves)

        def build(budget: Budget) -> tuple[Family, bool]:
            table = Truncated(len(assembly.order), budget)
            table.work_limit = max_work
            gates = GateFamilies(
                table, self._logic, assembly, loads.tolist(), limits.tolist(), budget
            )
            if not assembly.holds_at_rest:
                for module in self._modules:
                    gates.build(module)
            self.work = table.work
            return assembly.finish(table), table.has_cut

        rough, has_cut = run_deep(build, len(assembly.order), budget)
        family = rough.within(scope, self.chances, budget, max_work)
        self.work += len(family.rows)
        return Found(family, scope, family is rough and not has_cut)

    def _loads_and_limits(self, scope: Scope) -> tuple[Longs, Longs]:
        """Rounded so that no set of the scope is lost. A load of 0 never meets its limit."""
        loads = np.zeros((self._circuit.variables, 2), np.int64)
        limits = np.zeros((len(self._circuit), 2), np.int64)
        if scope.max_order is not None and scope.max_order < min(MAX_LOAD, len(loads)):
            loads[:, 0], limits[:, 0] = 1, scope.max_order - self.by_order.outside
        if scope.cutoff and len(loads):
            weights, limit = self.weights.of_event, self.weights.limit(scope.cutoff)
            grain = min(limit // _GRAINS_PER_LIMIT, int(np.median(weights)) // _GRAINS_PER_EVENT)
            grain = max(grain, limit // MAX_LOAD + 1)
            loads[:, 1], limits[:, 1] = weights // grain, (limit - self.by_weight.outside) // grain
        return loads.clip(max=MAX_LOAD + 1), limits.clip(min=-1)


class Deepening:
    """Works towards a scope in steps of order, or of the cut-off's power of ten.

    `found` is the last step that was finished.
    """

    def __init__(self, truncation: Truncation, goal: Scope) -> None:
        self.found: Found | None = None
        self._truncation = truncation
        self._goal = goal
        self._stride = 1
        self._work = 0
        self._by_order = truncation.chances is None or (
            goal.max_order is not None and not goal.cutoff
        )
        if self._by_order:
            self._depth = truncation.by_order.lightest
        else:
            lightest = truncation.by_weight.lightest / truncation.weights.scale
            self._depth = min(_MAX_DECADES, math.ceil(lightest / math.log(10)))

    def reach(self, budget: Budget, max_work: int = UNLIMITED) -> Found:
        """The sets of the goal. After an error, a new call goes on from the last step."""
        while True:
            scope = self._scope()
            found = self._truncation.cut_sets(scope, budget, max_work)
            if scope == self._goal or found.complete:
                return found._replace(scope=self._goal)
            before, self._work = self._work, self._truncation.work
            is_slow = self._work < 2 * before + 1000
            self._stride = 2 * self._stride if is_slow else max(1, self._stride // 2)
            self._depth += self._stride
            self.found = found

    def reach_leading(self, budget: Budget, max_work: int) -> Found:
        """As `reach`, but the work has no limit until there are some sets to show."""
        while True:
            try:
                return self.reach(budget, max_work)
            except OutOfWorkError:
                counts = self.found.family.count_by_order(budget) if self.found else {}
                if sum(counts.values()) >= _LEADING_SETS:
                    raise
                if self._stride > 1:
                    self._depth -= self._stride // 2
                    self._stride -= self._stride // 2
                else:
                    max_work = min(4 * max_work, UNLIMITED)

    def _scope(self) -> Scope:
        order, cutoff = self._goal
        if self._by_order:
            is_last = self._depth >= (MAX_LOAD if order is None else order)
            return self._goal if is_last else Scope(self._depth, cutoff)
        step = float(f"1e-{self._depth}")
        is_last = self._depth > _MAX_DECADES or step <= (cutoff or 0)
        return self._goal if is_last else Scope(order, step)


def _ordered(circuit: Circuit, module: Module, budget: Budget) -> list[int]:
    budget.check()
    if len(module.gates) == 1:
        return module.leaves
    heuristic = smallest_first if len(module.gates) < _FEW_GATES else by_attraction
    return [module.leaves[variable - 1] for variable in heuristic(module.extract(circuit))]
