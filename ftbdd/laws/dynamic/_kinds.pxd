# As in machine.py.
cdef enum:
    PART = 0
    VOTE = 1
    PAND = 2
    POR = 3
    SPARE = 4
    MODULE = 5
    DEPENDENCY = 6
    SEQ = 7
    MUTEX = 8

cdef enum:
    NONE = -1
    COLD = -2

# The kinds of states. The last two take no time.
cdef enum:
    UNEXPLORED = 0
    TIMED = 1
    CHANCE = 2
    CHOICE = 3

# Every graph begins with these states.
cdef enum:
    SAFE = 0
    DOWN = 1
    UNKNOWN = 2
    FIRST_STATE = 3
