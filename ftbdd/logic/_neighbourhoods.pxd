from libc.stdint cimport int32_t

from ftbdd.logic._circuit cimport Circuit


cdef class Neighbourhoods:
    cdef Circuit circuit
    cdef list parts
    cdef double[::1] places, part_places

    cdef int gather(self, int32_t* nodes, Py_ssize_t count) except -1
    cdef int find_parts(self) except -1
