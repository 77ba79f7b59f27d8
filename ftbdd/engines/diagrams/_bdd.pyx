"""Builds the BDD of a circuit, gate by gate, in a way that can be stopped and resumed.

Reference 0 is false and 1 is true. The lowest bit of a reference negates it, and a node's low
edge is never negated.
"""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport qsort

import numpy as np

from ftbdd.engines._table cimport STOP, Memo, Node, Table, memo_code, must_stop, prefetch, unique

cdef enum:
    FIRST_COLLECTION = 1 << 20
    WIDE = 24


cdef inline int32_t make(Table table, int32_t level, int32_t low, int32_t high) noexcept nogil:
    if low == high:
        return low
    cdef int32_t sign = low & 1
    cdef int32_t index = unique(table, level, low ^ sign, high ^ sign)
    return STOP if index == STOP else 2 * index + sign


cdef inline int32_t conjoin(Table table, int32_t a, int32_t b) noexcept nogil:
    if a > b:
        a, b = b, a
    if a <= 1:
        return b if a else 0
    if a ^ b <= 1:
        return a if a == b else 0
    return conjoin_nodes(table, a, b)


cdef int32_t conjoin_nodes(Table table, int32_t a, int32_t b) noexcept nogil:
    cdef Node first = table.nodes[a >> 1]
    cdef Node second = table.nodes[b >> 1]
    cdef Memo* memo = &table.memos[memo_code(a, b, 0) & table.memo_mask]
    if memo.a == a and memo.b == b:
        return memo.result
    if must_stop(table):
        return STOP
    cdef int32_t level = min(first.level, second.level)
    cdef int32_t a0 = a, a1 = a, b0 = b, b1 = b
    if first.level == level:
        a0, a1 = first.low ^ (a & 1), first.high ^ (a & 1)
    if second.level == level:
        b0, b1 = second.low ^ (b & 1), second.high ^ (b & 1)
    # The time goes into waiting for memory, so the second half's is asked for now.
    prefetch(&table.nodes[a1 >> 1])
    prefetch(&table.nodes[b1 >> 1])
    prefetch(&table.memos[memo_code(min(a1, b1), max(a1, b1), 0) & table.memo_mask])
    cdef int32_t low = conjoin(table, a0, b0)
    if low == STOP:
        return STOP
    cdef int32_t high = conjoin(table, a1, b1)
    if high == STOP:
        return STOP
    cdef int32_t result
    if first.level == level and low == a0 and high == a1:
        result = a
    elif second.level == level and low == b0 and high == b1:
        result = b
    else:
        result = make(table, level, low, high)
        if result == STOP:
            return STOP
    table.memos[memo_code(a, b, 0) & table.memo_mask] = Memo(a, b, 0, result)
    return result


cdef int descending(const void* left, const void* right) noexcept nogil:
    cdef int64_t a = (<int64_t*>left)[0], b = (<int64_t*>right)[0]
    return (a < b) - (a > b)


cdef class Builder(Table):
    """Gate i is node variables + 1 + i, with `inputs[starts[i]:starts[i + 1]]`."""

    cdef const int32_t[::1] needs, starts, inputs
    # The diagram of each node that is still needed, and then the current gate's counters.
    cdef int32_t[::1] results
    cdef int32_t[::1] uses, last_level
    cdef int64_t[::1] queue
    cdef int32_t variables, position, count, collect_at
    cdef readonly int32_t gates_done

    def __init__(self, needs, starts, inputs, const int32_t[::1] levels, budget):
        self.needs, self.starts, self.inputs = needs, starts, inputs
        cdef int32_t variable
        self.variables = levels.shape[0]
        self.setup(budget, self.variables, 1, 1, 2)
        nodes = self.variables + 1 + len(needs)
        widest = np.diff(starts).max(initial=0)
        self.results = np.zeros(nodes + widest + 2, np.int32)
        self.uses = np.bincount(inputs >> 1, minlength=nodes).astype(np.int32)
        self.queue = np.zeros(widest + 1, np.int64)
        self.last_level = np.zeros(nodes, np.int32)
        self.last_level[1 : self.variables + 1] = levels
        self.position = -1
        self.collect_at = FIRST_COLLECTION
        for variable in range(self.variables):
            self.results[variable + 1] = make(self, levels[variable], 0, 1)
            if self.results[variable + 1] == STOP:
                self.stop()

    def build(self, int32_t root):
        """The reference of the literal `root`. After an error, a new call goes on from there."""
        cdef int status = 0
        with nogil:
            while status != STOP and self.gates_done < self.needs.shape[0]:
                status = self.build_gate(self.gates_done)
        if status == STOP:
            self.stop()
        return self.result_of(root)

    cdef inline int32_t result_of(self, int32_t literal) noexcept nogil:
        return self.results[literal >> 1] ^ (literal & 1)

    cdef int build_gate(self, int32_t gate) noexcept nogil:
        cdef const int32_t* inputs = &self.inputs[self.starts[gate]]
        cdef int32_t width = self.starts[gate + 1] - self.starts[gate], needs = self.needs[gate]
        # at_least[k]: at least k of the inputs so far are true.
        cdef int32_t* at_least = &self.results[self.variables + 1 + self.needs.shape[0]]
        cdef int32_t index, result, node = self.variables + 1 + gate
        cdef int64_t level
        if self.position < 0:
            # Deepest first: each input then goes on top of the result, not through it.
            # Many inputs tend to start with the same few shared events, so their ends tell more.
            for index in range(width):
                level = self.last_level[inputs[index] >> 1]
                self.last_level[node] = max(self.last_level[node], level)
                if width <= WIDE:
                    level = self.nodes[self.result_of(inputs[index]) >> 1].level
                self.queue[index] = level << 32 | inputs[index]
            qsort(&self.queue[0], width, sizeof(int64_t), descending)
            at_least[0] = 1
            self.position, self.count = 0, 1
        while self.position < width:
            while self.count >= max(1, needs - (width - 1 - self.position)):
                if self.size > self.collect_at:
                    self.collect(&self.results[0], self.results.shape[0])
                    self.collect_at = max(2 * self.size, self.capacity - self.capacity // 4)
                self.work_before = self.work
                result = self.result_of(<int32_t>self.queue[self.position])
                result = conjoin(self, result, at_least[self.count - 1])
                if result != STOP:
                    result = conjoin(self, result ^ 1, at_least[self.count] ^ 1)
                if result == STOP or must_stop(self):
                    return STOP
                at_least[self.count] = result ^ 1
                self.count -= 1
            at_least[self.count] = self.count == 0  # No longer needed, unless it is the constant.
            self.position += 1
            self.count = min(needs, self.position + 1)
        self.results[node] = at_least[needs]
        for index in range(width):
            at_least[index + 1] = 0
            self.uses[inputs[index] >> 1] -= 1
            if not self.uses[inputs[index] >> 1]:
                self.results[inputs[index] >> 1] = 0
        self.position = -1
        self.gates_done += 1
        return 0
