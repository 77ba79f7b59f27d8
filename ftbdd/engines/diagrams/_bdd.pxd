from libc.stdint cimport int32_t

from ftbdd.engines._table cimport Table


cdef int32_t make(Table table, int32_t level, int32_t low, int32_t high) noexcept nogil
cdef int32_t conjoin(Table table, int32_t a, int32_t b) noexcept nogil
