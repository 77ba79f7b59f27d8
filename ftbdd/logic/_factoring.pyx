"""Takes common inputs out of a gate's inputs: (a | b) & (a | c) = a | (b & c)."""

from libc.stdint cimport int32_t

import numpy as np

from ftbdd.logic._circuit cimport Circuit, Rewrite, add_input, inputs_of, is_and, size_of, width_of
from ftbdd.logic._ints cimport Ints, filled, push, sort_by


def factor(Circuit circuit):
    cdef Factoring factoring = Factoring(circuit)
    cdef int32_t node
    for node in range(circuit.variables + 1, size_of(circuit)):
        if factoring.rewrite.uses.at[node]:
            if is_and(circuit, node):
                factoring.clauses(node)
            else:
                factoring.votes(node)
    return factoring.rewrite.finish() if factoring.changed else circuit


cdef class Factoring:
    cdef Circuit old
    cdef Rewrite rewrite
    cdef bint changed
    # By literal: a count that is 0 between calls, the head of its list of holders, and its rank.
    cdef Ints counts, heads
    cdef double[::1] ranks
    cdef Ints holder, following, candidates, members, is_taken

    def __init__(self, Circuit circuit):
        self.old, self.rewrite = circuit, Rewrite(circuit)
        self.counts, self.heads = filled(2 * size_of(circuit), 0), filled(2 * size_of(circuit), 0)
        self.ranks = np.empty(2 * size_of(circuit))
        self.is_taken = filled(size_of(circuit), False)
        self.holder, self.following = filled(1, 0), filled(1, 0)
        self.candidates, self.members = filled(0, 0), filled(0, 0)

    cdef inline bint is_own_and(self, int32_t literal) noexcept:
        return self.rewrite.uses.at[literal >> 1] == 1 and is_and(self.old, literal >> 1)

    cdef int clauses(self, int32_t node) except -1:
        """Factors disjoint groups of the ORs under an AND, the large ones first."""
        cdef int32_t* inputs = inputs_of(self.old, node)
        cdef int32_t index, clause, entry, literal
        cdef Py_ssize_t position
        self.find_holders(node)
        for position in range(self.candidates.size):
            literal = self.candidates.at[position]
            entry, self.heads.at[literal], self.members.size = self.heads.at[literal], 0, 0
            while entry:
                if not self.is_taken.at[self.holder.at[entry] >> 1]:
                    push(self.members, self.holder.at[entry])
                entry = self.following.at[entry]
            if self.members.size > 1:
                for index in range(self.members.size):
                    self.is_taken.at[self.members.at[index] >> 1] = True
                push(self.rewrite.pending, self.factored(self.members.size))
        for index in range(width_of(self.old, node)):
            if not self.is_taken.at[inputs[index] >> 1]:
                add_input(self.rewrite, inputs[index])
        self.rewrite.image.at[node] = self.rewrite.close(0, 0)
        return 0

    cdef int find_holders(self, int32_t node) except -1:
        """Lists the shared inputs of the gate's ORs, those that most of them hold first."""
        cdef int32_t index, inner, clause, literal
        self.candidates.size, self.holder.size, self.following.size = 0, 1, 1
        for index in range(width_of(self.old, node)):
            clause = inputs_of(self.old, node)[index]
            if not clause & 1 or not self.is_own_and(clause):
                continue
            for inner in range(width_of(self.old, clause >> 1)):
                literal = inputs_of(self.old, clause >> 1)[inner]
                if self.rewrite.uses.at[literal >> 1] > 1:
                    if not self.heads.at[literal]:
                        push(self.candidates, literal)
                        self.ranks[literal] = 0
                    self.ranks[literal] -= 1
                    push(self.following, self.heads.at[literal])
                    self.heads.at[literal] = self.holder.size
                    push(self.holder, clause)
        return sort_by(self.candidates.at, self.candidates.size, &self.ranks[0], NULL)

    cdef int votes(self, int32_t node) except -1:
        """Factors a voting gate whose inputs are all ORs, or all ANDs, with an input in common."""
        cdef int32_t* inputs = inputs_of(self.old, node)
        cdef int32_t index
        cdef bint has_common = False
        self.members.size = 0
        for index in range(width_of(self.old, node)):
            if (inputs[index] ^ inputs[0]) & 1 or not self.is_own_and(inputs[index]):
                return self.rewrite.copy(node)
            push(self.members, inputs[index])
        self.count(1)
        for index in range(width_of(self.old, inputs[0] >> 1)):
            has_common |= self.is_common(inputs_of(self.old, inputs[0] >> 1)[index])
        self.count(-1)
        if not has_common:
            return self.rewrite.copy(node)
        self.rewrite.image.at[node] = self.factored(self.old.thresholds.at[node])
        return 0

    cdef void count(self, int32_t step) noexcept:
        cdef int32_t index, inner, node
        for index in range(self.members.size):
            node = self.members.at[index] >> 1
            for inner in range(width_of(self.old, node)):
                self.counts.at[inputs_of(self.old, node)[inner]] += step

    cdef inline bint is_common(self, int32_t literal) noexcept:
        return self.counts.at[literal] == self.members.size

    cdef int add_inputs(self, int32_t member, bint common) except -1:
        cdef int32_t index, literal
        for index in range(width_of(self.old, member >> 1)):
            literal = inputs_of(self.old, member >> 1)[index]
            if self.is_common(literal) == common:
                add_input(self.rewrite, literal)
        return 0

    cdef int32_t factored(self, int32_t needs) except -1:
        """At least `needs` of the members, which are ANDs of one sign with inputs in common."""
        cdef Ints pending = self.rewrite.pending
        cdef Py_ssize_t index, inner, outer = pending.size
        cdef int32_t sign = self.members.at[0] & 1
        self.changed = True
        self.count(1)
        for index in range(self.members.size):
            inner = pending.size
            self.add_inputs(self.members.at[index], False)
            push(pending, self.rewrite.close(inner, 0) ^ sign)
        push(pending, self.rewrite.close(outer, needs) ^ sign)
        self.add_inputs(self.members.at[0], True)
        self.count(-1)
        return self.rewrite.close(outer, 0) ^ sign
