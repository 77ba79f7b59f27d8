"""The compiled function: what every engine makes, and all that the analyses know of engines.

Arrays have a row for each variable or node, and a column for each case. The probabilities of
true and of false travel side by side, so that neither is ever found by subtraction.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.logic.circuit import Circuit

_CELLS_AT_ONCE = 2**19
_SMALLEST_ACCURATE = 1e-295


class Outcome(NamedTuple):
    """`underflow`: some case is too small for floating point, and so inaccurate or zero."""

    true: Floats
    false: Floats
    underflow: bool


class Sensitivity(NamedTuple):
    """The top's probability given each value of a variable, and the difference of the two."""

    given_true: Floats
    given_false: Floats
    derivative: Floats


class Stage(Protocol):
    """Solves one or more modules."""

    def forward(self, true: Floats, false: Floats, budget: Budget) -> bool:
        """Fills the modules' rows from their leaves' rows. Says whether a product underflowed."""

    def backward(self, true: Floats, false: Floats, result: Sensitivity, budget: Budget) -> None:
        """Fills the leaves' rows of `result` from the modules' rows."""


class CompiledFunction:
    def __init__(self, circuit: Circuit, stages: Sequence[Stage]) -> None:
        self._variables = slice(1, circuit.variables + 1)
        self._nodes = len(circuit)
        self._root = circuit.root
        self._stages = stages
        self._unused = ~circuit.is_used()

    def probability(self, true: Floats, false: Floats, budget: Budget) -> Outcome:
        top = np.empty((2, true.shape[1]))
        underflow = False
        for cases in self._batches(true):
            values, lost = self._forward(true[:, cases], false[:, cases], budget)
            top[:, cases] = self._top(values)
            underflow |= lost and bool(top[0, cases].min() < _SMALLEST_ACCURATE)
        return Outcome(top[0], top[1], underflow)

    def sensitivity(
        self, true: Floats, false: Floats, budget: Budget
    ) -> tuple[Floats, Sensitivity]:
        """The top's probability, and how it depends on each variable."""
        top = np.empty(true.shape[1])
        whole = np.empty((3, *true.shape))
        negated = self._root & 1
        for cases in self._batches(true):
            values, _ = self._forward(true[:, cases], false[:, cases], budget)
            top[cases] = self._top(values)[0]
            part = np.zeros((3, *values[0].shape))
            part[:, self._root >> 1] = [[1 - negated], [negated], [1 - 2 * negated]]
            for stage in reversed(self._stages):
                stage.backward(values[0], values[1], Sensitivity(*part), budget)
            whole[:, :, cases] = part[:, self._variables]
        whole[:2, self._unused] = top
        return top, Sensitivity(*whole)

    def slopes(self, true: Floats, false: Floats, budget: Budget) -> Floats:
        """The derivative by each variable's probability, with all the others held."""
        return self.sensitivity(true, false, budget)[1].derivative

    def _batches(self, true: Floats) -> Iterator[slice]:
        step = max(1, _CELLS_AT_ONCE // self._nodes)
        return (slice(start, start + step) for start in range(0, true.shape[1], step))

    def _forward(self, true: Floats, false: Floats, budget: Budget) -> tuple[Floats, bool]:
        values = np.empty((2, self._nodes, true.shape[1]))
        values[0, 0], values[1, 0] = 0, 1
        values[0, self._variables], values[1, self._variables] = true, false
        underflow = False
        for stage in self._stages:
            underflow |= stage.forward(values[0], values[1], budget)
        return values, underflow

    def _top(self, values: Floats) -> Floats:
        node = values[:, self._root >> 1]
        return node[::-1] if self._root & 1 else node
