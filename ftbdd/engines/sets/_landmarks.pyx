"""A lower bound on the weight of the events that a monotone circuit needs to be true.

A landmark is a set of events of which every solution holds one. Each landmark found is charged
the least weight left in it, and all its events lose that much (Helmert and Domshlak, 2009).
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

import numpy as np

from ftbdd.engines._table cimport check_now_and_then


cdef int ascending(const void* left, const void* right) noexcept nogil:
    cdef int64_t a = (<int64_t*>left)[0], b = (<int64_t*>right)[0]
    return (a > b) - (a < b)


cdef class Landmarks:
    """Node i needs `needs[i]` of `inputs[starts[i]:starts[i + 1]]`, and events come first."""

    cdef const int32_t[::1] needs, starts, inputs
    cdef const int64_t[::1] weights
    # For an event, the weight left. For a gate, the heaviest event that it cannot do without.
    cdef int64_t[::1] height
    cdef int64_t[::1] scratch
    cdef unsigned char[::1] marked
    cdef int32_t[::1] cone
    cdef readonly int64_t work

    def __init__(self, needs, starts, inputs, weights):
        self.needs, self.starts, self.inputs, self.weights = needs, starts, inputs, weights
        self.height = np.zeros(len(needs), np.int64)
        self.scratch = np.zeros(np.diff(starts).max() + 1, np.int64)
        self.marked = np.zeros(len(needs), np.uint8)
        self.cone = np.zeros(len(needs), np.int32)

    def least(self, int32_t goal, int32_t given, int64_t max_work, budget):
        """What `goal` needs beyond the events under `given`. Less work gives a lower bound."""
        cdef int32_t events = self.weights.shape[0], node, size = 0, index
        cdef int64_t total = 0, charge, steps = 0
        with nogil:
            self.mark_under(given)
            for node in range(events):
                self.height[node] = 0 if self.marked[node] else self.weights[node]
            self.mark_under(goal)
            for node in range(events, goal + 1):
                self.cone[size] = node
                size += self.marked[node]
            while self.work < max_work:
                for index in range(size):
                    self.rise(self.cone[index])
                if self.height[goal] == 0:
                    break
                memset(&self.marked[0], 0, self.marked.shape[0])
                self.marked[goal] = True
                for index in range(size - 1, -1, -1):
                    if self.marked[self.cone[index]]:
                        self.block(self.cone[index])
                charge = INT64_MAX
                for node in range(events):
                    if self.marked[node]:
                        charge = min(charge, self.height[node])
                if charge == INT64_MAX:
                    break
                for node in range(events):
                    self.height[node] -= charge * self.marked[node]
                total += charge
                self.work += events
                check_now_and_then(&steps, self.inputs.shape[0], budget)
        return total

    cdef void mark_under(self, int32_t top) noexcept nogil:
        cdef int32_t node, index
        memset(&self.marked[0], 0, self.marked.shape[0])
        self.marked[top] = True
        for node in range(top, self.weights.shape[0] - 1, -1):
            if self.marked[node]:
                for index in range(self.starts[node], self.starts[node + 1]):
                    self.marked[self.inputs[index]] = True
        self.work += top

    cdef inline void rise(self, int32_t gate) noexcept nogil:
        cdef int32_t first = self.starts[gate], width = self.starts[gate + 1] - first
        cdef int32_t needs = self.needs[gate], index
        cdef int64_t lowest = INT64_MAX, highest = 0, height
        for index in range(width):
            height = self.scratch[index] = self.height[self.inputs[first + index]]
            lowest, highest = min(lowest, height), max(highest, height)
        if needs <= 0:
            self.height[gate] = 0
        elif needs == 1 or needs == width:
            self.height[gate] = lowest if needs == 1 else highest
        else:
            qsort(&self.scratch[0], width, sizeof(int64_t), ascending)
            self.height[gate] = self.scratch[needs - 1]
            self.work += 4 * width
        self.work += width

    cdef inline void block(self, int32_t gate) noexcept nogil:
        """Marks enough of the highest inputs that the gate is false if they all are."""
        cdef int32_t first = self.starts[gate], end = self.starts[gate + 1], index, node
        cdef int32_t missing = end - first - self.needs[gate] + 1
        for index in range(first, end):
            node = self.inputs[index]
            if self.height[node] > self.height[gate]:
                self.marked[node] = True
            missing -= self.marked[node]
        for index in range(first, end):
            node = self.inputs[index]
            if missing > 0 and self.height[node] == self.height[gate] and not self.marked[node]:
                self.marked[node] = True
                missing -= 1
