cpdef enum:
    UNKNOWN = -1
    MAX_INPUTS = 4

# A row of a narrow circuit: `needs`, the node's own literal, and the inputs, padded with FALSE.
cdef enum:
    NEEDS = 0
    OWN = 1
    INPUTS = 2
