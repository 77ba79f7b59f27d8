"""Finds a circuit's modules by the test of Dutuit and Rauzy (1996).

In a depth-first walk, all visits to what lies under a module fall between entering and leaving it.
"""

import numpy as np

from ftbdd.logic._circuit cimport Rewrite, add_input, inputs_of, is_and, size_of, width_of
from ftbdd.logic._ints cimport filled, pop, push, sort, sort_by


cdef class Visits:
    """For each node, the times of the first and last visits to it or to anything under it."""

    cdef Ints entered, left, first, last, is_module

    def __init__(self, Circuit circuit):
        cdef int32_t size = size_of(circuit), clock = 0, node, index, child, earliest, latest
        self.entered, self.left, self.last = filled(size, 0), filled(size, 0), filled(size, 0)
        self.first, self.is_module = filled(size, 0), filled(size, False)
        cdef int32_t* entered = self.entered.at
        cdef int32_t* first = self.first.at
        cdef int32_t* last = self.last.at
        cdef Ints pending = filled(1, circuit.root >> 1)
        while pending.size:
            node = pop(pending)
            clock += 1
            if node < 0:
                self.left.at[~node] = last[~node] = clock
                continue
            last[node] = clock
            if not entered[node]:
                entered[node] = first[node] = clock
                if node > circuit.variables:
                    push(pending, ~node)
                    for index in range(width_of(circuit, node)):
                        push(pending, inputs_of(circuit, node)[index] >> 1)
        for node in range(circuit.variables + 1, size):
            if entered[node]:
                earliest, latest = clock, 0
                for index in range(width_of(circuit, node)):
                    child = inputs_of(circuit, node)[index] >> 1
                    earliest, latest = min(earliest, first[child]), max(latest, last[child])
                self.is_module.at[node] = self.encloses(node, earliest, latest)
                first[node], last[node] = min(first[node], earliest), max(last[node], latest)

    cdef inline bint encloses(self, int32_t node, int32_t earliest, int32_t latest) noexcept:
        return self.entered.at[node] < earliest and latest < self.left.at[node]


cdef Circuit with_independent_inputs_apart(Circuit circuit):
    """Gives a gate of their own to inputs of an AND that together would be a module."""
    cdef Visits visits = Visits(circuit)
    cdef Rewrite rewrite = Rewrite(circuit)
    cdef Ints entangled = filled(0, 0), shared = filled(0, 0)
    cdef double[::1] first = np.repeat(visits.first.array(), 2).astype(float)
    cdef int32_t node, index, literal, child, reach
    cdef Py_ssize_t start, end, mark
    for node in range(circuit.variables + 1, size_of(circuit)):
        if not rewrite.uses.at[node]:
            continue
        if width_of(circuit, node) == 2 or not is_and(circuit, node):
            rewrite.copy(node)
            continue
        entangled.size = shared.size = 0
        for index in range(width_of(circuit, node)):
            literal = inputs_of(circuit, node)[index]
            child = literal >> 1
            if rewrite.uses.at[child] == 1 and (
                visits.is_module.at[child] or child <= circuit.variables
            ):
                add_input(rewrite, literal)
            else:
                push(entangled, literal)
        sort_by(entangled.at, entangled.size, &first[0], NULL)
        end = 0
        while end < entangled.size:
            # A cluster has nothing under it in common with the other inputs.
            start, reach = end, visits.last.at[entangled.at[end] >> 1]
            while end < entangled.size and first[entangled.at[end]] <= reach:
                reach = max(reach, visits.last.at[entangled.at[end] >> 1])
                end += 1
            if visits.encloses(node, visits.first.at[entangled.at[start] >> 1], reach):
                mark = rewrite.pending.size
                for index in range(start, end):
                    add_input(rewrite, entangled.at[index])
                push(rewrite.pending, rewrite.close(mark, 0))
            else:
                for index in range(start, end):
                    push(shared, entangled.at[index])
        push(rewrite.pending, rewrite.close(0, 0))
        for index in range(shared.size):
            add_input(rewrite, shared.at[index])
        rewrite.image.at[node] = rewrite.close(0, 0)
    return rewrite.finish()


cdef class Modules:
    def __init__(self, Circuit circuit):
        self.circuit = circuit = with_independent_inputs_apart(circuit)
        cdef Ints is_module = Visits(circuit).is_module, is_seen = filled(size_of(circuit), False)
        self.gates, self.leaves = filled(0, 0), filled(0, 0)
        self.gate_starts, self.leaf_starts = filled(1, 0), filled(1, 0)
        cdef int32_t node, gate, index, child
        cdef Py_ssize_t position, first_gate, first_leaf
        for node in range(circuit.variables + 1, size_of(circuit)):
            if not is_module.at[node]:
                continue
            position, first_gate, first_leaf = self.gates.size, self.gates.size, self.leaves.size
            push(self.gates, node)
            while position < self.gates.size:
                gate = self.gates.at[position]
                position += 1
                for index in range(width_of(circuit, gate)):
                    child = inputs_of(circuit, gate)[index] >> 1
                    if not is_seen.at[child]:
                        is_seen.at[child] = True
                        if child > circuit.variables and not is_module.at[child]:
                            push(self.gates, child)
                        else:
                            push(self.leaves, child)
            sort(self.gates.at + first_gate, self.gates.size - first_gate)
            sort(self.leaves.at + first_leaf, self.leaves.size - first_leaf)
            push(self.gate_starts, self.gates.size)
            push(self.leaf_starts, self.leaves.size)

    def __len__(self):
        return self.gate_starts.size - 1

    cdef int32_t node_at(self, Py_ssize_t index) noexcept:
        return self.gates.at[self.gate_starts.at[index + 1] - 1]

    cdef bint is_conjunction(self, Py_ssize_t index) noexcept:
        cdef bint is_one = self.gate_starts.at[index + 1] - self.gate_starts.at[index] == 1
        return is_one and is_and(self.circuit, self.node_at(index))

    def tangled(self):
        cdef Py_ssize_t index
        return [index for index in range(len(self)) if not self.is_conjunction(index)]

    def nodes_of(self, Py_ssize_t index):
        cdef int32_t* gates = self.gate_starts.at + index
        cdef int32_t* leaves = self.leaf_starts.at + index
        cdef Py_ssize_t at
        return (
            [self.gates.at[at] for at in range(gates[0], gates[1])],
            [self.leaves.at[at] for at in range(leaves[0], leaves[1])],
        )

    def extract(self, Py_ssize_t index):
        cdef Ints leaves = filled(0, 0), literals = filled(0, 0)
        cdef Py_ssize_t at
        for at in range(self.leaf_starts.at[index], self.leaf_starts.at[index + 1]):
            push(leaves, self.leaves.at[at])
            push(literals, 2 * leaves.size)
        cdef Circuit part = Circuit(leaves.size, self.circuit.has_network)
        cdef Ints roots = self.circuit.copy(part, filled(1, 2 * self.node_at(index)), leaves, literals)
        part.root = roots.at[0]
        return part
