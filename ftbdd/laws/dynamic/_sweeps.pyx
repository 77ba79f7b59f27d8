"""Carries two values of each state backward in time, through a graph whose edges lead downward.

A choice takes the least of the first values, and the greatest of the second.
"""

import numpy as np

from libc.stdint cimport int8_t, int32_t, int64_t

from ftbdd.laws.dynamic._kinds cimport *

cdef double NEGLIGIBLE = 1e-300  # Subnormal numbers are many times as slow.


cdef class Sweeps:
    cdef const int8_t[::1] kinds
    cdef const int64_t[::1] starts, instants
    cdef const int32_t[::1] targets
    cdef const double[::1] weights, leaving
    cdef int start

    def __init__(self, kinds, starts, targets, weights, leaving, start):
        self.kinds, self.starts, self.targets, self.weights = kinds, starts, targets, weights
        self.leaving, self.start = leaving, start
        self.instants = np.flatnonzero(kinds != TIMED).astype(np.int64)

    def series(self, double[:, ::1] values, double pace, double[:, ::1] found):
        """Takes a step of uniformisation for each row of `found`, which gets the start's values
        before it."""
        cdef int64_t step, state
        cdef double[2] sums
        cdef double stay
        with nogil:
            for step in range(found.shape[0]):
                self.resolve(values)
                found[step, 0], found[step, 1] = values[self.start, 0], values[self.start, 1]
                for state in range(self.kinds.shape[0] - 1, FIRST_STATE - 1, -1):
                    if self.kinds[state] == TIMED:
                        self.gather(values, state, sums)
                        stay = pace - self.leaving[state]
                        values[state, 0] = _kept((sums[0] + stay * values[state, 0]) / pace)
                        values[state, 1] = _kept((sums[1] + stay * values[state, 1]) / pace)

    def slopes(self, double[:, ::1] values):
        """How fast each value changes with the time that is left."""
        cdef double[:, ::1] found = np.zeros((values.shape[0], 2))
        cdef int64_t state
        cdef double[2] sums
        with nogil:
            self.resolve(values)
            for state in range(FIRST_STATE, self.kinds.shape[0]):
                if self.kinds[state] == TIMED:
                    self.gather(values, state, sums)
                    found[state, 0] = sums[0] - self.leaving[state] * values[state, 0]
                    found[state, 1] = sums[1] - self.leaving[state] * values[state, 1]
        return np.asarray(found)

    cdef inline void gather(self, double[:, ::1] values, int64_t state, double* sums) noexcept nogil:
        cdef int64_t at
        cdef double first = 0, second = 0
        cdef const double* pair
        for at in range(self.starts[state], self.starts[state + 1]):
            pair = &values[0, 0] + 2 * <int64_t>self.targets[at]
            first += self.weights[at] * pair[0]
            second += self.weights[at] * pair[1]
        sums[0], sums[1] = first, second

    cdef void resolve(self, double[:, ::1] values) noexcept nogil:
        """The values of the states that take no time."""
        cdef int64_t each, state, at
        cdef double[2] sums
        for each in range(self.instants.shape[0]):
            state = self.instants[each]
            if self.kinds[state] == CHANCE:
                self.gather(values, state, sums)
            else:
                sums[0], sums[1] = 2, -1
                for at in range(self.starts[state], self.starts[state + 1]):
                    sums[0] = min(sums[0], values[self.targets[at], 0])
                    sums[1] = max(sums[1], values[self.targets[at], 1])
            values[state, 0], values[state, 1] = sums[0], sums[1]


cdef inline double _kept(double value) noexcept nogil:
    return value if value > NEGLIGIBLE else 0
