from libc.stdint cimport int32_t

from ftbdd.logic._circuit cimport Circuit
from ftbdd.logic._ints cimport Ints


cdef class Modules:
    cdef readonly Circuit circuit
    # Module i has `gates[gate_starts[i]:gate_starts[i + 1]]`, and its leaves likewise.
    cdef Ints gates, gate_starts, leaves, leaf_starts

    cdef int32_t node_at(self, Py_ssize_t index) noexcept
    cdef bint is_conjunction(self, Py_ssize_t index) noexcept
