cimport cython
from libc.stdint cimport int32_t

from ftbdd.logic._ints cimport Ints, push

cdef enum:
    FALSE = 0
    TRUE = 1


@cython.final
cdef class Circuit:
    cdef readonly int32_t variables
    cdef public int32_t root
    cdef public bint has_network
    # Node n needs `thresholds[n]` of `wires[starts[n]:starts[n + 1]]`.
    cdef Ints thresholds, starts, wires, slots, image
    cdef list listed_needs, listed_inputs

    cdef int32_t conjunction(self, int32_t* literals, Py_ssize_t count) except -1
    cdef int32_t vote(self, int32_t needs, int32_t* literals, Py_ssize_t count) except -1
    cdef int32_t gate(self, int32_t needs, const int32_t* literals, Py_ssize_t count) except -1
    cdef int rehash(self) except -1
    cdef Ints uses(self)
    cdef Ints at_rest(self)
    cdef Ints polarities(self)
    cdef Ints copy(self, Circuit target, Ints roots, Ints leaves, Ints literals)


@cython.final
cdef class Rewrite:
    cdef Circuit old, new
    cdef Ints image, uses, pending

    cdef int32_t close(self, Py_ssize_t mark, int32_t needs) except -1
    cdef int copy(self, int32_t node) except -1
    cdef Circuit finish(self)


cdef inline int32_t size_of(Circuit circuit) noexcept:
    return circuit.thresholds.size


cdef inline int32_t width_of(Circuit circuit, int32_t node) noexcept:
    return circuit.starts.at[node + 1] - circuit.starts.at[node]


cdef inline int32_t* inputs_of(Circuit circuit, int32_t node) noexcept:
    return circuit.wires.at + circuit.starts.at[node]


cdef inline bint is_and(Circuit circuit, int32_t node) noexcept:
    return 0 < circuit.thresholds.at[node] == width_of(circuit, node)


cdef inline int add_input(Rewrite rewrite, int32_t literal) except -1:
    """Takes a literal of the old circuit as an input of the gate that `close` will make."""
    return push(rewrite.pending, rewrite.image.at[literal >> 1] ^ (literal & 1))
