"""Improves a variable order by moving blocks of variables, without building any diagram.

What the variables before a cut leave behind can be told by the gates that are begun and not
finished, or by the finished nodes that are still needed. Either count bounds the logarithm of a
diagram's width there. One sweep gives them for all cuts, and two give a block's best place.
"""

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy

import numpy as np

cdef enum:
    BLOCK_BITS = 6
    WIRES_BETWEEN_CHECKS = 1 << 19

# Gates mask one another, so each one that is open does far less than double the width.
cdef double BITS_PER_SIGNAL = 0.4
cdef double NOISE = 0.03


cdef class Sifter:
    cdef const int32_t[::1] inputs, input_starts, users, user_starts, widths, user_counts
    cdef int32_t[::1] inputs_left, users_left, stack, order, rest, trial
    cdef double[::1] cost_of, without, within
    cdef int32_t gate_quarters
    cdef uint64_t state

    def __init__(self, circuit, start, int32_t gate_quarters):
        _, starts, literals = circuit.gate_arrays()
        nodes, size = literals >> 1, len(circuit)
        starts = np.concatenate((np.zeros(circuit.variables + 1, np.int32), starts))
        widths, user_counts = np.diff(starts), np.bincount(nodes, minlength=size).astype(np.int32)
        self.inputs, self.input_starts, self.widths = nodes, starts, widths
        self.users = np.repeat(np.arange(size, dtype=np.int32), widths)[nodes.argsort(kind="stable")]
        self.user_starts, self.user_counts = np.cumsum([0, *user_counts], dtype=np.int32), user_counts
        self.inputs_left, self.users_left, self.stack = np.empty((3, size), np.int32)
        self.order, self.rest, self.trial = np.array([start] * 3, np.int32)
        self.without, self.within = np.empty((2, len(start) + 1))
        self.cost_of = np.exp2(np.minimum(BITS_PER_SIGNAL / 4 * np.arange(4 * size), 900))
        self.gate_quarters, self.state = gate_quarters, 0x9E3779B97F4A7C15ULL

    def sift(self, Py_ssize_t moves, check):
        cdef Py_ssize_t move, period = WIRES_BETWEEN_CHECKS // self.inputs.shape[0] + 1
        cdef double cost
        with nogil:
            cost = self.sweep(&self.order[0], self.order.shape[0], &self.within[0])
            for move in range(moves if self.order.shape[0] > 1 else 0):
                cost = self.try_move(cost, NOISE * (moves - move) / moves)
                if move % period == period - 1:
                    with gil:
                        check()
        return np.asarray(self.order).tolist()

    cdef inline uint32_t below(self, uint32_t limit) noexcept nogil:
        self.state ^= self.state << 13
        self.state ^= self.state >> 7
        self.state ^= self.state << 17
        return (self.state >> 32) * limit >> 32

    cdef inline double blurred(self, double cost, double noise) noexcept nogil:
        return cost * (1 + noise * self.below(1024) / 1024)

    cdef double sweep(self, const int32_t* order, Py_ssize_t count, double* costs) noexcept nogil:
        """Fills `costs[i]` for the cut after i variables, and gives their sum."""
        cdef int32_t* inputs_left = &self.inputs_left[0]
        cdef int32_t* users_left = &self.users_left[0]
        cdef int32_t* stack = &self.stack[0]
        cdef int32_t gates = 0, signals = 0, depth, node, gate, user, wire
        cdef Py_ssize_t place
        cdef double total = 0
        memcpy(inputs_left, &self.widths[0], self.widths.shape[0] * sizeof(int32_t))
        memcpy(users_left, &self.user_counts[0], self.widths.shape[0] * sizeof(int32_t))
        costs[0] = 1
        for place in range(count):
            stack[0], depth = order[place], 1
            while depth:
                depth -= 1
                node = stack[depth]
                signals += 1
                for user in range(self.user_starts[node], self.user_starts[node + 1]):
                    gate = self.users[user]
                    gates += inputs_left[gate] == self.widths[gate]
                    inputs_left[gate] -= 1
                    if not inputs_left[gate]:
                        gates -= 1
                        stack[depth] = gate
                        depth += 1
                        for wire in range(self.input_starts[gate], self.input_starts[gate + 1]):
                            users_left[self.inputs[wire]] -= 1
                            signals -= not users_left[self.inputs[wire]]
            costs[place + 1] = self.cost_of[self.gate_quarters * (gates - signals) + 4 * signals]
            total += costs[place + 1]
        return total

    cdef double try_move(self, double cost, double noise) noexcept nogil:
        """Takes a block out, and puts it where it seems to cost least, if that is no worse."""
        cdef int32_t count = self.order.shape[0], index, place, best = 0
        cdef int32_t size = min(<int32_t>self.below(1 << self.below(BLOCK_BITS)) + 1, count // 2)
        cdef int32_t first = self.below(count - size + 1), others = count - size
        cdef bint is_reversed = self.below(4) == 0
        cdef int32_t* block = &self.rest[0]
        cdef int32_t* rest = block + size
        cdef double* after = &self.within[size]
        cdef double total = 0, estimate, least = 1e300
        for index in range(size):
            block[index] = self.order[first + (size - 1 - index if is_reversed else index)]
        for index in range(others):
            rest[index] = self.order[index if index < first else index + size]
        self.sweep(rest, others, &self.without[0])
        self.sweep(block, count, &self.within[0])
        for place in range(others + 1):
            total += after[place]
        for place in range(others + 1):
            total += self.without[place]
            estimate = total + (size - 1) * (self.without[place] + after[place]) / 2
            estimate = self.blurred(estimate, noise)
            if estimate < least and (place != first or is_reversed):
                least, best = estimate, place
            total -= after[place]
        memcpy(&self.trial[0], rest, best * sizeof(int32_t))
        memcpy(&self.trial[0] + best, block, size * sizeof(int32_t))
        memcpy(&self.trial[0] + best + size, rest + best, (others - best) * sizeof(int32_t))
        total = self.sweep(&self.trial[0], count, &self.within[0])
        if total > self.blurred(cost, noise):
            return cost
        memcpy(&self.order[0], &self.trial[0], count * sizeof(int32_t))
        return total
