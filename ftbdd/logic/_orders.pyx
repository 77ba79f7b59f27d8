"""The variable orders of `orders.py`, which says what each is."""

from libc.stdint cimport int32_t, uint64_t

import numpy as np

from ftbdd.logic._circuit cimport Circuit, inputs_of, size_of, width_of
from ftbdd.logic._ints cimport Ints, filled, ints_of, pop, push, sort_by
from ftbdd.logic._neighbourhoods cimport Neighbourhoods

cdef enum:
    MAX_INPUTS_TO_RANK_AGAIN = 64


cdef inline int ones(uint64_t bits) noexcept:
    bits -= (bits >> 1) & 0x5555555555555555ULL
    bits = (bits & 0x3333333333333333ULL) + ((bits >> 2) & 0x3333333333333333ULL)
    return (((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56


def unfolded_sizes(Circuit circuit):
    result = np.ones(size_of(circuit))
    cdef double[::1] sizes = result
    cdef int32_t node, index
    for node in range(circuit.variables + 1, size_of(circuit)):
        sizes[node] = 0
        for index in range(width_of(circuit, node)):
            sizes[node] += sizes[inputs_of(circuit, node)[index] >> 1]
    return result


def influences(Circuit circuit):
    result = np.zeros(size_of(circuit))
    cdef double[::1] weights = result
    cdef int32_t node, index
    weights[circuit.root >> 1] = 1
    for node in range(circuit.root >> 1, circuit.variables, -1):
        for index in range(width_of(circuit, node)):
            weights[inputs_of(circuit, node)[index] >> 1] += weights[node] / width_of(circuit, node)
    return result


def use_counts(Circuit circuit):
    return circuit.uses().array().astype(float)


def depth_first(Circuit circuit, const double[::1] first, const double[::1] second):
    cdef Neighbourhoods neighbourhoods = Neighbourhoods(circuit)
    cdef Ints order = filled(0, 0), children = filled(0, 0), is_seen = filled(size_of(circuit), 0)
    cdef Ints pending = filled(1, circuit.root >> 1)
    cdef int32_t node, index
    is_seen.at[0] = True
    while pending.size:
        node = pop(pending)
        if is_seen.at[node]:
            continue
        is_seen.at[node] = True
        if node <= circuit.variables:
            push(order, node)
        for index in range(width_of(circuit, node)):
            push(children, inputs_of(circuit, node)[index] >> 1)
        sort_by(children.at, children.size, &first[0], &second[0])
        neighbourhoods.gather(children.at, children.size)
        while children.size:
            push(pending, pop(children))
    return order.list()


cdef class Supports:
    """Each node's variables as a bit set, and its rank by how many of them are still unplaced."""

    cdef uint64_t[:, ::1] bits
    cdef uint64_t[::1] unplaced
    cdef double[::1] first, second
    cdef Ints totals
    cdef bint by_share

    def __init__(self, Circuit circuit, bint by_share):
        cdef int32_t words = circuit.variables // 64 + 1, node, index, word, child
        cdef Ints uses = circuit.uses()
        self.bits = np.zeros((size_of(circuit), words), np.uint64)
        self.unplaced = np.full(words, 2**64 - 1, np.uint64)
        self.first, self.second = np.zeros(size_of(circuit)), np.zeros(size_of(circuit))
        self.totals, self.by_share = filled(size_of(circuit), 0), by_share
        for node in range(1, size_of(circuit)):
            if node <= circuit.variables:
                self.bits[node, node // 64] = 1ULL << (node % 64)
            for index in range(width_of(circuit, node)):
                child = inputs_of(circuit, node)[index] >> 1
                for word in range(words):
                    self.bits[node, word] |= self.bits[child, word]
            self.totals.at[node] = self.new_in(node)
            self.second[node] = -1e9 * self.totals.at[node] * by_share - uses.at[node]

    cdef inline int32_t new_in(self, int32_t node) noexcept:
        cdef int32_t word, count = 0
        for word in range(self.unplaced.shape[0]):
            count += ones(self.bits[node, word] & self.unplaced[word])
        return count

    cdef int rank(self, int32_t* nodes, Py_ssize_t count) except -1:
        cdef Py_ssize_t index
        cdef double total
        for index in range(count):
            total = self.totals.at[nodes[index]] if self.by_share else 1
            self.first[nodes[index]] = self.new_in(nodes[index]) / total
        return sort_by(nodes, count, &self.first[0], &self.second[0])


def adaptive(Circuit circuit, bint by_share):
    cdef Supports supports = Supports(circuit, by_share)
    cdef Neighbourhoods neighbourhoods = Neighbourhoods(circuit)
    cdef Ints order = filled(0, 0), is_seen = filled(size_of(circuit), 0)
    # Each gate on the path has its inputs in `choices`, and those from `nexts` on are still to come.
    cdef Ints choices = filled(1, circuit.root >> 1), nexts = filled(1, 0), ends = filled(1, 1)
    cdef int32_t node, index, start, end
    is_seen.at[0] = True
    while nexts.size:
        start, end = pop(nexts), pop(ends)
        choices.size = end
        if start == end:
            continue
        if end - start <= MAX_INPUTS_TO_RANK_AGAIN:
            supports.rank(choices.at + start, end - start)
        node = choices.at[start]
        push(nexts, start + 1)
        push(ends, end)
        if is_seen.at[node]:
            continue
        is_seen.at[node] = True
        if node <= circuit.variables:
            push(order, node)
            supports.unplaced[node // 64] ^= 1ULL << (node % 64)
            continue
        for index in range(width_of(circuit, node)):
            if not is_seen.at[inputs_of(circuit, node)[index] >> 1]:
                push(choices, inputs_of(circuit, node)[index] >> 1)
        supports.rank(choices.at + end, choices.size - end)
        neighbourhoods.gather(choices.at + end, choices.size - end)
        push(nexts, end)
        push(ends, choices.size)
    return order.list()


def attracted(Circuit circuit, start, int rounds):
    cdef Ints order = ints_of(start), uses = circuit.uses(), nodes = filled(size_of(circuit), 0)
    cdef double[::1] position = np.zeros(size_of(circuit)), pull = np.zeros(size_of(circuit))
    cdef int32_t node, index, width
    cdef int32_t* inputs
    cdef double centre
    for index in range(order.size):
        position[order.at[index]] = index
    for node in range(size_of(circuit)):
        nodes.at[node], width = node, width_of(circuit, node)
        for index in range(width):
            position[node] += position[inputs_of(circuit, node)[index] >> 1] / width
    for _ in range(rounds):
        pull[:] = 0
        for node in range(circuit.variables + 1, size_of(circuit)):
            if uses.at[node]:
                inputs, width = inputs_of(circuit, node), width_of(circuit, node)
                centre = position[node]
                for index in range(width):
                    centre += position[inputs[index] >> 1]
                centre /= width + 1
                pull[node] += centre
                for index in range(width):
                    pull[inputs[index] >> 1] += centre
        for node in range(size_of(circuit)):
            pull[node] /= max(1, uses.at[node] + (circuit.variables < node != circuit.root >> 1))
        sort_by(nodes.at, nodes.size, &pull[0], NULL)
        for index in range(nodes.size):
            position[nodes.at[index]] = index
    sort_by(order.at, order.size, &position[0], NULL)
    return order.list()
