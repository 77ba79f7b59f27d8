"""Picks and changes the sets of a family. Unlike elsewhere, one set may hold another here."""

from libc.stdint cimport int32_t

import numpy as np

from ftbdd.engines.sets._families cimport (
    DIFFERENCE, EITHER, NONE, RESTRICT, TRIM, UNIT, Families, make, recall, remember, without,
)
from ftbdd.engines._table cimport STOP, Node, Table, must_stop

cpdef enum Change:
    HOLDING
    LACKING
    ADDING
    REMOVING


cdef int32_t united(Table table, int32_t a, int32_t b) noexcept nogil:
    if a > b:
        a, b = b, a
    if a == STOP or a == b:
        return a
    if a == NONE:
        return b
    cdef int32_t low, high, result = recall(table, a | EITHER, b, 1)
    if result != STOP or must_stop(table):
        return result
    cdef Node first = table.nodes[a], second = table.nodes[b]
    cdef int32_t other = b
    if second.level < first.level:
        first, second, other = second, first, a
    high = first.high
    if first.level == second.level:
        high, other = united(table, high, second.high), second.low
    low = STOP if high == STOP else united(table, first.low, other)
    return remember(table, a | EITHER, b, 1, make(table, first.level, low, high))


cdef int32_t minus(Table table, int32_t family, int32_t others) noexcept nogil:
    cdef Node node = table.nodes[family]
    while family != NONE and table.nodes[others].level < node.level:
        others = table.nodes[others].low
    if family == NONE or family == others:
        return NONE
    if others == NONE:
        return family
    cdef int32_t low, high = node.high, result = recall(table, family | DIFFERENCE, others, 1)
    if result != STOP or must_stop(table):
        return result
    cdef Node other = table.nodes[others]
    cdef int32_t rest = others
    if other.level == node.level:
        high, rest = minus(table, high, other.high), other.low
    low = STOP if high == STOP else minus(table, node.low, rest)
    return remember(table, family | DIFFERENCE, others, 1, make(table, node.level, low, high))


cdef int32_t changed(Table table, int32_t family, int32_t level, Change how) noexcept nogil:
    cdef Node node = table.nodes[family]
    cdef int32_t low = family, high = NONE, result
    if node.level < level:
        result = recall(table, family | RESTRICT, level, how)
        if result != STOP or must_stop(table):
            return result
        high = changed(table, node.high, level, how)
        low = STOP if high == STOP else changed(table, node.low, level, how)
        return remember(table, family | RESTRICT, level, how, make(table, node.level, low, high))
    if node.level == level:
        low, high = node.low, node.high
    if how == HOLDING:
        return make(table, level, NONE, high)
    if how == LACKING:
        return low
    result = united(table, low, high)
    return result if how == REMOVING else make(table, level, NONE, result)


cdef int32_t least(Table table, int32_t family) noexcept nogil:
    if family <= UNIT:
        return family
    cdef int32_t low, high, result = recall(table, family | TRIM, 0, 0)
    if result != STOP or must_stop(table):
        return result
    cdef Node node = table.nodes[family]
    low = least(table, node.low)
    high = STOP if low == STOP else without(table, least(table, node.high), low)
    return remember(table, family | TRIM, 0, 0, make(table, node.level, low, high))


cdef class Edits(Families):
    def load(self, const int32_t[:, ::1] rows, int32_t root, const int32_t[::1] level_of):
        """A finished family, whose levels `level_of` maps in their order."""
        cdef int32_t[::1] image = np.arange(rows.shape[0], dtype=np.int32)
        cdef Py_ssize_t row
        for row in range(2, rows.shape[0]):
            image[row] = self.checked(
                make(self, level_of[rows[row, 0]], image[rows[row, 1]], image[rows[row, 2]])
            )
        return image[root]

    def union(self, int32_t a, int32_t b):
        with nogil:
            a = united(self, a, b)
        return self.checked(a)

    def minus(self, int32_t family, int32_t others):
        with nogil:
            family = minus(self, family, others)
        return self.checked(family)

    def changed(self, int32_t family, int32_t level, Change how):
        with nogil:
            family = changed(self, family, level, how)
        return self.checked(family)

    def least(self, int32_t family):
        with nogil:
            family = least(self, family)
        return self.checked(family)
