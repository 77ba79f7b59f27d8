cimport cython
from libc.stdint cimport int32_t


@cython.final
cdef class Ints:
    cdef int32_t* at
    cdef Py_ssize_t size, room

    cdef int reserve(self, Py_ssize_t room) except -1
    cdef int resize(self, Py_ssize_t size, int32_t value) except -1
    cdef object array(self)
    cdef list list(self)


cdef Ints filled(Py_ssize_t size, int32_t value)
cdef Ints ints_of(values)
cdef void sort(int32_t* items, Py_ssize_t count) noexcept
cdef int sort_by(
    int32_t* items, Py_ssize_t count, const double* first, const double* second
) except -1


cdef inline int push(Ints ints, int32_t value) except -1:
    if ints.size == ints.room:
        ints.reserve(2 * ints.room + 8)
    ints.at[ints.size] = value
    ints.size += 1
    return 0


cdef inline int32_t pop(Ints ints) noexcept:
    ints.size -= 1
    return ints.at[ints.size]
