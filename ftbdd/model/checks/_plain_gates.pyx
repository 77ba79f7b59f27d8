"""Passes the gates that plainly need no message, which nearly all are. `uses` checks the rest."""

from ftbdd.model.definitions import KIND_NAMES, Gate
from ftbdd.model.formula import Connective, Reference

cdef enum:
    MOST_CONNECTIVES = 64  # A formula that was built in code can use one part many times.

cdef dict kind_names = KIND_NAMES


def uses_of_plain_gates(dict events):
    cdef dict uses = {}
    cdef list names
    for name, event in events.items():
        if type(event) is Gate:
            names = []
            is_plain = gather((<tuple>event)[1], events, names, MOST_CONNECTIVES) >= 0
            uses[name] = names if is_plain else None
    return uses


cdef int gather(formula, dict events, list names, int allowed) except -2:
    """Gives the connectives still allowed, or -1 for a formula that is not plain."""
    if type(formula) is Reference:
        name, kind = formula.name, formula.kind
        event = events.get(name)
        if event is None or not (kind is None or kind == kind_names[type(event)] or kind == "event"):
            return -1
        names.append(name)
        return allowed
    if type(formula) is not Connective or not formula.inputs:
        return -1
    cdef tuple inputs = formula.inputs
    cdef Py_ssize_t first = len(names)
    allowed -= 1
    for part in inputs:
        allowed = -1 if allowed < 0 else gather(part, events, names, allowed)
    operator = formula.operator
    if operator == "or" or operator == "and" or (operator == "not" and len(inputs) == 1):
        return allowed
    is_vote = operator == "atleast" and 1 <= formula.minimum <= len(inputs)
    return allowed if is_vote and len(set(names[first:])) == len(names) - first else -1
