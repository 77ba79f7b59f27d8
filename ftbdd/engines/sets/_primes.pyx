"""The prime implicants of a BDD, as a family of literals (Coudert and Madre, 1992).

Those without x are the prime implicants of f0 & f1. Those with x are the other ones of f1, and
those with ~x the other ones of f0. The level of ~x directly follows that of x.
"""

from libc.stdint cimport int32_t

import numpy as np

from ftbdd.engines.diagrams cimport _bdd
from ftbdd.engines.sets._families cimport (
    EITHER, NONE, RESTRICT, UNIT, Families, difference, make, recall, remember,
)
from ftbdd.engines._table cimport STOP, Node, Table, must_stop

cdef enum:
    PRIMES = -1  # In the BDD's cache, where no conjunction has such an operand.


cdef class Primes(Families):
    """`stand_for[level]` is the family that takes a module's literal's place, or -1.

    The levels of a module's contents must follow those of its own two literals directly.
    `has_cut` says whether the limit on the order may have kept an implicant out.
    """

    cdef Table functions
    cdef int32_t[::1] stand_for
    cdef readonly bint has_cut

    def __init__(self, stand_for, budget):
        super().__init__(len(stand_for), budget)
        self.stand_for = stand_for
        self.family_at = &self.stand_for[0]

    def primes(
        self, const int32_t[:, ::1] rows, int32_t root, const int32_t[::1] level_of,
        int32_t max_order,
    ):
        """`level_of` maps the BDD's levels to those of our plain literals."""
        cdef Table functions = Table()
        cdef int32_t[::1] copy = np.zeros(rows.shape[0], np.int32)
        cdef int32_t index, low, high
        functions.setup(self.budget, self.stand_for.shape[0], 1, 1, 0)
        self.functions = functions
        with nogil:
            for index in range(1, rows.shape[0]):
                low, high = rows[index, 1], rows[index, 2]
                copy[index] = _bdd.make(functions, level_of[rows[index, 0]],
                                        copy[low >> 1] ^ (low & 1), copy[high >> 1] ^ (high & 1))
                if copy[index] == STOP or must_stop(functions):
                    break
            else:
                root = self.primes_of(copy[root >> 1] ^ (root & 1), max_order)
                if root != STOP:
                    root = self.substitution(root)
        self.functions = None
        if functions.error is not None:
            functions.stop()
        return self.checked(root)

    cdef int32_t primes_of(self, int32_t function, int32_t order) noexcept nogil:
        if function <= UNIT:
            return function
        if order == 0:
            self.has_cut = True
            return NONE
        cdef int32_t result = recall(self.functions, function, PRIMES, order)
        if result != STOP or must_stop(self.functions):
            return result
        cdef Node node = self.functions.nodes[function >> 1]
        cdef int32_t low = node.low ^ (function & 1), high = node.high ^ (function & 1)
        cdef int32_t common = self.primes_of(_bdd.conjoin(self.functions, low, high), order)
        cdef int32_t shorter = order - (order > 0)  # A negative order is no limit.
        if common == STOP:
            return STOP
        result = make(self, node.level + 1, common, self.others(low, shorter, common))
        if result != STOP:
            result = make(self, node.level, result, self.others(high, shorter, common))
        return remember(self.functions, function, PRIMES, order, result)

    cdef inline int32_t others(self, int32_t function, int32_t order, int32_t common) noexcept nogil:
        cdef int32_t family = self.primes_of(function, order)
        return STOP if family == STOP else difference(self, family, common)

    cdef int32_t substitution(self, int32_t family) noexcept nogil:
        if family <= UNIT:
            return family
        cdef int32_t result = recall(self, family | RESTRICT, 0, 0)
        if result != STOP or must_stop(self):
            return result
        cdef Node node = self.nodes[family]
        cdef int32_t module = self.stand_for[node.level], high = self.substitution(node.high)
        cdef int32_t low = STOP if high == STOP else self.substitution(node.low)
        if low == STOP or high == NONE:
            result = low
        elif module < 0:
            result = make(self, node.level, low, high)
        else:
            # `low` may hold the same module's other literal, so their levels interleave.
            result = self.merged(module if high == UNIT else self.expansion(module, high, NONE), low)
        return remember(self, family | RESTRICT, 0, 0, result)

    cdef int32_t merged(self, int32_t a, int32_t b) noexcept nogil:
        if a > b:
            a, b = b, a
        if a <= NONE or a == b:
            return STOP if a == STOP else b
        cdef int32_t result = recall(self, a | EITHER, b, 0)
        if result != STOP or must_stop(self):
            return result
        cdef Node first = self.nodes[a], second = self.nodes[b]
        cdef int32_t other = b
        if second.level < first.level:
            first, second, other = second, first, a
        if first.level == second.level:
            first.high, other = self.merged(first.high, second.high), second.low
        if first.high != STOP:
            result = make(self, first.level, self.merged(first.low, other), first.high)
        return remember(self, a | EITHER, b, 0, result)
