"""Unions and products of families of minimal sets, with the sets beyond a limit left out.

A set has two loads, its order and its weight, and a limit bounds both. Every subset of a set
within the limit is within it too, so leaving sets out never makes another one minimal.
"""

from libc.stdint cimport int32_t, uint16_t

import numpy as np

from ftbdd.engines.sets._families cimport (
    BOTH, EITHER, NONE, TRIM, UNIT, Families, make, recall, remember, without,
)
from ftbdd.engines._table cimport STOP, Node, Table, must_stop

cdef enum:
    CEILING = 0x7FFF

MAX_LOAD = CEILING - 1

ctypedef struct Load:
    int32_t order
    int32_t weight

# The least and the greatest loads of a family's sets, which stay at CEILING once they get there.
ctypedef struct Span:
    uint16_t least_order
    uint16_t least_weight
    uint16_t most_order
    uint16_t most_weight


cdef inline int32_t key(Load limit) noexcept nogil:
    return limit.order << 16 | limit.weight


cdef inline bint is_beyond(Span span, Load limit) noexcept nogil:
    return span.least_order > limit.order or span.least_weight > limit.weight


cdef int32_t either(Table table, int32_t a, int32_t b) noexcept nogil:
    if a > b:
        a, b = b, a
    if a <= UNIT or a == b:
        return b if a == NONE else a
    cdef int32_t low, high, result = recall(table, a | EITHER, b, 0)
    if result != STOP or must_stop(table):
        return result
    cdef Node first = table.nodes[a], second = table.nodes[b]
    cdef int32_t other = b
    if second.level < first.level:
        first, second, other = second, first, a
    if first.level == second.level:
        other = second.low
        high = without(table, first.high, other)
        if high != STOP:
            high = either(table, high, without(table, second.high, first.low))
    else:
        high = without(table, first.high, other)
    low = STOP if high == STOP else either(table, first.low, other)
    return remember(table, a | EITHER, b, 0, make(table, first.level, low, high))


cdef class Truncated(Families):
    """`has_cut` says whether a limit has kept any set out so far."""

    cdef int32_t[:, ::1] loads
    cdef uint16_t[:, ::1] span_rows
    cdef Span* spans
    cdef int32_t measured
    cdef readonly bint has_cut
    cdef object span_lease

    def __init__(self, int levels, budget):
        super().__init__(levels, budget)
        self.loads = np.zeros((levels, 2), np.int32)
        self.span_lease = budget.lease()
        self.span_rows = np.array([[CEILING, CEILING, 0, 0], [0, 0, 0, 0]], np.uint16)
        self.spans = <Span*>&self.span_rows[0, 0]
        self.measured = 2

    def leaf(self, int32_t level, int32_t order, int32_t weight):
        """Gives a level its loads, and returns the family of the set that holds only this level."""
        self.loads[level, 0], self.loads[level, 1] = min(order, CEILING), min(weight, CEILING)
        return self.single(level)

    def least(self, int32_t family):
        """The least order and the least weight among the sets."""
        self.checked(self.measure())
        return self.spans[family].least_order, self.spans[family].least_weight

    def either(self, int32_t a, int32_t b):
        with nogil:
            a = either(self, a, b)
        return self.checked(a)

    def without(self, int32_t family, int32_t subsets):
        with nogil:
            family = without(self, family, subsets)
        return self.checked(family)

    def both(self, int32_t a, int32_t b, int32_t order, int32_t weight):
        with nogil:
            a = self.product(a, b, Load(order, weight))
        return self.checked(a)

    def keep_only(self, int32_t[::1] families):
        """Frees all other nodes, and renumbers the families in place."""
        with nogil:
            self.collect(&families[0], families.shape[0])
        self.measured = 2

    cdef int32_t measure(self) noexcept nogil:
        """Gives a span to each node that has none yet."""
        cdef Node node
        cdef Span low, high
        cdef int32_t order, weight
        if self.size > self.span_rows.shape[0] and self.widen() == STOP:
            return STOP
        while self.measured < self.size:
            node = self.nodes[self.measured]
            low, high = self.spans[node.low], self.spans[node.high]
            order, weight = self.loads[node.level, 0], self.loads[node.level, 1]
            self.spans[self.measured] = Span(
                min(<int32_t>low.least_order, high.least_order + order),
                min(<int32_t>low.least_weight, high.least_weight + weight),
                min(<int32_t>CEILING, max(<int32_t>low.most_order, high.most_order + order)),
                min(<int32_t>CEILING, max(<int32_t>low.most_weight, high.most_weight + weight)),
            )
            self.measured += 1
        return 0

    cdef int32_t widen(self) noexcept nogil:
        with gil:
            try:
                self.span_lease.resize(sizeof(Span) * <Py_ssize_t>self.capacity)
                rows = np.empty((self.capacity, 4), np.uint16)
                rows[: self.measured] = self.span_rows[: self.measured]
                self.span_rows = rows
                self.spans = <Span*>&self.span_rows[0, 0]
            except BaseException as error:
                self.error = error.with_traceback(None)
                return STOP
        return 0

    cdef inline Load after(self, Load limit, int32_t level) noexcept nogil:
        return Load(limit.order - self.loads[level, 0], limit.weight - self.loads[level, 1])

    cdef int32_t trimmed(self, int32_t family, Load limit) noexcept nogil:
        cdef Span span = self.spans[family]
        if is_beyond(span, limit):
            self.has_cut |= family != NONE
            return NONE
        if span.most_order <= limit.order and span.most_weight <= limit.weight:
            return family
        limit = Load(min(limit.order, <int32_t>span.most_order),
                     min(limit.weight, <int32_t>span.most_weight))
        cdef int32_t low, high, result = recall(self, family | TRIM, 0, key(limit))
        if result != STOP or must_stop(self):
            return result
        cdef Node node = self.nodes[family]
        high = self.trimmed(node.high, self.after(limit, node.level))
        low = STOP if high == STOP else self.trimmed(node.low, limit)
        return remember(self, family | TRIM, 0, key(limit), make(self, node.level, low, high))

    cdef int32_t product(self, int32_t a, int32_t b, Load limit) noexcept nogil:
        """The minimal unions of a set of `a` and a set of `b`."""
        if a > b:
            a, b = b, a
        if a <= NONE:
            return a
        if b >= self.measured and self.measure() == STOP:
            return STOP
        if a == UNIT or a == b:
            return self.trimmed(b, limit)
        cdef Span one = self.spans[a], other = self.spans[b]
        if is_beyond(one, limit) or is_beyond(other, limit):
            self.has_cut = True
            return NONE
        # Limits that cut nothing are all alike, and share an entry in the cache.
        limit = Load(min(limit.order, <int32_t>one.most_order + other.most_order),
                     min(limit.weight, <int32_t>one.most_weight + other.most_weight))
        cdef int32_t low, high, result = recall(self, a | BOTH, b, key(limit))
        if result != STOP or must_stop(self):
            return result
        cdef Node first = self.nodes[a], second = self.nodes[b]
        cdef int32_t rest = b
        if second.level < first.level:
            first, second, rest = second, first, a
        cdef Load left = self.after(limit, first.level)
        if first.level == second.level:
            rest = second.low
        low = self.product(first.low, rest, limit)
        if low == STOP:
            return STOP
        high = self.product(first.high, rest, left)
        if first.level == second.level:
            if high != STOP:
                high = either(self, high, self.product(first.high, second.high, left))
            if high != STOP:
                high = either(self, high, self.product(first.low, second.high, left))
        high = without(self, high, low)
        return remember(self, a | BOTH, b, key(limit), make(self, first.level, low, high))
