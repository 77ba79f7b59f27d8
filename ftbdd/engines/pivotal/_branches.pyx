"""What is left of a narrow circuit once some of its nodes have given values."""

from libc.stdint cimport int8_t, int32_t

import numpy as np


cdef inline int value_of(const int8_t* values, int32_t literal) noexcept nogil:
    return UNKNOWN if values[literal >> 1] == UNKNOWN else values[literal >> 1] ^ (literal & 1)


cdef int settle(const int32_t* row, int8_t* values) noexcept nogil:
    """Gives values to what one gate forces. Returns whether it did, or -1 for a contradiction."""
    cdef int column, value, true = 0, unknown = 0, own = values[row[OWN] >> 1]
    for column in range(INPUTS, INPUTS + MAX_INPUTS):
        value = value_of(values, row[column])
        true += value == 1
        unknown += value == UNKNOWN
    if true >= row[NEEDS] or true + unknown < row[NEEDS]:
        values[row[OWN] >> 1] = true >= row[NEEDS]
        return 1 if own == UNKNOWN else -(own != (true >= row[NEEDS]))
    if own == UNKNOWN or (true + unknown > row[NEEDS] if own else true + 1 < row[NEEDS]):
        return 0
    for column in range(INPUTS, INPUTS + MAX_INPUTS):
        if values[row[column] >> 1] == UNKNOWN:
            values[row[column] >> 1] = own ^ (row[column] & 1)
    return 1


def propagate(const int32_t[:, ::1] rows, int32_t variables, int8_t[::1] values):
    """Adds the values that follow from those given. Returns False if they cannot all hold."""
    cdef int32_t step, count = rows.shape[0] - variables - 1
    cdef int outcome = 0
    cdef bint changed = True, upward = True
    with nogil:
        while changed and outcome >= 0:
            changed = False
            for step in range(count):
                outcome = settle(&rows[variables + 1 + (step if upward else count - 1 - step), 0], &values[0])
                if outcome < 0:
                    break
                changed |= outcome
            upward = not upward
    return outcome >= 0


def restrict(const int32_t[:, ::1] rows, int32_t variables, int32_t root, const int8_t[::1] values):
    """The rows with known values and equal nodes put in, their scopes, and the root's literal.

    A gate that nothing depends on any more sums to 1, so its scope says to leave it out.
    """
    new_rows = np.array(rows)
    new_scopes = np.full((rows.shape[0], 1 + MAX_INPUTS), -1, np.int32)
    cdef int32_t[:, ::1] out = new_rows, scopes = new_scopes
    cdef int32_t[::1] image = np.zeros(rows.shape[0], np.int32)
    cdef int8_t[::1] needed = np.zeros(rows.shape[0], np.int8)
    cdef int32_t node, column, literal, true, unknown, only = 0
    with nogil:
        for node in range(1, rows.shape[0]):
            true = unknown = 0
            for column in range(INPUTS, INPUTS + MAX_INPUTS):
                literal = out[node, column] = image[rows[node, column] >> 1] ^ (rows[node, column] & 1)
                true += literal == 1
                if literal > 1:
                    unknown, only = unknown + 1, literal
            if values[node] != UNKNOWN:
                image[node] = values[node]
                # A value that the inputs do not yet explain is a condition on them.
                needed[node] = true < rows[node, NEEDS] <= true + unknown
            else:
                image[node] = only if unknown == 1 else 2 * node
            out[node, OWN] = image[node]
        root = image[root >> 1] ^ (root & 1)
        needed[root >> 1] = True
        for node in range(rows.shape[0] - 1, 0, -1):
            if needed[node]:
                for column in range(OWN, INPUTS + MAX_INPUTS):
                    scopes[node, column - OWN] = out[node, column] >> 1
                    needed[out[node, column] >> 1] = True
            elif node <= variables:
                scopes[node, :] = 0
    return new_rows, new_scopes, root
