from libc.stdint cimport int32_t, int64_t

from ftbdd.engines._table cimport STOP, Memo, Row, Table, memo_code, unique

cdef enum:
    NONE = 0  # The family without any set.
    UNIT = 1  # The family of the empty set.

# A code goes into the upper bits of the first operand in the cache.
cdef enum:
    WITHOUT = 1 << 28
    DIFFERENCE = 2 << 28
    EXPAND = 3 << 28
    RESTRICT = 4 << 28
    EITHER = 5 << 28
    BOTH = 6 << 28
    TRIM = 7 << 28


cdef class Families(Table):
    cdef const Row* source
    cdef int32_t* image
    cdef const int32_t* level_of
    cdef const unsigned char* flipped
    cdef bint monotone
    cdef const int32_t* family_at
    cdef const int64_t* weights
    cdef const int64_t* lightest
    cdef const int64_t* heaviest

    cdef int32_t minimal_of(self, int32_t function) noexcept nogil
    cdef int32_t expansion(self, int32_t family, int32_t tail, int32_t others) noexcept nogil
    cdef int32_t restriction(self, int32_t row, int64_t limit) noexcept nogil
    cdef int32_t checked(self, int32_t result) except -1


cdef int32_t without(Table table, int32_t family, int32_t subsets) noexcept nogil
cdef int32_t difference(Table table, int32_t family, int32_t others) noexcept nogil


cdef inline int32_t make(Table table, int32_t level, int32_t low, int32_t high) noexcept nogil:
    if low == STOP or high == STOP:
        return STOP
    return low if high == NONE else unique(table, level, low, high)


cdef inline int32_t recall(Table table, int32_t a, int32_t b, int32_t c) noexcept nogil:
    """The cached result, or STOP if there is none."""
    cdef Memo* memo = &table.memos[memo_code(a, b, c) & table.memo_mask]
    return memo.result if memo.a == a and memo.b == b and memo.c == c else STOP


cdef inline int32_t remember(
    Table table, int32_t a, int32_t b, int32_t c, int32_t result
) noexcept nogil:
    if result != STOP:
        table.memos[memo_code(a, b, c) & table.memo_mask] = Memo(a, b, c, result)
    return result
