"""A growing array of integers, and sorting, for the kernels that rewrite circuits."""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.stdlib cimport qsort
from libc.string cimport memcpy

import numpy as np

cdef enum:
    FEW = 24


@cython.final
cdef class Ints:
    def __dealloc__(self):
        PyMem_Free(self.at)

    cdef int reserve(self, Py_ssize_t room) except -1:
        if room <= self.room:
            return 0
        cdef void* larger = PyMem_Realloc(self.at, room * sizeof(int32_t))
        if larger == NULL:
            raise MemoryError
        self.at, self.room = <int32_t*>larger, room
        return 0

    cdef int resize(self, Py_ssize_t size, int32_t value) except -1:
        """New entries get the value."""
        cdef Py_ssize_t index
        self.reserve(size)
        for index in range(self.size, size):
            self.at[index] = value
        self.size = size
        return 0

    cdef object array(self):
        copy = np.empty(self.size, np.int32)
        cdef int32_t[::1] view = copy
        if self.size:
            memcpy(&view[0], self.at, self.size * sizeof(int32_t))
        return copy

    cdef list list(self):
        return [self.at[index] for index in range(self.size)]


cdef Ints filled(Py_ssize_t size, int32_t value):
    cdef Ints ints = Ints.__new__(Ints)
    ints.resize(size, value)
    return ints


cdef Ints ints_of(values):
    cdef Ints ints = Ints.__new__(Ints)
    cdef const int32_t[:] view
    cdef Py_ssize_t index
    if isinstance(values, np.ndarray):
        view = values.astype(np.int32, copy=False)
        for index in range(view.shape[0]):
            push(ints, view[index])
    else:
        for value in values:
            push(ints, value)
    return ints


cdef int ascending(const void* left, const void* right) noexcept nogil:
    cdef int32_t a = (<int32_t*>left)[0], b = (<int32_t*>right)[0]
    return (a > b) - (a < b)


cdef void sort(int32_t* items, Py_ssize_t count) noexcept:
    cdef Py_ssize_t index, place
    cdef int32_t item
    if count > FEW:
        for index in range(1, count):
            if items[index] < items[index - 1]:
                qsort(items, count, sizeof(int32_t), ascending)
                break
        return
    for index in range(1, count):
        item, place = items[index], index
        while place and items[place - 1] > item:
            items[place] = items[place - 1]
            place -= 1
        items[place] = item


cdef inline bint precedes(int32_t a, int32_t b, const double* first, const double* second) noexcept:
    if first[a] != first[b] or second == NULL:
        return first[a] < first[b]
    return second[a] < second[b]


cdef int sort_by(
    int32_t* items, Py_ssize_t count, const double* first, const double* second
) except -1:
    """A stable sort by each item's entries in `first`, and then in `second`, which may be NULL."""
    cdef Ints spare = filled(count // 2 + 1, 0) if count > FEW else None
    merge_sort(items, count, first, second, NULL if spare is None else spare.at)
    return 0


cdef void merge_sort(
    int32_t* items, Py_ssize_t count, const double* first, const double* second, int32_t* spare
) noexcept:
    cdef Py_ssize_t left, right, place, half = count // 2
    cdef int32_t item
    if count <= FEW:
        for right in range(1, count):
            item, place = items[right], right
            while place and precedes(item, items[place - 1], first, second):
                items[place] = items[place - 1]
                place -= 1
            items[place] = item
        return
    merge_sort(items, half, first, second, spare)
    merge_sort(items + half, count - half, first, second, spare)
    memcpy(spare, items, half * sizeof(int32_t))
    left, right, place = 0, half, 0
    while left < half:
        if right < count and precedes(items[right], spare[left], first, second):
            items[place] = items[right]
            right += 1
        else:
            items[place] = spare[left]
            left += 1
        place += 1
