"""The node store under both kinds of diagram: a unique table, a lossy cache and a budget.

A node comes after its children, so marking and compacting are single sweeps.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT64_MAX
from libc.string cimport memset

import numpy as np

from ftbdd.budget import OutOfMemoryError, OutOfWorkError

cdef enum:
    FIRST_CAPACITY = 64
    MAX_CAPACITY = 1 << 28  # Operations keep their code in the upper bits of an index.
    AMPLE_MEMOS = 1 << 16  # Any table may have as many; a large one has more.


cdef class Table:
    """A reference to a node is its index, shifted left by `tag_bits`."""

    cdef int setup(self, budget, int levels, int terminals, int tag_bits, int memo_shift) except -1:
        self.budget = budget
        self.lease = budget.lease()
        self.work_limit = INT64_MAX
        self.terminals = terminals
        self.tag_bits = tag_bits
        self.memo_shift = memo_shift
        self.allocate(FIRST_CAPACITY)
        self.allocate_memos(FIRST_CAPACITY)
        for index in range(terminals):
            self.nodes[index] = Node(levels, 0, 0, 0)
        self.size = terminals
        return 0

    cdef int allocate(self, int32_t capacity) except -1:
        cdef int32_t[:, ::1] rows
        cdef int32_t[::1] heads
        if capacity > MAX_CAPACITY:
            raise OutOfMemoryError(f"a diagram passed the limit of {MAX_CAPACITY} nodes")
        self.lease.resize(20 * <Py_ssize_t>capacity + 16 * (self.memo_mask + <Py_ssize_t>1))
        # numpy asks the system for huge pages, which random access gains much from.
        nodes = np.empty((capacity, 4), np.int32)
        buckets = np.empty(capacity, np.int32)
        if self.size:
            nodes[: self.size] = self.node_array[: self.size]
        rows = self.node_array = nodes
        self.nodes = <Node*>&rows[0, 0]
        heads = self.bucket_array = buckets
        self.buckets = &heads[0]
        self.capacity = capacity
        with nogil:
            self.rehash()
        return 0

    cdef int allocate_memos(self, Py_ssize_t count) except -1:
        cdef Py_ssize_t index, old_count = 0 if self.memos == NULL else self.memo_mask + 1
        cdef Memo* old = self.memos
        self.lease.resize(20 * <Py_ssize_t>self.capacity + 16 * count)
        cache = np.zeros((count, 4), np.int32)
        cdef int32_t[:, ::1] rows = cache
        self.memos = <Memo*>&rows[0, 0]
        self.memo_mask = count - 1
        with nogil:
            for index in range(old_count):
                if old[index].a:
                    self.memos[memo_code(old[index].a, old[index].b, old[index].c) & self.memo_mask] = old[index]
        self.memo_array = cache
        return 0

    cdef void rehash(self) noexcept nogil:
        cdef int32_t index
        cdef uint32_t code
        cdef Node* node
        memset(self.buckets, 0, self.capacity * sizeof(int32_t))
        for index in range(self.terminals, self.size):
            node = &self.nodes[index]
            code = bucket_code(node.level, node.low, node.high) & (self.capacity - 1)
            node.next = self.buckets[code]
            self.buckets[code] = index

    cdef int grow(self) noexcept nogil:
        with gil:
            try:
                self.allocate(2 * self.capacity)
            except MemoryError:
                self.error = OutOfMemoryError("the system has no more memory")
                return STOP
            except BaseException as error:
                self.error = error.with_traceback(None)
                return STOP
        return 0

    cdef int poll(self) noexcept nogil:
        cdef Py_ssize_t memos = self.memo_mask + 1
        # Many small operations are faster with memos that fit the processor's cache.
        cdef Py_ssize_t useful = min(self.capacity >> self.memo_shift, 8 * (self.work - self.work_before))
        useful = min(self.work, max(AMPLE_MEMOS, useful))
        if self.work & POLL_MASK and self.work < self.work_limit and 2 * memos > useful:
            return 0
        with gil:
            try:
                PyErr_CheckSignals()
                self.budget.check()
                if 2 * memos <= useful:
                    while 2 * memos <= useful:
                        memos *= 2
                    if self.budget.memory.has_room(16 * memos):
                        self.allocate_memos(memos)
                if self.work >= self.work_limit:
                    raise OutOfWorkError("the diagram grew too large")
            except BaseException as error:
                self.error = error.with_traceback(None)
                return STOP
        return 0

    cdef int stop(self) except -1:
        """Raises what made an operation return STOP."""
        try:
            raise self.error
        finally:
            self.error = None

    cdef void collect(self, int32_t* roots, Py_ssize_t count) noexcept nogil:
        """Drops the nodes that no root reaches, and renumbers the rest and the roots."""
        self.sweep(roots, count)
        self.rehash()
        memset(self.memos, 0, (self.memo_mask + <size_t>1) * sizeof(Memo))

    cdef void sweep(self, int32_t* roots, Py_ssize_t count) noexcept nogil:
        cdef int32_t* image = self.buckets
        cdef int32_t bits = self.tag_bits, tag = (1 << bits) - 1
        cdef int32_t index, size = self.terminals
        cdef Py_ssize_t position
        cdef Node node
        memset(image, 0, self.size * sizeof(int32_t))
        for position in range(count):
            image[roots[position] >> bits] = 1
        for index in range(self.size - 1, self.terminals - 1, -1):
            if image[index]:
                image[self.nodes[index].low >> bits] = 1
                image[self.nodes[index].high >> bits] = 1
        for index in range(self.terminals):
            image[index] = index
        for index in range(self.terminals, self.size):
            if image[index]:
                node = self.nodes[index]
                node.low = image[node.low >> bits] << bits | node.low & tag
                node.high = image[node.high >> bits] << bits | node.high & tag
                self.nodes[size] = node
                image[index] = size
                size += 1
        for position in range(count):
            roots[position] = image[roots[position] >> bits] << bits | roots[position] & tag
        self.size = size

    def finish(self, int32_t root):
        """The rows (level, low, high) that the root reaches, and the root. Ends the table."""
        with nogil:
            self.sweep(&root, 1)
        self.buckets = NULL
        self.memos = NULL
        self.bucket_array = self.memo_array = None
        rows = self.node_array[: self.size, :3].copy()
        self.nodes = NULL
        self.node_array = self.lease = None
        return rows, root
