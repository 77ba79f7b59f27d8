"""Lowers all the gates of a model into one circuit, and remembers what each was written over."""

from libc.stdint cimport int32_t

from ftbdd.logic._circuit cimport Circuit
from ftbdd.logic._ints cimport Ints, filled, pop, push, sort

from ftbdd.model.formula import Connective, Dynamic, Network, Reference

cpdef enum:
    HAS_NETWORK = 1
    HAS_DYNAMIC_GATE = 2


cdef class Lowering:
    """Its entries are the leaves, and then the gates and compound formulas, inputs first."""

    cdef readonly Circuit circuit
    cdef dict entry_of
    cdef readonly list keys
    cdef Ints literals, flags, starts, inputs, is_seen, buffer
    cdef object lower_other

    def __init__(self, events, list leaves, lower_other):
        cdef Py_ssize_t entry, count = len(leaves)
        self.circuit, self.keys, self.lower_other = Circuit(count), leaves.copy(), lower_other
        self.entry_of = {leaves[entry]: entry for entry in range(count)}
        self.literals, self.flags, self.starts = filled(0, 0), filled(count, 0), filled(count + 1, 0)
        self.inputs, self.buffer = filled(0, 0), filled(0, 0)
        for entry in range(count):
            push(self.literals, 2 * entry + 2)
        for name in events:
            if name not in self.entry_of:
                self.lower(events, name)
        self.is_seen = filled(self.literals.size, False)

    cdef int lower(self, events, start) except -1:
        """Without recursion, since chains of gates are long. `found` has the inputs so far."""
        cdef list keys = [start], all_parts = [(events[start].formula,)]
        cdef Ints found = filled(0, 0), marks = filled(1, 0)
        cdef tuple parts
        cdef Py_ssize_t mark
        while keys:
            parts, mark = all_parts[len(keys) - 1], marks.at[marks.size - 1]
            while found.size - mark < len(parts):
                part = parts[found.size - mark]
                key = part.name if type(part) is Reference else part
                entry = self.entry_of.get(key)
                if entry is None:
                    keys.append(key)
                    all_parts.append(part.inputs if key is part else (events[key].formula,))
                    push(marks, found.size)
                    break
                push(found, entry)
            else:
                all_parts.pop()
                self.add(keys.pop(), found.at + mark, found.size - mark)
                found.size = pop(marks)
                push(found, self.literals.size - 1)
        return 0

    cdef int add(self, key, const int32_t* entries, Py_ssize_t count) except -1:
        cdef Ints inputs = self.buffer
        cdef int32_t literal, flags = 0
        cdef Py_ssize_t index
        inputs.size = 0
        for index in range(count):
            push(self.inputs, entries[index])
            push(inputs, self.literals.at[entries[index]])
            flags |= self.flags.at[entries[index]]
        operator = key.operator if type(key) is Connective else None
        if isinstance(key, str):
            literal = inputs.at[0]
        elif operator == "or":
            literal = self.circuit.vote(1, inputs.at, count)
        elif operator == "and":
            literal = self.circuit.conjunction(inputs.at, count)
        elif operator == "atleast":
            literal = self.circuit.vote(key.minimum, inputs.at, count)
        elif operator == "not":
            literal = inputs.at[0] ^ 1
        else:
            literal = self.lower_other(self.circuit, key, inputs.list())
            flags |= HAS_NETWORK * isinstance(key, Network)
            flags |= HAS_DYNAMIC_GATE * isinstance(key, Dynamic)
        self.entry_of[key] = self.literals.size
        self.keys.append(key)
        push(self.literals, literal)
        push(self.flags, flags)
        push(self.starts, self.inputs.size)
        return 0

    def literal(self, name):
        return self.literals.at[<Py_ssize_t>self.entry_of[name]]

    def has(self, name, int32_t flag):
        return self.flags.at[<Py_ssize_t>self.entry_of[name]] & flag != 0

    def under(self, names, bint leaves_only):
        cdef Ints met = filled(0, 0), pending = filled(0, 0)
        cdef int32_t entry, index, kept = 0
        for name in names:
            push(pending, self.entry_of[name])
        try:
            while pending.size:
                entry = pop(pending)
                if not self.is_seen.at[entry]:
                    push(met, entry)
                    self.is_seen.at[entry] = True
                    for index in range(self.starts.at[entry], self.starts.at[entry + 1]):
                        push(pending, self.inputs.at[index])
        finally:
            for index in range(met.size):
                self.is_seen.at[met.at[index]] = False
        for index in range(met.size):
            if met.at[index] < self.circuit.variables or not leaves_only:
                met.at[kept] = met.at[index]
                kept += 1
        met.size = kept
        sort(met.at, met.size)
        return met.array()
