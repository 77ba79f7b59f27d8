"""Finds which inputs of a wide gate belong together.

Merging nested gates puts the accidents of many units under one gate. They must be taken unit by
unit all the same. The units show up as connected parts, once the hubs are left out: the wide
gates, and the events that nearly everything uses.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from ftbdd.logic.circuit import Circuit

_HUB_SIZES = (16, 128, 1024)
_WIDE = 24


class Neighbourhoods:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit

    def sorted(self, nodes: list[int], rank: Callable[[int], Any]) -> list[int]:
        """By rank; but of many nodes, each is followed at once by its neighbours."""
        nodes = sorted(nodes, key=rank)
        if len(nodes) > _WIDE:
            for parts in self._parts:
                first = {parts[node]: place for place, node in reversed(list(enumerate(nodes)))}
                nodes = [
                    node
                    for _, _, node in sorted((first[parts[n]], i, n) for i, n in enumerate(nodes))
                ]
        return nodes

    @cached_property
    def _parts(self) -> list[list[int]]:
        """For each size of hub, the smallest first, a name for each node's connected part."""
        circuit = self._circuit
        size = list(map(max, circuit.use_counts(), map(len, circuit.inputs)))
        wires = [(gate, each >> 1) for gate, inputs in enumerate(circuit.inputs) for each in inputs]
        leader = list(range(len(circuit)))

        def part(node: int) -> int:
            while leader[node] != node:
                leader[node] = node = leader[leader[node]]
            return node

        names = []
        for hub in _HUB_SIZES:
            if hub < max(size):
                for gate, node in wires:
                    if size[gate] <= hub and size[node] <= hub:
                        leader[part(gate)] = part(node)
                wires = [wire for wire in wires if size[wire[0]] > hub or size[wire[1]] > hub]
                names.append(list(map(part, range(len(circuit)))))
        return names
