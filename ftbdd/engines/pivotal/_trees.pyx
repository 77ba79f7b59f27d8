"""Join trees, their cost, and their improvement by simulated annealing.

The moves are the rotations of Kalachev, Panteleev and Yung (2021). Costs are in nanoseconds on a
nominal core: they are counted, never measured, so that a plan does not depend on the clock.
"""

from libc.math cimport ldexp, log, pow
from libc.stdint cimport int64_t

import numpy as np

from ftbdd.engines._table cimport check_now_and_then

cdef double PRODUCT_COST = 0.1, ENTRY_COST = 2.0
cdef double POWERS[1024]
for _power in range(1024):
    POWERS[_power] = ldexp(1, _power)

# An index's mark says which tables around a rotation have it: ((a b) c) makes p.
cdef enum:
    A = 1
    B = 2
    C = 4
    P = 8
    PARTIAL = 16
    TOLERANCES = 64

# For each mark, six counts of 10 bits: for the tree as it is, and as ((a c) b), the exponents of
# the inner join's products, of its result and of the outer join's products.
cdef uint64_t COUNTS[32]


def _counts(mark, first, second, third):
    inner = bool(mark & (first | second))
    kept = inner and bool(mark & (third | P))
    outer = kept or bool(mark & third)
    # Two parts of one gate make a third: that is three indices, and four products, not two.
    inner += bool(mark & PARTIAL and mark & first and mark & second and kept)
    outer += bool(mark & PARTIAL and kept and mark & third and mark & P)
    return inner | kept << 10 | outer << 20


for _mark in range(32):
    COUNTS[_mark] = _counts(_mark, A, B, C) | _counts(_mark, A, C, B) << 30


cdef inline double cost_of(uint64_t packed) noexcept nogil:
    return (PRODUCT_COST * (POWERS[packed & 1023] + POWERS[packed >> 20 & 1023])
            + ENTRY_COST * POWERS[packed >> 10 & 1023])


cdef inline void mark(unsigned char* marks, const Node* node, unsigned char bit) noexcept nogil:
    cdef int position
    for position in range(node.rank):
        marks[node.indices[position]] |= bit


cdef inline uint64_t tally(unsigned char* marks, const Node* node) noexcept nogil:
    """Adds up the counts of the node's marked indices, and takes their marks off."""
    cdef uint64_t total = 0
    cdef int position
    for position in range(node.rank):
        total += COUNTS[marks[node.indices[position]]]
        marks[node.indices[position]] &= PARTIAL
    return total


cdef class JoinTree:
    """Factor f has the indices in `scopes[f]` that are above 0; with -1 first it is left out.

    `output` is never summed out. Indices from `first_partial` on stand for the part of a wide
    gate that lies within a subtree. `too_wide` says that the tree is of no use.
    """

    def __init__(
        self, const int32_t[::1] postfix, const int32_t[:, ::1] scopes, int32_t output,
        int32_t first_partial, int32_t index_count,
    ):
        cdef unsigned char[::1] storage = np.empty((postfix.shape[0] + 2) * sizeof(Node), np.uint8)
        self.storage, self.nodes = storage, <Node*>&storage[0]
        self.marks = np.zeros(index_count, np.uint8)
        # An index is closed in a subtree when its first and last factor lie within it.
        cdef int32_t[::1] first = np.full(index_count, -1, np.int32), last = np.empty(index_count, np.int32)
        cdef int32_t[::1] begins = np.empty(postfix.shape[0] + 2, np.int32)
        cdef int32_t[::1] stack = np.empty(postfix.shape[0] + 1, np.int32)
        cdef int32_t position, column, factor, index, depth = 0, scalars = -1
        cdef Node* node
        with nogil:
            for position in range(postfix.shape[0]):
                factor = postfix[position]
                if factor != JOIN and self.add_leaf(factor, &scopes[factor, 0], scopes.shape[1]):
                    node = &self.nodes[self.size - 1]
                    for column in range(node.rank):
                        index = node.indices[column]
                        last[index] = self.size - 1
                        if first[index] < 0:
                            first[index] = self.size - 1
                    begins[self.size - 1] = self.size - 1
            last[output] = postfix.shape[0]
            index = 0
            for position in range(postfix.shape[0]):
                factor = postfix[position]
                if factor == JOIN:
                    depth -= 1
                    if stack[depth - 1] < 0 or stack[depth] < 0:
                        stack[depth - 1] = max(stack[depth - 1], stack[depth])
                        continue
                    self.nodes[self.size].factor = index
                    if not self.add_join(stack[depth - 1], stack[depth], first, last, begins):
                        self.too_wide = True
                        break
                    stack[depth - 1] = self.size - 1
                    continue
                stack[depth] = -1
                depth += 1
                if scopes[factor, 0] >= 0:
                    index += 1
                    if self.nodes[index - 1].rank:
                        stack[depth - 1] = index - 1
                    elif scalars < 0:
                        scalars = index - 1
                    else:  # Numbers go on top, where they multiply no large table.
                        self.add_join(scalars, index - 1, first, last, begins)
                        scalars = self.size - 1
            self.root = max(stack[0], scalars)
            if stack[0] >= 0 and scalars >= 0 and not self.too_wide:
                self.nodes[self.size].factor = index
                begins[scalars] = 0
                self.add_join(stack[0], scalars, first, last, begins)
                self.root = self.size - 1
            for index in range(first_partial, index_count):
                self.marks[index] = PARTIAL

    cdef bint add_leaf(self, int32_t factor, const int32_t* indices, int32_t count) noexcept nogil:
        cdef Node* node = &self.nodes[self.size]
        cdef int32_t position
        if indices[0] < 0:
            return False
        node.left, node.right, node.factor, node.rank = -1, -1, factor, 0
        for position in range(count):
            if indices[position] > 0 and not self.marks[indices[position]]:
                self.marks[indices[position]] = A
                node.indices[node.rank] = indices[position]
                node.rank += 1
        tally(&self.marks[0], node)
        self.size += 1
        return True

    cdef bint add_join(
        self, int32_t left, int32_t right, int32_t[::1] first, int32_t[::1] last, int32_t[::1] begins
    ) noexcept nogil:
        """The new node's `factor` holds the number of leaves so far."""
        cdef Node* node = &self.nodes[self.size]
        cdef Node* child
        cdef int32_t side, position, index, end = node.factor
        cdef int32_t begin = min(begins[left], begins[right])
        begins[self.size] = begin
        node.left, node.right, node.factor, node.rank = left, right, -1, 0
        for side in range(2):
            child = &self.nodes[right if side else left]
            for position in range(child.rank):
                index = child.indices[position]
                if (first[index] < begin or last[index] >= end) and not self.marks[index]:
                    if node.rank == MAX_RANK:
                        return False
                    self.marks[index] = A
                    node.indices[node.rank] = index
                    node.rank += 1
        tally(&self.marks[0], node)
        self.size += 1
        return True

    cdef double join_cost(self, Node* node) noexcept nogil:
        cdef unsigned char* marks = &self.marks[0]
        mark(marks, &self.nodes[node.left], A)
        mark(marks, &self.nodes[node.right], B)
        mark(marks, node, P)
        cdef uint64_t packed = tally(marks, &self.nodes[node.left]) + tally(marks, &self.nodes[node.right])
        return PRODUCT_COST * POWERS[packed & 1023] + ENTRY_COST * POWERS[node.rank]

    def measure(self, double[::1] burden=None):
        """The cost, the largest rank, and the entries of all tables of a rank above 4.

        Adds to `burden` the cost of the joins that make tables with each index.
        """
        cdef double cost = 0, entries = 0, part
        cdef int32_t number, position, width = 0
        cdef Node* node
        if self.too_wide:
            return POWERS[MAX_RANK + 1], MAX_RANK + 1, POWERS[MAX_RANK + 1]
        for number in range(self.size):
            node = &self.nodes[number]
            if node.left >= 0:
                part = self.join_cost(node)
                cost += part
                width = max(width, node.rank)
                entries += POWERS[node.rank] if node.rank > 4 else 0
                if burden is not None:
                    for position in range(node.rank):
                        burden[node.indices[position]] += part
        return cost, width, entries

    def postfix(self):
        result = np.empty(self.size, np.int32)
        cdef int32_t[::1] out = result, pending = np.empty(self.size + 1, np.int32)
        cdef int32_t depth = 1, position = self.size
        cdef Node* node
        pending[0] = self.root
        while depth:
            depth -= 1
            position -= 1
            node = &self.nodes[pending[depth]]
            out[position] = node.factor
            if node.left >= 0:
                pending[depth], pending[depth + 1] = node.left, node.right
                depth += 2
        return result

    def anneal(self, int sweeps, double hot, double cold, uint64_t seed, budget):
        """A rotation that makes its two joins r times as dear is taken with chance r^(-1/heat)."""
        cdef double tolerances[TOLERANCES]
        cdef double heat
        cdef int sweep, step
        cdef int32_t number
        cdef int64_t steps = 0
        self.random = seed * 0x9E3779B97F4A7C15ULL + 1
        if self.too_wide:
            return
        with nogil:
            for sweep in range(sweeps):
                if sweep % 8 == 0 or sweeps < 64:
                    heat = 1 / (1 / hot + (1 / cold - 1 / hot) * (sweep + 1) / sweeps)
                    for step in range(TOLERANCES):
                        tolerances[step] = pow((step + 0.5) / TOLERANCES, -heat)
                for number in range(self.size):
                    if self.nodes[number].left >= 0:
                        self.rotate(&self.nodes[number], tolerances)
                check_now_and_then(&steps, 8 * self.size, budget)

    cdef void rotate(self, Node* parent, const double* tolerances) noexcept nogil:
        self.random = self.random * 6364136223846793005ULL + 1442695040888963407ULL
        cdef uint64_t bits = self.random >> 40
        cdef int32_t inner = parent.left, c = parent.right
        if self.nodes[c].left >= 0 and (bits & 1 or self.nodes[inner].left < 0):
            inner, c = c, inner
        cdef Node* node = &self.nodes[inner]
        if node.left < 0:
            return
        cdef int32_t a = node.left if bits & 2 else node.right
        cdef int32_t b = node.left + node.right - a
        cdef unsigned char* marks = &self.marks[0]
        mark(marks, &self.nodes[a], A)
        mark(marks, &self.nodes[b], B)
        mark(marks, &self.nodes[c], C)
        mark(marks, parent, P)
        cdef uint64_t packed = (tally(marks, &self.nodes[a]) + tally(marks, &self.nodes[b])
                                + tally(marks, &self.nodes[c]))
        if (cost_of(packed >> 30) > cost_of(packed) * tolerances[(bits >> 2) % TOLERANCES]
                or packed >> 40 & 1023 > MAX_RANK):
            return
        node.left, node.right, parent.left, parent.right = a, c, inner, b
        mark(marks, &self.nodes[b], B)
        mark(marks, parent, B)
        cdef int32_t side, position, index, rank = 0
        cdef Node* child
        for side in range(2):
            child = &self.nodes[c if side else a]
            for position in range(child.rank):
                index = node.indices[rank] = child.indices[position]
                rank += marks[index] & B != 0
                marks[index] &= PARTIAL
        node.rank = rank
        tally(marks, &self.nodes[b])
        tally(marks, parent)
