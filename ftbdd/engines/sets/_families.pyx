"""Families of sets as zero-suppressed diagrams, and the minimal solutions of a BDD.

A node is the family `low`, together with the sets of `high`, each extended by the node's level.
All families here are antichains: no set holds another. So only UNIT has the empty set.
"""

from libc.stdint cimport uint32_t

import numpy as np

from ftbdd.engines._table cimport Node, must_stop


cdef int32_t without(Table table, int32_t family, int32_t subsets) noexcept nogil:
    """The sets of `family` that hold no set of `subsets`."""
    if family == STOP or subsets == STOP:
        return STOP
    if family == NONE or subsets == UNIT:
        return NONE
    if family == UNIT:
        return UNIT
    cdef Node node = table.nodes[family]
    while table.nodes[subsets].level < node.level:
        subsets = table.nodes[subsets].low
    if subsets == NONE:
        return family
    if family == subsets:
        return NONE
    cdef int32_t low, high, result = recall(table, family | WITHOUT, subsets, 0)
    if result != STOP or must_stop(table):
        return result
    cdef Node other = table.nodes[subsets]
    if other.level == node.level:
        high = without(table, without(table, node.high, other.high), other.low)
        low = STOP if high == STOP else without(table, node.low, other.low)
    else:
        high = without(table, node.high, subsets)
        low = STOP if high == STOP else without(table, node.low, subsets)
    if low == node.low and high == node.high:
        result = family
    else:
        result = make(table, node.level, low, high)
    return remember(table, family | WITHOUT, subsets, 0, result)


cdef int32_t difference(Table table, int32_t family, int32_t others) noexcept nogil:
    """The sets of `family` that are not in `others`."""
    if family <= UNIT:
        return NONE if family == others else family
    cdef Node node = table.nodes[family]
    while table.nodes[others].level < node.level:
        others = table.nodes[others].low
    if family == others:
        return NONE
    if others <= UNIT:
        return family
    cdef int32_t low, others_low, high = node.high, result = recall(table, family | DIFFERENCE, others, 0)
    if result != STOP or must_stop(table):
        return result
    cdef Node other = table.nodes[others]
    if other.level == node.level:
        high = difference(table, node.high, other.high)
        others_low = other.low
    else:
        others_low = others
    low = STOP if high == STOP else difference(table, node.low, others_low)
    if low == node.low and high == node.high:
        result = family
    else:
        result = make(table, node.level, low, high)
    return remember(table, family | DIFFERENCE, others, 0, result)


cdef class Families(Table):
    def __init__(self, int levels, budget):
        self.setup(budget, levels, 2, 0, 1)

    cdef int32_t checked(self, int32_t result) except -1:
        if result == STOP:
            self.stop()
        return result

    def single(self, int32_t level):
        """The family whose only set holds only this level."""
        return self.checked(make(self, level, NONE, UNIT))

    def minimal(
        self, const int32_t[:, ::1] rows, const int32_t[::1] leaves, const int64_t[:, ::1] layout,
        const int32_t[::1] level, const unsigned char[::1] at_rest, int32_t[::1] family_at,
        bint monotone,
    ):
        """Fills `family_at` with the minimal solutions of packed BDDs (Rauzy, 1993).

        `level` and `at_rest` are by node. One that is true at rest is in a solution when it is
        false. `monotone` promises that adding to a solution never spoils it.
        """
        cdef int32_t[::1] image = np.empty(2 * np.max(layout[:, 2]), np.int32)
        cdef int32_t[::1] level_of = np.take(level, leaves)
        cdef unsigned char[::1] flipped = np.take(at_rest, leaves)
        cdef Py_ssize_t module, index
        cdef int32_t node, family = NONE
        self.image, self.monotone = &image[0], monotone
        with nogil:
            for module in range(layout.shape[0]):
                image[0], image[1] = NONE, UNIT
                for index in range(2, 2 * layout[module, 2]):
                    image[index] = STOP
                self.source, node = <const Row*>&rows[layout[module, 0], 0], layout[module, 5]
                self.level_of = &level_of[layout[module, 1]]
                self.flipped = &flipped[layout[module, 1]]
                family = family_at[level[node]] = self.minimal_of(layout[module, 4] ^ at_rest[node])
                if family == STOP:
                    break
        self.checked(family)

    cdef int32_t minimal_of(self, int32_t function) noexcept nogil:
        if self.image[function] != STOP or must_stop(self):
            return self.image[function]
        cdef Row row = self.source[function >> 1]
        if self.flipped[row.level]:
            row.low, row.high = row.high, row.low
        cdef int32_t high = NONE, low = self.minimal_of(row.low ^ (function & 1))
        if low != STOP and low != UNIT:
            high = self.minimal_of(row.high ^ (function & 1))
            if high != STOP:
                # If f0 implies f1, a minimal solution of f1 that holds one of f0 is that one.
                high = difference(self, high, low) if self.monotone else without(self, high, low)
        self.image[function] = make(self, self.level_of[row.level], low, high)
        return self.image[function]

    def expand(self, int32_t family, const int32_t[::1] family_at):
        """Replaces each level that stands for a module by the module's sets.

        `family_at[level]` is that module's family, or -1 for an event. The levels of a module's
        contents must follow its own level directly.
        """
        self.family_at = &family_at[0]
        with nogil:
            family = self.expansion(family, UNIT, NONE)
        return self.checked(family)

    cdef int32_t expansion(self, int32_t family, int32_t tail, int32_t others) noexcept nogil:
        """Each expanded set of `family` joined with each set of `tail`, and then `others`."""
        if family <= UNIT:
            return tail if family == UNIT else others
        cdef int32_t result = recall(self, family | EXPAND, tail, others)
        if result != STOP or must_stop(self):
            return result
        cdef Node node = self.nodes[family]
        cdef int32_t high = self.expansion(node.high, tail, NONE)
        cdef int32_t low = STOP if high == STOP else self.expansion(node.low, tail, others)
        if low == STOP or high == NONE:
            result = low
        elif self.family_at[node.level] < 0:
            result = make(self, node.level, low, high)
        else:
            result = self.expansion(self.family_at[node.level], high, low)
        return remember(self, family | EXPAND, tail, others, result)

    def restrict(
        self, const int32_t[:, ::1] rows, int32_t root, const int64_t[::1] weights,
        const int64_t[::1] lightest, const int64_t[::1] heaviest, int64_t limit,
    ):
        """The sets of a finished family that weigh at most `limit`."""
        cdef int32_t[::1] image = np.full(rows.shape[0], STOP, np.int32)
        self.source, self.image = <const Row*>&rows[0, 0], &image[0]
        self.weights, self.lightest, self.heaviest = &weights[0], &lightest[0], &heaviest[0]
        with nogil:
            root = self.restriction(root, limit)
        return self.checked(root)

    cdef int32_t restriction(self, int32_t index, int64_t limit) noexcept nogil:
        if index == NONE or self.lightest[index] > limit:
            return NONE
        if index == UNIT:
            return UNIT
        cdef bint whole = self.heaviest[index] <= limit
        cdef int32_t upper = <int32_t>(limit >> 32), lower = <int32_t><uint32_t>limit
        cdef int32_t result
        result = self.image[index] if whole else recall(self, index | RESTRICT, upper, lower)
        if result != STOP or must_stop(self):
            return result
        cdef Row row = self.source[index]
        cdef int32_t high = self.restriction(row.high, limit - self.weights[row.level])
        result = make(self, row.level, STOP if high == STOP else self.restriction(row.low, limit), high)
        if whole:
            self.image[index] = result
            return result
        return remember(self, index | RESTRICT, upper, lower, result)
