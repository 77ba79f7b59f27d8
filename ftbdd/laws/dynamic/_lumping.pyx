"""Merges the states of a graph without cycles that have the same future, from its ends backward.

That also removes each choice whose ways all lead to the same.
"""

import numpy as np

from libc.stdint cimport int8_t, int32_t, int64_t, uint64_t
from libc.string cimport memcmp, memmove

from ftbdd.laws.dynamic._kinds cimport *


def lumped(const int8_t[::1] kinds, const int64_t[:, ::1] spans, const int32_t[:, ::1] edges,
           int start, budget):
    """The kinds, where each state's edges start, the edges and the start. Edges lead to lower
    states only."""
    cdef _Lumps lumps = _Lumps(kinds.shape[0], edges.shape[0])
    cdef int32_t[::1] image = np.full(kinds.shape[0], -1, np.int32)
    cdef int64_t[:, ::1] stack = np.empty((kinds.shape[0], 2), np.int64)
    cdef int64_t depth = 1, state, at, done = 0
    image[SAFE], image[DOWN] = SAFE, DOWN
    stack[0, 0], stack[0, 1] = start, spans[start, 0]
    while depth:
        state, at = stack[depth - 1, 0], stack[depth - 1, 1]
        while at < spans[state, 1] and image[edges[at, 0]] >= 0:
            at += 1
        if at < spans[state, 1]:
            stack[depth - 1, 1] = at
            stack[depth, 0], stack[depth, 1] = edges[at, 0], spans[edges[at, 0], 0]
            depth += 1
            continue
        for at in range(spans[state, 0], spans[state, 1]):
            lumps.add(image[edges[at, 0]], edges[at, 1], edges[at, 2], kinds[state] == CHOICE)
        image[state] = lumps.close(kinds[state])
        depth -= 1
        done += 1
        if not done & 0xFFFF:
            budget.check()
    return (
        np.array(lumps.kinds[: lumps.count]),
        np.array(lumps.starts[: lumps.count + 1]),
        np.array(lumps.edges[: lumps.end]),
        image[start],
    )


cdef class _Lumps:
    cdef int8_t[::1] kinds
    cdef int64_t[::1] starts
    cdef int32_t[:, ::1] edges
    cdef int32_t[::1] table
    cdef int64_t count, end

    def __init__(self, states, edges):
        self.kinds, self.starts = np.zeros(states, np.int8), np.zeros(states + 1, np.int64)
        self.edges = np.empty((edges + 1, 3), np.int32)
        self.table = np.zeros(2 ** (2 * states).bit_length(), np.int32)
        self.kinds[SAFE] = self.kinds[DOWN] = self.kinds[UNKNOWN] = TIMED
        self.count = FIRST_STATE

    cdef void add(self, int target, int term, int count, bint is_choice) noexcept:
        """The edges of the state in hand stay sorted."""
        cdef int64_t at = self.end, first = self.starts[self.count]
        while at > first and (
            self.edges[at - 1, 0] > target
            or (self.edges[at - 1, 0] == target and self.edges[at - 1, 1] > term)
        ):
            at -= 1
        if at > first and self.edges[at - 1, 0] == target and self.edges[at - 1, 1] == term:
            self.edges[at - 1, 2] += 0 if is_choice else count
            return
        memmove(&self.edges[at + 1, 0], &self.edges[at, 0], 12 * (self.end - at))
        self.edges[at, 0], self.edges[at, 1], self.edges[at, 2] = target, term, count
        self.end += 1

    cdef int close(self, int kind) noexcept:
        cdef int64_t first = self.starts[self.count], rest = self.end
        cdef int last = self.edges[rest - 1, 0] if rest > first else SAFE, found
        while rest > first and self.edges[rest - 1, 0] == last:
            rest -= 1
        if kind == UNEXPLORED:
            found = UNKNOWN
        elif rest == first and (kind != TIMED or last == SAFE):
            found = last
        elif kind == TIMED and last >= FIRST_STATE and self.is_like(last, kind, first, rest):
            found = last  # Its other edges are those of that state, so going there changes nothing.
        else:
            found = self.number(kind, first)
        self.end = self.starts[self.count]
        return found

    cdef bint is_like(self, int state, int kind, int64_t first, int64_t end) noexcept:
        return (
            self.kinds[state] == kind
            and self.starts[state + 1] - self.starts[state] == end - first
            and not memcmp(
                &self.edges[self.starts[state], 0], &self.edges[first, 0], 12 * (end - first)
            )
        )

    cdef int number(self, int kind, int64_t first) noexcept:
        cdef uint64_t place = kind, mask = self.table.shape[0] - 1
        cdef int64_t at
        for at in range(first, self.end):
            place += <uint64_t>self.edges[at, 0] << 24 ^ self.edges[at, 1] << 8 ^ self.edges[at, 2]
            place *= 0x9E3779B97F4A7C15ULL
            place ^= place >> 29
        place &= mask
        while self.table[place] and not self.is_like(self.table[place], kind, first, self.end):
            place = place + 1 & mask
        if not self.table[place]:
            self.table[place], self.kinds[self.count] = self.count, kind
            self.count += 1
            self.starts[self.count] = self.end
        return self.table[place]
