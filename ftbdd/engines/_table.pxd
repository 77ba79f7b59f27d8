from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define ftbdd_prefetch(address) __builtin_prefetch(address)
    #else
    #define ftbdd_prefetch(address)
    #endif
    """
    void prefetch "ftbdd_prefetch"(const void* address) nogil

cdef enum:
    # What a recursive operation returns when it must stop. `Table.stop` then says why.
    STOP = -1
    COUNT_MASK = 0xFFF  # Steps between looks at the work limit,
    POLL_MASK = 0x1FFFF  # and between looks at the budget, which take the GIL.

ctypedef struct Node:
    int32_t level
    int32_t low
    int32_t high
    int32_t next

# A node of a finished diagram.
ctypedef struct Row:
    int32_t level
    int32_t low
    int32_t high

ctypedef struct Memo:
    int32_t a
    int32_t b
    int32_t c
    int32_t result


cdef class Table:
    cdef Node* nodes
    cdef int32_t* buckets
    cdef Memo* memos
    cdef readonly int32_t size
    cdef int32_t capacity
    cdef uint32_t memo_mask
    cdef int32_t memo_shift
    cdef int32_t terminals
    cdef int32_t tag_bits
    cdef readonly int64_t work
    cdef public int64_t work_limit
    cdef int64_t work_before  # That before the operation in hand, where the owner tells.
    cdef public object budget
    cdef object lease, error, node_array, bucket_array, memo_array

    cdef int setup(self, budget, int levels, int terminals, int tag_bits, int memo_shift) except -1
    cdef int allocate(self, int32_t capacity) except -1
    cdef int allocate_memos(self, Py_ssize_t count) except -1
    cdef void rehash(self) noexcept nogil
    cdef int grow(self) noexcept nogil
    cdef int poll(self) noexcept nogil
    cdef int stop(self) except -1
    cdef void collect(self, int32_t* roots, Py_ssize_t count) noexcept nogil
    cdef void sweep(self, int32_t* roots, Py_ssize_t count) noexcept nogil


cdef inline uint32_t mix(int32_t a, int32_t b, int32_t c) noexcept nogil:
    cdef uint64_t h = <uint32_t>a * 0x9E3779B97F4A7C15ULL + <uint32_t>b * 0xC2B2AE3D27D4EB4FULL
    h += <uint32_t>c * 0x165667B19E3779F9ULL
    return <uint32_t>(h >> 32)


cdef inline uint32_t bucket_code(int32_t level, int32_t low, int32_t high) noexcept nogil:
    """Nodes made close in time get buckets close in memory, which halves the time.

    A purely linear code would put all pairs from two runs of nodes into a few long chains.
    """
    return <uint32_t>low + 2 * <uint32_t>high + 5 * <uint32_t>level + (high >> 7) * 0x9E3779B1U


cdef inline uint32_t memo_code(int32_t a, int32_t b, int32_t c) noexcept nogil:
    """Operands are mostly met in the order they were made, so this too keeps neighbours close."""
    return mix(a >> 5, b >> 5, c) + (a & 31) + 4 * (b & 31)


cdef inline int32_t unique(Table table, int32_t level, int32_t low, int32_t high) noexcept nogil:
    """The index of the node, which is added if it is new."""
    cdef uint32_t code = bucket_code(level, low, high)
    cdef int32_t index
    cdef Node* node
    # No node can point to the newest one yet, which saves most searches.
    if max(low, high) >> table.tag_bits != table.size - 1 or table.size == table.terminals:
        index = table.buckets[code & (table.capacity - 1)]
        while index:
            node = &table.nodes[index]
            if node.low == low and node.high == high and node.level == level:
                return index
            index = node.next
    if table.size == table.capacity and table.grow() == STOP:
        return STOP
    index = table.size
    table.size += 1
    code &= table.capacity - 1
    table.nodes[index] = Node(level, low, high, table.buckets[code])
    table.buckets[code] = index
    return index


cdef inline bint must_stop(Table table) noexcept nogil:
    """Counts one step of work."""
    table.work += 1
    return table.work & COUNT_MASK == 0 and table.poll() == STOP


cdef inline int check_now_and_then(int64_t* steps, int64_t more, budget) except -1 nogil:
    """For loops outside a table: adds to a count of steps, and looks at the budget when due."""
    steps[0] += more
    if steps[0] > 1 << 21:
        steps[0] = 0
        with gil:
            PyErr_CheckSignals()
            budget.check()
    return 0
