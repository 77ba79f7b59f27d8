"""Probability and sensitivity on packed diagrams.

A row of `layout` describes a module: its first row, its first leaf, its number of rows, its
number of levels, its root reference and its node.
"""

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

import numpy as np

from ftbdd.engines._table cimport Row, check_now_and_then
from ftbdd.engines._wide cimport Wide, plus, set_chances, times

cdef extern from "<fenv.h>" nogil:
    int FE_UNDERFLOW
    int feclearexcept(int)
    int fetestexcept(int)

cdef enum:
    CASES_AT_ONCE = 8

ctypedef struct Layout:
    int64_t first_row
    int64_t first_leaf
    int64_t rows
    int64_t levels
    int64_t root
    int64_t node

# Two values this close are one value, reached with different rounding.
cdef double WIDE_NOISE = 2.0 ** -98


def forward(
    const int32_t[:, ::1] rows, const int32_t[::1] leaves, layout,
    double[:, ::1] true, double[:, ::1] false, budget,
):
    cdef const int64_t[:, ::1] modules = layout
    cdef Py_ssize_t cases = true.shape[1], first = 0, index, width
    cdef Py_ssize_t most_rows = layout[:, 2].max()
    cdef bint in_blocks = cases >= CASES_AT_ONCE and most_rows < 1 << 17
    cdef double[::1] values = np.empty(2 * most_rows * (CASES_AT_ONCE if in_blocks else 1))
    cdef const Layout* module
    cdef int64_t steps = 0
    cdef bint underflow = False
    with nogil:
        while first < cases:
            width = CASES_AT_ONCE if in_blocks and cases - first >= CASES_AT_ONCE else 1
            feclearexcept(FE_UNDERFLOW)
            for index in range(modules.shape[0]):
                module = <const Layout*>&modules[index, 0]
                # The width is a constant in each call, so that the compiler can vectorise it.
                if width == 1:
                    climb(module, <const Row*>&rows[module.first_row, 0], &leaves[module.first_leaf],
                          &true[0, first], &false[0, first], cases, &values[0], 1)
                else:
                    climb(module, <const Row*>&rows[module.first_row, 0], &leaves[module.first_leaf],
                          &true[0, first], &false[0, first], cases, &values[0], CASES_AT_ONCE)
            underflow |= fetestexcept(FE_UNDERFLOW) != 0
            check_now_and_then(&steps, rows.shape[0], budget)
            first += width
    return underflow


cdef inline void climb(
    const Layout* module, const Row* rows, const int32_t* leaves,
    double* true, double* false, Py_ssize_t stride, double* values, Py_ssize_t width,
) noexcept nogil:
    """Fills `values` with the probability of each reference, for `width` cases."""
    cdef double both[2 * CASES_AT_ONCE]
    cdef Py_ssize_t index, case, leaf, low, high
    for case in range(width):
        values[case], values[width + case] = 0, 1
    for index in range(1, module.rows):
        leaf, low, high = leaves[rows[index].level] * stride, rows[index].low, rows[index].high
        for case in range(width):
            both[case] = (true[leaf + case] * values[high * width + case]
                          + false[leaf + case] * values[low * width + case])
        for case in range(width):
            both[width + case] = (true[leaf + case] * values[(high ^ 1) * width + case]
                                  + false[leaf + case] * values[(low ^ 1) * width + case])
        for case in range(2 * width):
            values[2 * index * width + case] = both[case]
    for case in range(width):
        true[module.node * stride + case] = min(1.0, values[module.root * width + case])
        false[module.node * stride + case] = min(1.0, values[(module.root ^ 1) * width + case])


cdef inline Wide blend(Wide p, Wide high, Wide q, Wide low) noexcept nogil:
    return plus(times(p, high), times(q, low))


cdef inline double difference(Wide a, Wide b) noexcept nogil:
    cdef double result = (a.head - b.head) + (a.tail - b.tail)
    return result if fabs(result) > WIDE_NOISE * a.head else 0


cdef class Backward:
    """The scratch space of the backward pass.

    A path that skips a level adds to both conditionals of that level's variable. To add to a
    range of levels without ever subtracting, `spans` is a disjoint sparse table: a range is
    split at the highest bit in which its ends differ, and stored as a suffix and a prefix.
    """

    cdef double[:, ::1] values, chances, sums, spans
    cdef double[::1] reach
    cdef unsigned char[::1] bit_length

    def __init__(self, rows, levels):
        self.values = np.empty((2 * rows, 2))
        self.reach = np.empty(2 * rows)
        self.chances = np.empty((2 * levels, 2))
        self.sums = np.empty((levels, 3))
        self.spans = np.empty((levels.bit_length() + 1, levels))
        self.bit_length = np.frexp(np.arange(2 * levels))[1].astype(np.uint8)

    cdef inline void skip(self, int32_t first, int32_t last, double mass) noexcept nogil:
        if first == last:
            self.spans[0, first] += mass
        elif first < last:
            self.spans[self.bit_length[first ^ last], first] += mass
            self.spans[self.bit_length[first ^ last], last] += mass

    cdef void spread_spans(self, Py_ssize_t levels) noexcept nogil:
        """Leaves in `spans[0]` the mass that skips each level."""
        cdef Py_ssize_t tier, level, half, middle
        cdef double total
        for tier in range(1, self.bit_length[levels - 1] + 1):
            half = middle = <Py_ssize_t>1 << (tier - 1)
            while middle < levels:
                total = 0
                for level in range(middle - half, middle):
                    total += self.spans[tier, level]
                    self.spans[0, level] += total
                total = 0
                for level in range(min(middle + half, levels) - 1, middle - 1, -1):
                    total += self.spans[tier, level]
                    self.spans[0, level] += total
                middle += 2 * half

    cdef void run(
        self, const Layout* module, const Row* rows, double if_true, double if_false
    ) noexcept nogil:
        """Fills `sums`: the top given each level's value, and the module's derivative.

        `if_true` and `if_false` are the top's probability given the module's value.
        """
        cdef Wide* value = <Wide*>&self.values[0, 0]
        cdef Wide* chance = <Wide*>&self.chances[0, 0]
        cdef double* reach = &self.reach[0]
        cdef Py_ssize_t index, sign, low, high
        cdef Row row
        cdef Wide p, q
        cdef double mass, via_low, via_high, change
        value[0], value[1] = Wide(0, 0), Wide(1, 0)
        for index in range(1, module.rows):
            row = rows[index]
            p, q = chance[2 * row.level], chance[2 * row.level + 1]
            value[2 * index] = blend(p, value[row.high], q, value[row.low])
            value[2 * index + 1] = blend(p, value[row.high ^ 1], q, value[row.low ^ 1])
        memset(reach, 0, 2 * module.rows * sizeof(double))
        memset(&self.sums[0, 0], 0, 3 * module.levels * sizeof(double))
        for index in range(self.bit_length[module.levels - 1] + 1):
            memset(&self.spans[index, 0], 0, module.levels * sizeof(double))
        reach[module.root] = 1
        self.skip(0, rows[module.root >> 1].level - 1,
                  if_true * value[module.root].head + if_false * value[module.root ^ 1].head)
        for index in range(module.rows - 1, 0, -1):
            row = rows[index]
            p, q = chance[2 * row.level], chance[2 * row.level + 1]
            for sign in range(2):
                mass = reach[2 * index + sign]
                if mass == 0:
                    continue
                low, high = row.low ^ sign, row.high ^ sign
                via_high = mass * (if_true * value[high].head + if_false * value[high ^ 1].head)
                via_low = mass * (if_true * value[low].head + if_false * value[low ^ 1].head)
                if value[high].head + value[low].head < 1:
                    change = difference(value[high], value[low])
                else:
                    change = difference(value[low ^ 1], value[high ^ 1])
                self.sums[row.level, 0] += via_high
                self.sums[row.level, 1] += via_low
                self.sums[row.level, 2] += mass * change
                reach[high] += mass * p.head
                reach[low] += mass * q.head
                self.skip(row.level + 1, rows[high >> 1].level - 1, p.head * via_high)
                self.skip(row.level + 1, rows[low >> 1].level - 1, q.head * via_low)
        self.spread_spans(module.levels)
        for index in range(module.levels):
            self.sums[index, 0] += self.spans[0, index]
            self.sums[index, 1] += self.spans[0, index]


def backward(
    const int32_t[:, ::1] rows, const int32_t[::1] leaves, layout,
    const double[:, ::1] true, const double[:, ::1] false,
    double[:, ::1] given_true, double[:, ::1] given_false, double[:, ::1] derivative, budget,
):
    cdef const int64_t[:, ::1] modules = layout
    most_rows, most_levels = int(layout[:, 2].max()), int(layout[:, 3].max())
    lease = budget.lease(48 * most_rows if most_rows > 1 << 16 else 0)
    cdef Backward scratch = Backward(most_rows, most_levels)
    cdef Wide* chance = <Wide*>&scratch.chances[0, 0]
    cdef const Layout* module
    cdef Py_ssize_t case, index, level, leaf
    cdef int64_t steps = 0
    with nogil:
        for case in range(true.shape[1]):
            for index in range(modules.shape[0] - 1, -1, -1):
                module = <const Layout*>&modules[index, 0]
                for level in range(module.levels):
                    leaf = leaves[module.first_leaf + level]
                    set_chances(&chance[2 * level], &chance[2 * level + 1], true[leaf, case], false[leaf, case])
                scratch.run(module, <const Row*>&rows[module.first_row, 0],
                            given_true[module.node, case], given_false[module.node, case])
                for level in range(module.levels):
                    leaf = leaves[module.first_leaf + level]
                    given_true[leaf, case] = min(1.0, scratch.sums[level, 0])
                    given_false[leaf, case] = min(1.0, scratch.sums[level, 1])
                    derivative[leaf, case] = derivative[module.node, case] * scratch.sums[level, 2]
                check_now_and_then(&steps, 4 * module.rows, budget)
    del lease
