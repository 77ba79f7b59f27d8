"""Finds which inputs of a wide gate belong together.

Merging nested gates puts the accidents of many units under one gate. They must be taken unit by
unit all the same. The units show up as connected parts, once the hubs are left out: the wide
gates, and the events that nearly everything uses.
"""

import numpy as np

from ftbdd.logic._circuit cimport inputs_of, size_of, width_of
from ftbdd.logic._ints cimport Ints, filled, sort_by

cdef enum:
    WIDE = 24

HUB_SIZES = (16, 128, 1024)


cdef inline int32_t part_of(int32_t* leaders, int32_t node) noexcept:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node


cdef class Neighbourhoods:
    def __init__(self, Circuit circuit):
        self.circuit = circuit

    cdef int gather(self, int32_t* nodes, Py_ssize_t count) except -1:
        """Of many nodes, moves each one's neighbours to directly after it."""
        cdef Ints parts
        cdef Py_ssize_t index
        if count <= WIDE:
            return 0
        if self.parts is None:
            self.find_parts()
        for parts in self.parts:
            for index in range(count - 1, -1, -1):
                self.part_places[parts.at[nodes[index]]] = index
            for index in range(count):
                self.places[nodes[index]] = self.part_places[parts.at[nodes[index]]]
            sort_by(nodes, count, &self.places[0], NULL)
        return 0

    cdef int find_parts(self) except -1:
        """For each size of hub, the smallest first, a name for each node's connected part."""
        cdef Circuit circuit = self.circuit
        cdef Ints sizes = circuit.uses(), leaders = filled(size_of(circuit), 0), parts
        cdef int32_t node, index, child, hub, largest = 0
        self.parts = []
        self.places, self.part_places = np.empty(size_of(circuit)), np.empty(size_of(circuit))
        for node in range(size_of(circuit)):
            leaders.at[node], sizes.at[node] = node, max(sizes.at[node], width_of(circuit, node))
            largest = max(largest, sizes.at[node])
        for hub in HUB_SIZES:
            if hub >= largest:
                break
            for node in range(circuit.variables + 1, size_of(circuit)):
                for index in range(width_of(circuit, node)):
                    child = inputs_of(circuit, node)[index] >> 1
                    if sizes.at[node] <= hub and sizes.at[child] <= hub:
                        child = part_of(leaders.at, child)
                        leaders.at[part_of(leaders.at, node)] = child
            parts = filled(size_of(circuit), 0)
            for node in range(size_of(circuit)):
                parts.at[node] = part_of(leaders.at, node)
            self.parts.append(parts)
        return 0
