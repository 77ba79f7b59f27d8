from libc.stdint cimport int32_t, uint64_t

cpdef enum:
    JOIN = -1
    MAX_RANK = 79

# A table: its indices, and the two nodes that it is made from, or else its factor.
ctypedef struct Node:
    int32_t left
    int32_t right
    int32_t factor
    int32_t rank
    int32_t indices[MAX_RANK + 1]


cdef class JoinTree:
    cdef Node* nodes
    cdef object storage
    cdef int32_t size, root
    cdef unsigned char[::1] marks
    cdef uint64_t random
    cdef readonly bint too_wide

    cdef bint add_leaf(self, int32_t factor, const int32_t* indices, int32_t count) noexcept nogil
    cdef bint add_join(
        self, int32_t left, int32_t right, int32_t[::1] first, int32_t[::1] last, int32_t[::1] begins
    ) noexcept nogil
    cdef double join_cost(self, Node* node) noexcept nogil
    cdef void rotate(self, Node* parent, const double* tolerances) noexcept nogil
