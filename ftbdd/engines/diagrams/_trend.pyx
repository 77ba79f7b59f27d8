"""Probability and its rate of change in one pass over a diagram, for many cases side by side.

With T and F the probabilities of true and false, a node's two branches differ by
T(high) F(low) - T(low) F(high). The two products are carried apart, as a gain and a loss, so all
sums are of non-negative terms, and the caller sees how much the one final subtraction cancels.
"""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

import numpy as np

from ftbdd.engines._table cimport check_now_and_then

cdef enum:
    WIDTH = 8

# One sign of a node: its probability and its gain. The loss is the other sign's gain.
ctypedef struct Side:
    double value[WIDTH]
    double gain[WIDTH]


def in_slots(const int32_t[:, ::1] rows, int32_t root):
    """The rows as (level, low, high, slot), the root, and the number of slots.

    A node's slot is used again after its last parent, which keeps the work within the cache.
    """
    cdef Py_ssize_t count = rows.shape[0], index, side
    cdef int32_t[::1] last = np.zeros(count, np.int32), free = np.empty(count, np.int32)
    result = np.zeros((count, 4), np.int32)
    cdef int32_t[:, ::1] steps = result
    cdef int32_t slots = 1, spare = 0, child
    with nogil:
        for index in range(1, count):
            last[rows[index, 1] >> 1] = last[rows[index, 2] >> 1] = index
        last[0] = last[root >> 1] = 0
        for index in range(1, count):
            steps[index, 0] = rows[index, 0]
            for side in range(1, 3):
                child = rows[index, side] >> 1
                steps[index, side] = 2 * steps[child, 3] + (rows[index, side] & 1)
                if last[child] == index:
                    last[child] = 0
                    free[spare] = steps[child, 3]
                    spare += 1
            if spare:
                spare -= 1
                steps[index, 3] = free[spare]
            else:
                steps[index, 3] = slots
                slots += 1
    return result, 2 * steps[root >> 1, 3] + (root & 1), slots


def climb(
    const int32_t[:, ::1] steps, int32_t root, Py_ssize_t slots, const int32_t[::1] leaves,
    Py_ssize_t node, double[:, :, :, :, ::1] nodes, budget,
):
    """Fills in `node`. `nodes` is by block of cases, node, sign, value or gain, and case."""
    assert nodes.shape[4] == WIDTH
    lease = budget.lease(2 * slots * sizeof(Side))
    cdef double[::1] room = np.zeros(4 * WIDTH * slots)
    cdef Side* held = <Side*>&room[0]
    cdef Side* block
    cdef Side made[2]
    cdef const Side* leaf
    cdef const Side* low
    cdef const Side* high
    cdef const Side* not_low
    cdef const Side* not_high
    cdef Py_ssize_t part, index, case
    cdef int64_t work = 0
    cdef double rises, falls, p, q
    with nogil:
        for case in range(WIDTH):
            held[1].value[case] = 1
        for part in range(nodes.shape[0]):
            block = <Side*>&nodes[part, 0, 0, 0, 0]
            for index in range(1, steps.shape[0]):
                leaf = &block[2 * leaves[steps[index, 0]]]
                low, not_low = &held[steps[index, 1]], &held[steps[index, 1] ^ 1]
                high, not_high = &held[steps[index, 2]], &held[steps[index, 2] ^ 1]
                for case in range(WIDTH):
                    p, q = leaf[0].value[case], leaf[1].value[case]
                    rises = high.value[case] * not_low.value[case]
                    falls = low.value[case] * not_high.value[case]
                    made[0].value[case] = p * high.value[case] + q * low.value[case]
                    made[1].value[case] = p * not_high.value[case] + q * not_low.value[case]
                    made[0].gain[case] = (p * high.gain[case] + q * low.gain[case]
                                          + leaf[0].gain[case] * rises + leaf[1].gain[case] * falls)
                    made[1].gain[case] = (p * not_high.gain[case] + q * not_low.gain[case]
                                          + leaf[0].gain[case] * falls + leaf[1].gain[case] * rises)
                memcpy(&held[2 * steps[index, 3]], made, sizeof(made))
            block[2 * node], block[2 * node + 1] = held[root], held[root ^ 1]
            check_now_and_then(&work, 4 * steps.shape[0], budget)
    del lease


CASES_IN_BLOCK = WIDTH
