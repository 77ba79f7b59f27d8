cimport cython
from libc.stdint cimport int8_t, int32_t, uint64_t

# A node's status. An open one adds its stage, its input in use, or its inputs failed so far.
cdef enum:
    GONE = 0  # It can no longer affect the root.
    FAILED = 1  # Also a module that is awake, and a dependency that has passed the failure on.
    NEVER = 2
    DUE = 3  # A dependency whose coin is to be thrown, or a part that was chosen to fail next.
    OPEN = 4

cdef enum:
    MOST_COINS = 62


@cython.final
cdef class Steps:
    cdef int size, root
    cdef const int32_t[::1] kind, needs, is_strict, coin, module
    cdef const int32_t[::1] input_at, inputs, target_at, targets, user_at, users
    cdef const int32_t[::1] claimer_at, claimers, cause_at, causes, want_at, wants
    cdef const int32_t[::1] spares, hasty, group_at, group_width, slots
    cdef int32_t[::1] trial, stack
    cdef int8_t[::1] is_marked
    cdef bint has_changed
    cdef uint64_t coins
    cdef int tossed
    cdef int32_t factors[MOST_COINS]

    cdef void start(self, int32_t* status) noexcept
    cdef bint fail(self, int32_t* status, int part) noexcept
    cdef bint settle(self, int32_t* status, int first, int last) noexcept
    cdef int outcome(self, const int32_t* status, int node) noexcept
    cdef int claim(self, const int32_t* status, int gate) noexcept
    cdef bint is_pending(self, const int32_t* status, int part) noexcept
    cdef void finish(self, int32_t* status) noexcept
    cdef void forget(self, int32_t* status) noexcept
    cdef void sort(self, int32_t* status) noexcept
    cdef void count_twins(self, const int32_t* status, int32_t* counts) noexcept
