"""Splits a circuit into modules: gates that share nothing under them with the rest.

A module is solved on its own, and is one variable to the module above it. The test is that of
Dutuit and Rauzy (1996): in a depth-first walk, all visits to what lies under a module fall
between entering and leaving it.
"""

from typing import NamedTuple

from ftbdd.logic.circuit import Circuit, Rewrite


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
        image = {leaf: 2 * node for node, leaf in enumerate(self.leaves, 1)}
        for node in self.gates:
            inputs = [image[literal >> 1] ^ (literal & 1) for literal in whole.inputs[node]]
            image[node] = circuit.at_least(whole.needs[node], inputs)
        circuit.root = image[self.node]
        return circuit


class Decomposition(NamedTuple):
    """Each module comes after those that it uses."""

    circuit: Circuit
    modules: list[Module]


class _Visits:
    """For each node, the times of the first and last visits to it or to anything under it."""

    def __init__(self, circuit: Circuit) -> None:
        size, inputs = len(circuit), circuit.inputs
        self.entered = entered = [0] * size
        self.left = left = [0] * size
        self.last = last = [0] * size
        clock = 0
        pending = [circuit.root >> 1]
        while pending:
            node = pending.pop()
            clock += 1
            if node < 0:
                left[~node] = last[~node] = clock
                continue
            last[node] = clock
            if not entered[node]:
                entered[node] = clock
                if inputs[node]:
                    pending.append(~node)
                    pending += [literal >> 1 for literal in inputs[node]]
        self.first = first = entered[:]
        self.is_module = [False] * size
        for node in range(circuit.variables + 1, size):
            if entered[node]:
                earliest = min([first[literal >> 1] for literal in inputs[node]])
                latest = max([last[literal >> 1] for literal in inputs[node]])
                self.is_module[node] = entered[node] < earliest and latest < left[node]
                first[node] = min(first[node], earliest)
                last[node] = max(last[node], latest)


def decompose(circuit: Circuit) -> Decomposition:
    circuit = _separate_independent_inputs(circuit)
    is_module, inputs = _Visits(circuit).is_module, circuit.inputs
    modules = []
    for node in range(circuit.variables + 1, len(circuit)):
        if is_module[node]:
            gates, leaves, seen = [node], list[int](), set()
            for gate in gates:
                for literal in inputs[gate]:
                    child = literal >> 1
                    if child not in seen:
                        seen.add(child)
                        (gates if inputs[child] and not is_module[child] else leaves).append(child)
            modules.append(Module(sorted(gates), sorted(leaves)))
    return Decomposition(circuit, modules)


def _separate_independent_inputs(circuit: Circuit) -> Circuit:
    """Gives a gate of their own to inputs of an AND that together would be a module."""
    visits = _Visits(circuit)
    rewrite = Rewrite(circuit)
    new = rewrite.new
    for node in rewrite:
        inputs = circuit.inputs[node]
        if len(inputs) == 2 or not circuit.is_and(node):
            rewrite.copy(node)
            continue
        private, shared = [], []
        for cluster in _clusters(circuit, node, visits, rewrite.uses):
            is_private = all(
                visits.entered[node] < visits.first[literal >> 1]
                and visits.last[literal >> 1] < visits.left[node]
                for literal in cluster
            )
            if is_private:
                private.append(new.all_of(rewrite.mapped(cluster)))
            else:
                shared += rewrite.mapped(cluster)
        rewrite.image[node] = new.all_of([new.all_of(private), *shared])
    return rewrite.finish()


def _clusters(circuit: Circuit, node: int, visits: _Visits, uses: list[int]) -> list[list[int]]:
    """The gate's inputs, in groups that have nothing under them in common."""
    clusters: list[list[int]] = []
    entangled = []
    for literal in circuit.inputs[node]:
        child = literal >> 1
        if uses[child] == 1 and (visits.is_module[child] or not circuit.inputs[child]):
            clusters.append([literal])
        else:
            entangled.append(literal)
    reach = 0
    for literal in sorted(entangled, key=lambda each: visits.first[each >> 1]):
        if visits.first[literal >> 1] > reach:
            clusters.append([])
        clusters[-1].append(literal)
        reach = max(reach, visits.last[literal >> 1])
    return clusters
