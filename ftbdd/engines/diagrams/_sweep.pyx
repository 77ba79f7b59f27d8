"""Builds a BDD from the top down. A node is a state of the gates that are begun but not finished."""

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcmp

import numpy as np

from ftbdd.engines.diagrams._bdd cimport make
from ftbdd.engines._table cimport STOP, Table, must_stop

# A count of a node's false inputs, which stops at `limit`, where the node is false.
ctypedef struct Counter:
    int32_t word
    int32_t shift
    int32_t mask
    int32_t limit

# A finished node tells one of its users. After its last user, its counter is cleared.
ctypedef struct Wire:
    Counter source
    Counter target
    int32_t negated
    int32_t is_last


cdef inline bint is_true(const uint64_t* state, const Counter* counter) noexcept nogil:
    return <int32_t>(state[counter.word] >> counter.shift) & counter.mask < counter.limit


cdef class Sweep(Table):
    """Level i sets the lowest bit of the state if its variable is false, and runs `wires[i]`.

    Like `Builder`, it can be stopped and resumed.
    """

    cdef list wires, edges
    cdef Counter top
    cdef uint64_t[:, ::1] states, successors
    cdef int32_t[::1] slots, children
    cdef Py_ssize_t position, found, held
    cdef object state_lease

    def __init__(self, wires, top, words, budget):
        self.setup(budget, len(wires), 1, 1, 31)
        self.wires, self.edges = wires, []
        self.top = Counter(top[0], top[1], top[2], top[3])
        self.states = np.zeros((1, words), np.uint64)
        self.state_lease = budget.lease()
        self.position = -1

    @property
    def levels_done(self):
        return len(self.edges)

    def build(self, int32_t root):
        while len(self.edges) < len(self.wires):
            self.descend(self.wires[len(self.edges)])
        return self.reduce() ^ (root & 1)

    cdef int descend(self, const int32_t[:, ::1] wires) except -1:
        cdef Py_ssize_t count = 2 * self.states.shape[0], words = self.states.shape[1]
        if self.position < 0:
            self.state_lease.resize(self.held + count * (20 + 12 * words))
            self.successors = np.empty((count, words), np.uint64)
            self.children = np.empty(count, np.int32)
            self.slots = np.full(1 << (<object>count).bit_length(), -1, np.int32)
            self.position = self.found = 0
        with nogil:
            while self.position < count and not must_stop(self):
                self.children[self.position] = self.successor(wires, words)
                self.position += 1
        if self.position < count:
            self.stop()
        self.edges.append(self.children)
        self.held += 4 * count
        self.states, self.position = self.successors[: self.found], -1
        return 0

    cdef inline int32_t successor(self, const int32_t[:, ::1] wires, Py_ssize_t words) noexcept nogil:
        cdef uint64_t* state = &self.successors[self.found, 0]
        cdef const Wire* wire
        cdef Py_ssize_t index, last_slot = self.slots.shape[0] - 1
        cdef uint64_t code = 0
        for index in range(words):
            state[index] = self.states[self.position >> 1, index]
        state[0] |= ~self.position & 1
        for index in range(wires.shape[0]):
            wire = <const Wire*>&wires[index, 0]
            state[wire.target.word] += <uint64_t>(
                (is_true(state, &wire.source) == wire.negated) & is_true(state, &wire.target)
            ) << wire.target.shift
            state[wire.source.word] &= ~(<uint64_t>(wire.source.mask * wire.is_last) << wire.source.shift)
        for index in range(words):
            code = (code ^ state[index] ^ state[index] >> 29) * 0x9E3779B97F4A7C15ULL
        index = (code >> 32) & last_slot
        while self.slots[index] >= 0:
            if not memcmp(&self.successors[self.slots[index], 0], state, 8 * words):
                return self.slots[index]
            index = (index + 1) & last_slot
        self.slots[index] = <int32_t>self.found
        self.found += 1
        return self.slots[index]

    cdef int32_t reduce(self) except -1:
        """Merges equal nodes, from the bottom up. No work is counted, so it cannot be overtaken."""
        cdef int32_t[::1] below = np.empty(self.states.shape[0], np.int32), above, children
        cdef Py_ssize_t index
        cdef int32_t level, result = 0
        for index in range(below.shape[0]):
            below[index] = is_true(&self.states[index, 0], &self.top)
        for level in range(len(self.edges) - 1, -1, -1):
            self.budget.check()
            children = self.edges[level]
            above = np.empty(children.shape[0] // 2, np.int32)
            with nogil:
                for index in range(above.shape[0]):
                    result = above[index] = make(self, level, below[children[2 * index]], below[children[2 * index + 1]])
                    if result == STOP:
                        break
            if result == STOP:
                self.stop()
            below = above
        return below[0]
