from libc.stdint cimport int32_t, int64_t

# An index's stride in the two tables that are multiplied and in the result; 0 where it is absent.
ctypedef struct Axis:
    int64_t x
    int64_t y
    int64_t out

cdef enum:
    TILE_BITS = 13
    TILE = 1 << TILE_BITS

# One table's part of a tile: where each entry lies in the table, and in the packed copy.
ctypedef struct Packing:
    int64_t size
    int64_t offsets[TILE]
    int32_t places[TILE]
    double entries[TILE]

ctypedef struct Scratch:
    Packing x
    Packing y
    Packing out


cdef void multiply(
    const double* x, const double* y, double* out, Axis* axes, int count, bint wide, Scratch* scratch
) noexcept nogil
