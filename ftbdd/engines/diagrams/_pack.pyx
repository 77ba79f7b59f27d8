"""Packs the diagrams of a run of modules into the arrays that `_evaluate` takes."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

import numpy as np

from ftbdd.logic._circuit cimport inputs_of
from ftbdd.logic._modules cimport Modules


def pack(Modules modules, Py_ssize_t first, Py_ssize_t last, dict diagrams):
    cdef Py_ssize_t index, level, levels, count, row = 0, leaf = 0
    cdef int32_t* starts = modules.leaf_starts.at
    cdef int32_t* own
    cdef int32_t root, literal
    cdef const int32_t[:, ::1] source
    for index in range(first, last):
        if modules.is_conjunction(index):
            row += starts[index + 1] - starts[index] + 1
        else:
            row += len(diagrams[index].rows)
    arrays = (
        np.empty((row, 3), np.int32),
        np.empty(starts[last] - starts[first], np.int32),
        np.empty((last - first, 6), np.int64),
    )
    cdef int32_t[:, ::1] rows = arrays[0]
    cdef int32_t[::1] leaves = arrays[1]
    cdef int64_t[:, ::1] layout = arrays[2]
    row = 0
    for index in range(first, last):
        own, levels = modules.leaves.at + starts[index], starts[index + 1] - starts[index]
        if modules.is_conjunction(index):
            count, root = levels + 1, 1
            rows[row, 0], rows[row, 1], rows[row, 2] = levels, 0, 0
            for level in range(levels - 1, -1, -1):
                literal = inputs_of(modules.circuit, modules.node_at(index))[level]
                leaves[leaf + level] = literal >> 1
                rows[row + levels - level, 0] = level
                rows[row + levels - level, 1] = root if literal & 1 else 0
                rows[row + levels - level, 2] = 0 if literal & 1 else root
                root = 2 * (levels - level)
        else:
            source, root, order = diagrams[index]
            count = source.shape[0]
            memcpy(&rows[row, 0], &source[0, 0], 3 * count * sizeof(int32_t))
            for level in range(levels):
                leaves[leaf + level] = own[<Py_ssize_t>order[level]]
        layout[index - first, 0], layout[index - first, 1] = row, leaf
        layout[index - first, 2], layout[index - first, 3] = count, levels
        layout[index - first, 4], layout[index - first, 5] = root, modules.node_at(index)
        row += count
        leaf += levels
    return arrays
