"""Minimal cut sets from the diagrams of a circuit's modules.

A module counts as failed when it differs from its value with no event occurred. With that
convention its cut sets can stand in for it, whether the logic is coherent or not.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Indices
from ftbdd.engines.diagrams.diagram import DiagramStage
from ftbdd.engines.sets._families import Families
from ftbdd.engines.sets.family import Family
from ftbdd.engines.threads import run_deep
from ftbdd.logic.circuit import Circuit


def nested_order(circuit: Circuit, leaves: Mapping[int, Sequence[int]]) -> list[int]:
    """All modules and variables in one order, each module followed at once by its contents."""
    order, pending = [], [circuit.root >> 1]
    while pending:
        order.append(pending.pop())
        pending += leaves.get(order[-1], ())[::-1]
    return order


class Assembly:
    """Collects each module's family, over its leaves, and joins them into one over events."""

    def __init__(self, circuit: Circuit, leaves: Mapping[int, Sequence[int]]) -> None:
        self.order = np.array(nested_order(circuit, leaves), np.int32)
        self.level = np.zeros(len(circuit), np.int32)
        self.level[self.order] = np.arange(len(self.order))
        self.at_rest = circuit.values_at_rest()
        self.family_at: Indices = np.full(len(self.order), -1, np.int32)
        self.holds_at_rest = int(self.at_rest[circuit.root >> 1]) ^ (circuit.root & 1)
        is_event = (self.order > 0) & (self.order <= circuit.variables)
        self.events: Indices = np.where(is_event, self.order - 1, 0).astype(np.int32)
        if not circuit.variables:
            self.events = self.events[:0]

    def finish(self, table: Families) -> Family:
        root = self.holds_at_rest
        if self.order[0] and not root:
            root = table.expand(table.single(0), self.family_at)
        return Family(*table.finish(root), self.events)


def minimal_cut_sets(circuit: Circuit, diagrams: DiagramStage, budget: Budget) -> Family:
    assembly = Assembly(circuit, diagrams.leaves_by_module())

    def build(budget: Budget) -> Family:
        table = Families(len(assembly.order), budget)
        if len(diagrams.layout):
            nodes = assembly.level, assembly.at_rest
            table.minimal(*diagrams, *nodes, assembly.family_at, circuit.is_coherent())
        return assembly.finish(table)

    budget.doing("finding cut sets")
    return run_deep(build, len(assembly.order), budget)
