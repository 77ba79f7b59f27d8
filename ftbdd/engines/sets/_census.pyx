"""Counts, sums and lists the sets of a finished family, whose row 0 is NONE and row 1 UNIT.

A set's weight is the sum of its levels' weights, and stays at HEAVIEST once it gets there.
"""

from libc.math cimport exp2, log2
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.stdlib cimport calloc, free, qsort
from libc.string cimport memcpy

import numpy as np

from ftbdd.engines._table cimport Row, check_now_and_then

cdef enum:
    FEW = 64

cdef int64_t CEILING = 1LL << 61
HEAVIEST = CEILING


cdef inline int64_t add(int64_t a, int64_t b) noexcept nogil:
    return min(a + b, CEILING)


def weight_ranges(const int32_t[:, ::1] rows, const int64_t[::1] weights):
    """The weights of each row's lightest and heaviest set."""
    ranges = np.zeros((2, rows.shape[0]), np.int64)
    cdef int64_t[::1] lightest = ranges[0], heaviest = ranges[1]
    cdef Py_ssize_t index
    cdef Row row
    with nogil:
        lightest[0], heaviest[0] = INT64_MAX, -1
        for index in range(2, rows.shape[0]):
            row = (<const Row*>&rows[index, 0])[0]
            lightest[index] = min(lightest[row.low], add(lightest[row.high], weights[row.level]))
            heaviest[index] = max(heaviest[row.low], add(heaviest[row.high], weights[row.level]))
    return ranges[0], ranges[1]


def sum_of_products(const int32_t[:, ::1] rows, int32_t root, const double[::1] factors):
    cdef double[::1] sums = np.empty(rows.shape[0])
    cdef Py_ssize_t index
    with nogil:
        sums[0], sums[1] = 0, 1
        for index in range(2, rows.shape[0]):
            sums[index] = sums[rows[index, 1]] + factors[rows[index, 0]] * sums[rows[index, 2]]
    return sums[root]


cdef double count_bits(const int32_t[:, ::1] rows, int32_t root) except -1:
    """log2 of the number of sets, which may be far beyond the range of a double."""
    cdef double[::1] bits = np.zeros(rows.shape[0])
    cdef Py_ssize_t index
    cdef double low, high
    with nogil:
        for index in range(2, rows.shape[0]):
            low, high = bits[rows[index, 1]], bits[rows[index, 2]]
            bits[index] = max(low, high) + log2(1 + exp2(-abs(low - high))) if rows[index, 1] else high
    return bits[root]


def count_by_order(const int32_t[:, ::1] rows, int32_t root, budget):
    """The exact number of sets of each size.

    Each row holds, in words of 64 bits, how many paths of each length lead to it from the root,
    from when its first parent is met until it is met itself.
    """
    if root <= 1:
        return {0: 1} if root else {}
    cdef Py_ssize_t words = <Py_ssize_t>(count_bits(rows, root) + 1) // 64 + 1
    cdef int32_t[::1] shortest = np.full(root + 1, np.iinfo(np.int32).max, np.int32)
    cdef int32_t[::1] longest = np.full(root + 1, -1, np.int32)
    cdef uint64_t** paths = <uint64_t**>calloc(root + 1, sizeof(uint64_t*))
    cdef Py_ssize_t index, step, child, size, position, held = 0, leased = 0
    cdef uint64_t carry, total
    cdef uint64_t* target
    cdef int64_t steps = 0
    lease = budget.lease()
    if paths == NULL:
        raise MemoryError
    try:
        with nogil:
            shortest[root] = longest[root] = 0
            for index in range(root, 1, -1):
                for step in range(2):
                    child = rows[index, 1 + step]
                    shortest[child] = min(shortest[child], shortest[index] + <int32_t>step)
                    longest[child] = max(longest[child], longest[index] + <int32_t>step)
            paths[root] = zeros(words)
            paths[root][0] = 1
            for index in range(root, 1, -1):
                size = (longest[index] - shortest[index] + 1) * words
                for step in range(2):
                    child = rows[index, 1 + step]
                    if child == 0:
                        continue
                    if paths[child] == NULL:
                        held += (longest[child] - shortest[child] + 1) * words
                        if held > leased + (1 << 20):
                            leased = held
                            with gil:
                                lease.resize(8 * leased)
                        paths[child] = zeros((longest[child] - shortest[child] + 1) * words)
                    target = paths[child] + (shortest[index] + step - shortest[child]) * words
                    # No count overflows its words, so one carry chain serves them all.
                    carry = 0
                    for position in range(size):
                        total = target[position] + carry
                        target[position] = total + paths[index][position]
                        carry = (total < carry) | (target[position] < total)
                free(paths[index])
                paths[index] = NULL
                held -= size
                check_now_and_then(&steps, 16 + size // 4, budget)
        counts = np.asarray(<uint64_t[: longest[1] - shortest[1] + 1, :words]>paths[1]).astype("<u8")
    finally:
        for index in range(root + 1):
            free(paths[index])
        free(paths)
    return {
        shortest[1] + order: int.from_bytes(counts[order].tobytes(), "little")
        for order in np.flatnonzero(counts.any(axis=1)).tolist()
    }


cdef uint64_t* zeros(Py_ssize_t count) except NULL nogil:
    cdef uint64_t* memory = <uint64_t*>calloc(count, sizeof(uint64_t))
    if memory == NULL:
        with gil:
            raise MemoryError
    return memory


# A branch that is still to be walked: the path to it has `length` events, the last being `event`.
ctypedef struct Branch:
    int64_t weight
    int64_t row
    int64_t length
    int64_t event


cdef class Walk:
    """Visits the sets that weigh from `lowest` to `highest`, depth first, lighter branch first.

    It passes over the first `skip` sets that weigh `lowest`, and takes at most `ties` of those
    that weigh `highest`. `highest` may be lowered between calls.
    """

    cdef const int32_t[:, ::1] rows
    cdef const int32_t[::1] events
    cdef const int64_t[::1] weights, lightest, heaviest
    cdef int64_t[:, ::1] pending
    cdef int32_t[::1] path
    cdef Py_ssize_t depth
    cdef int64_t lowest, skip, ties
    cdef public int64_t highest

    def __init__(self, rows, root, events, weights, ranges, lowest, skip, highest, ties):
        self.rows, self.events, self.weights = rows, events, weights
        self.lightest, self.heaviest = ranges
        self.lowest, self.skip, self.highest, self.ties = lowest, skip, highest, ties
        self.pending = np.empty((len(weights) + 2, 4), np.int64)
        self.path = np.empty(len(weights) + 1, np.int32)
        (<Branch*>&self.pending[0, 0])[0] = Branch(0, root, 0, -1)
        self.depth = root != 0

    def take(self, int64_t[::1] weights, int64_t[::1] starts, int32_t[::1] members, budget):
        """Fills `weights`, and the sets too unless `starts` is None. Returns how many it found."""
        cdef Branch* pending = <Branch*>&self.pending[0, 0]
        cdef Branch branch, other
        cdef Row row
        cdef Py_ssize_t found = 0, position
        cdef bint listing = starts is not None
        cdef int64_t steps = 0
        with nogil:
            while self.depth and found < weights.shape[0]:
                self.depth -= 1
                branch = pending[self.depth]
                while (add(branch.weight, self.lightest[branch.row]) <= self.highest - (self.ties == 0)
                       and add(branch.weight, self.heaviest[branch.row]) >= self.lowest):
                    if branch.event >= 0:
                        self.path[branch.length - 1] = <int32_t>branch.event
                    if branch.row == 1:
                        if branch.weight == self.lowest and self.skip:
                            self.skip -= 1
                            break
                        self.ties -= branch.weight == self.highest
                        weights[found] = branch.weight
                        if listing:
                            for position in range(branch.length):
                                members[starts[found] + position] = self.path[position]
                            starts[found + 1] = starts[found] + branch.length
                        found += 1
                        break
                    row = (<const Row*>&self.rows[branch.row, 0])[0]
                    other = Branch(branch.weight, row.low, branch.length, -1)
                    branch = Branch(add(branch.weight, self.weights[row.level]), row.high,
                                    branch.length + 1, self.events[row.level])
                    if row.low:
                        if (self.lightest[row.low]
                                < add(self.weights[row.level], self.lightest[row.high])):
                            branch, other = other, branch
                        pending[self.depth] = other
                        self.depth += 1
                check_now_and_then(&steps, 4, budget)
        return found


cdef int ascending(const void* left, const void* right) noexcept nogil:
    return (<int32_t*>left)[0] - (<int32_t*>right)[0]


def arrange(const int64_t[::1] starts, const int32_t[::1] members, const int64_t[::1] order):
    """The sets in the given order, the members of each ascending."""
    new_starts = np.zeros(order.shape[0] + 1, np.int64)
    cdef Py_ssize_t index, total = 0
    for index in range(order.shape[0]):
        total += starts[order[index] + 1] - starts[order[index]]
    new_members = np.empty(total, np.int32)
    cdef int64_t[::1] ends = new_starts
    cdef int32_t[::1] out = new_members
    cdef Py_ssize_t source, first, size, position, other
    cdef int32_t member, place
    with nogil:
        for index in range(order.shape[0]):
            source, first = starts[order[index]], ends[index]
            size = starts[order[index] + 1] - source
            ends[index + 1] = first + size
            if size > FEW:
                memcpy(&out[first], &members[source], size * sizeof(int32_t))
                qsort(&out[first], size, sizeof(int32_t), ascending)
                continue
            # Counting the smaller members has no branch to mispredict.
            for position in range(size):
                member, place = members[source + position], 0
                for other in range(size):
                    place += members[source + other] < member
                out[first + place] = member
    return new_starts, new_members


def products(const int64_t[::1] starts, const int32_t[::1] members, const double[::1] factors):
    result = np.ones(starts.shape[0] - 1)
    cdef double[::1] out = result
    cdef Py_ssize_t index, position
    with nogil:
        for index in range(out.shape[0]):
            for position in range(starts[index], starts[index + 1]):
                out[index] *= factors[members[position]]
    return result
