"""BDD conjunction of bounded width, which errs in a chosen direction.

The operation runs level by level, so it knows how probable it is that each pair of operand nodes
is reached. A pair that matters less than `least_loss`, or least among too many on its level,
gets a stand-in: false for a result below the true one, or an operand for a result above it.

References are as in `_bdd`: 0 is false, 1 is true, and the lowest bit negates.
"""

from libc.stdint cimport int32_t, int64_t

import numpy as np

from ftbdd.engines.diagrams._bdd cimport make
from ftbdd.engines._table cimport STOP, Node, Table, mix, must_stop

cdef enum:
    FIRST_ROOM = 64

# `low` and `high` are references, or the complement of a later pair's index.
ctypedef struct Pair:
    double mass
    int32_t a
    int32_t b
    int32_t low
    int32_t high
    int32_t next  # In the same level; then, once handled, the pair handled before it.
    int32_t slot


cdef double select(double* values, int32_t count, int32_t rank) noexcept nogil:
    """The value with `rank` greater ones before it (Hoare's selection)."""
    cdef int32_t left = 0, right = count - 1, i, j
    cdef double pivot
    while left < right:
        pivot, i, j = values[rank], left, right
        while i <= j:
            while values[i] > pivot:
                i += 1
            while values[j] < pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i += 1
                j -= 1
        if j < rank:
            left = i
        if rank < i:
            right = j
    return values[rank]


cdef class Beam(Table):
    """`chances[level]` holds the probabilities that the level's variable is false and true.

    A table that has raised an error cannot be used again.
    """

    cdef const double[:, ::1] chances
    cdef double[::1] probabilities  # Of each reference.
    cdef int32_t measured
    cdef Pair* pairs
    cdef object pair_array, extra_lease
    cdef int32_t[::1] slots, first_at, count_at
    cdef double[::1] scores
    cdef int32_t count, room, width, last
    cdef bint above
    cdef readonly int64_t stand_ins
    cdef public double least_loss

    def __init__(self, chances, int32_t width, budget):
        self.setup(budget, len(chances), 1, 1, 31)
        self.chances, self.width = chances, width
        self.extra_lease = budget.lease()
        self.probabilities = np.array([0.0, 1.0])
        self.measured = 1
        self.first_at = np.zeros(len(chances), np.int32)
        self.count_at = np.zeros(len(chances), np.int32)
        self.pair_array = np.zeros((1, 4))
        self.count = 1
        self.resize(FIRST_ROOM)

    def node(self, int32_t level, int32_t low, int32_t high):
        low = make(self, level, low, high)
        if low == STOP:
            self.stop()
        return low

    def probabilities_of(self, references, chances):
        """Replaces the chances by others of the same shape, and evaluates the references."""
        self.chances, self.measured = chances, 1
        self.measure()
        return np.asarray(self.probabilities)[references]

    def conjoin(self, int32_t a, int32_t b, bint above):
        self.measure()
        self.above = above
        with nogil:
            a = self.conjunction(a, b)
        if a == STOP:
            self.stop()
        return a

    def keep_only(self, int32_t[::1] references):
        """Frees all other nodes, and renumbers the references in place."""
        with nogil:
            self.collect(&references[0], references.shape[0])
        self.measured = 1

    cdef int measure(self) except -1:
        cdef Node node
        cdef int32_t sign
        if 2 * self.size > self.probabilities.shape[0]:
            self.lease_extra(self.room)
            self.probabilities = np.resize(self.probabilities, 2 * self.capacity)
        while self.measured < self.size:
            node = self.nodes[self.measured]
            for sign in range(2):
                self.probabilities[2 * self.measured + sign] = (
                    self.chances[node.level, 0] * self.probabilities[node.low ^ sign]
                    + self.chances[node.level, 1] * self.probabilities[node.high ^ sign]
                )
            self.measured += 1
        return 0

    cdef int lease_extra(self, Py_ssize_t room) except -1:
        self.extra_lease.resize(24 * <Py_ssize_t>self.capacity + 64 * room)
        return 0

    cdef int resize(self, int32_t room) except -1:
        self.lease_extra(room)
        larger = np.empty((room, 4))
        larger[: self.count] = self.pair_array[: self.count]
        cdef double[:, ::1] rows = larger
        self.slots, self.scores = np.zeros(2 * <Py_ssize_t>room, np.int32), np.empty(room)
        self.pair_array, self.pairs, self.room = larger, <Pair*>&rows[0, 0], room
        cdef int32_t index
        for index in range(1, self.count):
            self.pairs[index].slot = self.slot_of(self.pairs[index].a, self.pairs[index].b)
            self.slots[self.pairs[index].slot] = index
        return 0

    cdef int make_room(self) noexcept nogil:
        with gil:
            try:
                if self.room >= 1 << 28:
                    raise self.budget.memory.exhausted()
                self.resize(2 * self.room)
            except BaseException as error:
                self.error = error.with_traceback(None)
                return STOP
        return 0

    cdef inline int32_t slot_of(self, int32_t a, int32_t b) noexcept nogil:
        cdef int32_t mask = 2 * self.room - 1, slot = mix(a, b, 0) & mask
        while self.slots[slot] and (
            self.pairs[self.slots[slot]].a != a or self.pairs[self.slots[slot]].b != b
        ):
            slot = (slot + 1) & mask
        return slot

    cdef inline int32_t request(self, int32_t a, int32_t b, double mass) noexcept nogil:
        if a > b:
            a, b = b, a
        if a <= 1:
            return b if a else 0
        if a ^ b <= 1:
            return a if a == b else 0
        cdef int32_t level, slot = self.slot_of(a, b), index = self.slots[slot]
        if not index:
            index = self.slots[slot] = self.count
            level = self.level_of(a, b)
            self.pairs[index] = Pair(0, a, b, 0, 0, self.first_at[level], slot)
            self.first_at[level] = index
            self.count_at[level] += 1
            self.count += 1
        self.pairs[index].mass += mass
        return ~index

    cdef inline int32_t level_of(self, int32_t a, int32_t b) noexcept nogil:
        return min(self.nodes[a >> 1].level, self.nodes[b >> 1].level)

    cdef inline int32_t branch(self, int32_t reference, int32_t level, bint high) noexcept nogil:
        cdef Node* node = &self.nodes[reference >> 1]
        if node.level != level:
            return reference
        return (node.high if high else node.low) ^ (reference & 1)

    cdef inline int32_t stand_in(self, Pair* pair) noexcept nogil:
        if not self.above:
            return 0
        # The less likely operand, by a test that stays accurate where both are near 1.
        cdef double* chance = &self.probabilities[0]
        if chance[pair.a] * chance[pair.b ^ 1] < chance[pair.b] * chance[pair.a ^ 1]:
            return pair.a
        return pair.b

    cdef inline double loss(self, Pair* pair) noexcept nogil:
        """A bound on the probability of reaching the pair, and of its stand-in being wrong."""
        cdef int32_t a = pair.a, b = pair.b
        if self.above:
            if self.stand_in(pair) == a:
                b ^= 1
            else:
                a ^= 1
        return pair.mass * min(self.probabilities[a], self.probabilities[b])

    cdef inline int32_t resolved(self, int32_t edge) noexcept nogil:
        return edge if edge >= 0 else self.pairs[~edge].low

    cdef int32_t conjunction(self, int32_t a, int32_t b) noexcept nogil:
        cdef int32_t root = self.request(a, b, 1), level = self.level_of(a, b), handled = 1
        cdef Pair* pair
        self.last = 0
        while handled < self.count:
            if self.count_at[level] and self.split(level) == STOP:
                return STOP
            handled += self.count_at[level]
            self.first_at[level] = self.count_at[level] = 0
            level += 1
        while self.last:
            pair = &self.pairs[self.last]
            level = self.level_of(pair.a, pair.b)
            pair.low = make(self, level, self.resolved(pair.low), self.resolved(pair.high))
            if pair.low == STOP or must_stop(self):
                return STOP
            self.slots[pair.slot] = 0
            self.last = pair.next
        self.count = 1
        return self.resolved(root)

    cdef int split(self, int32_t level) noexcept nogil:
        """Gives each pair of the level its two branches, or a stand-in."""
        cdef int32_t index = self.first_at[level], position, following, ties = self.width
        cdef double loss, bar = -1
        cdef Pair* pair
        if self.count_at[level] > self.width:
            for position in range(self.count_at[level]):
                self.scores[position] = self.loss(&self.pairs[index])
                index = self.pairs[index].next
            bar = select(&self.scores[0], self.count_at[level], self.width - 1)
            for position in range(self.width):
                ties -= self.scores[position] > bar
            index = self.first_at[level]
        while index:
            if must_stop(self) or self.count + 2 > self.room and self.make_room() == STOP:
                return STOP
            pair = &self.pairs[index]
            loss = 0 if bar < 0 and not self.least_loss else self.loss(pair)
            ties -= loss == bar
            if loss < max(bar, self.least_loss) or loss == bar and ties < 0:
                pair.low = pair.high = self.stand_in(pair)
                self.stand_ins += 1
            else:
                pair.low = self.follow(pair, level, False)
                pair.high = self.follow(pair, level, True)
            following, pair.next, self.last = pair.next, self.last, index
            index = following
        return 0

    cdef inline int32_t follow(self, Pair* pair, int32_t level, bint high) noexcept nogil:
        return self.request(self.branch(pair.a, level, high), self.branch(pair.b, level, high),
                            pair.mass * self.chances[level, high])
