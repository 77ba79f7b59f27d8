"""Modules: gates that share nothing under them with the rest of a circuit.

A module is solved on its own, and is one variable to the module above it.
"""

from typing import NamedTuple

from ftbdd.logic._modules import Modules
from ftbdd.logic.circuit import Circuit

__all__ = ["Module", "Modules", "listed"]


class Module(NamedTuple):
    """`gates` ends with the module's own node. `leaves` are variables and other modules."""

    gates: list[int]
    leaves: list[int]

    @property
    def node(self) -> int:
        return self.gates[-1]

    def extract(self, whole: Circuit) -> Circuit:
        """The module as a circuit of its own, whose variable i + 1 is `leaves[i]`."""
        circuit = Circuit(len(self.leaves), whole.has_network)
        variables = range(2, 2 * len(self.leaves) + 2, 2)
        (circuit.root,) = whole.copy_into(circuit, [2 * self.node], self.leaves, variables)
        return circuit


def listed(modules: Modules) -> list[Module]:
    return [Module(*modules.nodes_of(index)) for index in range(len(modules))]
