"""Computes a module gate by gate, where each gate's value is a few diagrams of one table."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Protocol, TypeAlias

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Indices
from ftbdd.logic.modules import Module

Value: TypeAlias = tuple[int, ...]

_FIRST_COLLECTION = 2**20
_BYTES_PER_NODE = 256
"""Ample, so that garbage is collected well before the memory runs out."""


class Collectable(Protocol):
    @property
    def size(self) -> int: ...

    def keep_only(self, references: Indices, /) -> None: ...


class GateWalk(ABC):
    never: Value
    always: Value

    def __init__(self, table: Collectable, budget: Budget) -> None:
        self.kept: Indices = np.empty(0, np.int32)
        """Further diagrams that a collection must keep, and renumbers. Negative ones are none."""
        self._store = table
        self._budget = budget
        self._ample = min(_FIRST_COLLECTION, max(1024, budget.memory.free // _BYTES_PER_NODE))
        self._collect_at = self._ample

    @abstractmethod
    def both(self, a: Value, b: Value) -> Value: ...

    @abstractmethod
    def either(self, a: Value, b: Value) -> Value: ...

    @abstractmethod
    def gate(self, node: int, inputs: list[tuple[Value, int]]) -> Value:
        """Each input comes with 1 if it is negated, and else 0."""

    def walk(
        self,
        module: Module,
        inputs: Sequence[Sequence[int]],
        values: dict[int, Value],
        level: Mapping[int, int] | Sequence[int],
    ) -> Value:
        """The module's value. `values` starts with those of its leaves."""
        highest = {leaf: level[leaf] for leaf in module.leaves}
        last_user = {each >> 1: gate for gate in module.gates for each in inputs[gate]}
        for gate in module.gates:
            self._budget.check()
            # Deepest first: each input then goes on top of the result, not through it.
            literals = sorted(inputs[gate], key=lambda each: -highest[each >> 1])
            highest[gate] = highest[literals[-1] >> 1]
            values[gate] = self.gate(gate, [(values[each >> 1], each & 1) for each in literals])
            for each in literals:
                if last_user[each >> 1] == gate:
                    values.pop(each >> 1, None)
            if self._store.size > self._collect_at:
                self._collect(values)
        return values[module.node]

    def at_least(self, needs: int, operands: list[Value]) -> Value:
        reached = [self.always] + [self.never] * needs
        for seen, operand in enumerate(operands, 1):
            self._budget.check()
            for count in range(min(needs, seen), max(0, needs - 1 - len(operands) + seen), -1):
                reached[count] = self.either(reached[count], self.both(reached[count - 1], operand))
        return reached[needs]

    def _collect(self, values: dict[int, Value]) -> None:
        kept = np.flatnonzero(self.kept > 0)
        held = [each for value in values.values() for each in value]
        references = np.array([*self.kept[kept], *held, 0], np.int32)
        self._store.keep_only(references)
        self.kept[kept] = references[: len(kept)]
        renumbered = iter(references[len(kept) :].tolist())
        for node, value in values.items():
            values[node] = tuple(next(renumbered) for _ in value)
        self._collect_at = max(self._ample, 2 * self._store.size)
