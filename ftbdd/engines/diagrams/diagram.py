"""The flat diagram that every BDD engine ends in, and its evaluation."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats, Indices, Longs
from ftbdd.engines.diagrams import _evaluate
from ftbdd.engines.function import Sensitivity
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.modules import Module


class Diagram(NamedTuple):
    """The BDD of a module.

    `rows` holds (level, low, high) for each node, children first. Row 0 is the constant false,
    at the level below the last. A reference is twice a row, plus one if negated. `order` gives
    each level's position among the module's leaves.
    """

    rows: Indices
    root: int
    order: Sequence[int]

    def leaves_by_level(self, module: Module) -> list[int]:
        return [module.leaves[position] for position in self.order]


def conjunction(circuit: Circuit, module: Module) -> Diagram:
    """The diagram of a module that is one AND gate. It is a chain, and needs no engine."""
    inputs = circuit.inputs[module.node]
    rows, rest = [(len(inputs), 0, 0)], 1
    for level in reversed(range(len(inputs))):
        rows.append((level, rest, 0) if inputs[level] & 1 else (level, 0, rest))
        rest = 2 * len(rows) - 2
    return Diagram(np.array(rows, np.int32), rest, range(len(inputs)))


class DiagramStage(NamedTuple):
    """A run of modules with diagrams, packed so that one kernel call takes them all.

    `leaves` has each module's by level. `_evaluate` describes the `layout`.
    """

    rows: Indices
    leaves: Indices
    layout: Longs

    @classmethod
    def of(cls, modules: list[Module], diagrams: list[Diagram]) -> "DiagramStage":
        leaves = chain.from_iterable(map(Diagram.leaves_by_level, diagrams, modules))
        rows = np.concatenate([e.rows for e in diagrams]) if diagrams[1:] else diagrams[0].rows
        sizes = np.array([(len(each.rows), len(each.order)) for each in diagrams])
        ends = [(each.root, module.node) for each, module in zip(diagrams, modules, strict=True)]
        layout = np.hstack((np.cumsum(sizes, axis=0) - sizes, sizes, ends)).astype(np.int64)
        return cls(rows, np.fromiter(leaves, np.int32), layout)

    def leaves_by_module(self) -> dict[int, list[int]]:
        leaves = self.leaves.tolist()
        return {
            node: leaves[first : first + count]
            for _, first, _, count, _, node in self.layout.tolist()
        }

    def forward(self, true: Floats, false: Floats, budget: Budget) -> bool:
        return _evaluate.forward(*self, true, false, budget)

    def backward(self, true: Floats, false: Floats, result: Sensitivity, budget: Budget) -> None:
        outputs = result.given_true, result.given_false, result.derivative
        _evaluate.backward(*self, true, false, *outputs, budget)
