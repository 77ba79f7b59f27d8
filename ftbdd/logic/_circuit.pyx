"""The arrays behind `circuit.py`, which describes them."""

cimport cython
from libc.stdint cimport uint32_t
from libc.string cimport memcmp

import numpy as np

from ftbdd.logic._ints cimport filled, ints_of, pop, sort

cdef enum:
    UNSEEN = -1
    SEEN = -2


cdef inline uint32_t code_of(int32_t needs, const int32_t* literals, Py_ssize_t count) noexcept:
    cdef uint32_t code = needs
    cdef Py_ssize_t index
    for index in range(count):
        code = (code ^ <uint32_t>literals[index]) * 0x9E3779B1U
        code ^= code >> 15
    return code


@cython.final
cdef class Circuit:
    def __init__(self, int32_t variables, bint has_network=False):
        self.variables, self.has_network = variables, has_network
        self.thresholds, self.starts = filled(variables + 1, 0), filled(variables + 2, 0)
        self.wires, self.slots = filled(0, 0), filled(64, 0)

    def __len__(self):
        return size_of(self)

    def __reduce__(self):
        return _restored, (self.variables, self.has_network, self.root, *self.gate_arrays())

    @property
    def needs(self):
        cdef int32_t node
        cdef list listed = self.listed_needs or []
        for node in range(len(listed), size_of(self)):
            listed.append(self.thresholds.at[node])
        self.listed_needs = listed
        return listed

    @property
    def inputs(self):
        cdef int32_t node, index
        cdef list listed = self.listed_inputs or []
        for node in range(len(listed), size_of(self)):
            listed.append(
                tuple([inputs_of(self, node)[index] for index in range(width_of(self, node))])
            )
        self.listed_inputs = listed
        return listed

    def gate_arrays(self):
        first = self.variables + 1
        return self.thresholds.array()[first:], self.starts.array()[first:], self.wires.array()

    def key(self):
        cdef Py_ssize_t first = self.variables + 1, size = 4 * (size_of(self) - first)
        return (
            self.variables,
            self.root,
            (<char*>(self.thresholds.at + first))[:size],
            (<char*>(self.starts.at + first + 1))[:size],
            (<char*>self.wires.at)[:4 * self.wires.size] if size else b"",
        )

    def is_and(self, int32_t node):
        return is_and(self, node)

    def all_of(self, literals):
        cdef Ints inputs = ints_of(literals)
        return self.conjunction(inputs.at, inputs.size)

    def any_of(self, literals):
        return self.at_least(1, literals)

    def at_least(self, int32_t needs, literals):
        cdef Ints inputs = ints_of(literals)
        return self.vote(needs, inputs.at, inputs.size)

    def odd_of(self, literals):
        odd = FALSE
        for literal in literals:
            odd = self.any_of((self.all_of((odd, literal ^ 1)), self.all_of((odd ^ 1, literal))))
        return odd

    cdef int32_t conjunction(self, int32_t* literals, Py_ssize_t count) except -1:
        """Like `vote`, it may change the literals."""
        cdef Py_ssize_t index, kept = 0
        cdef int32_t last = TRUE
        sort(literals, count)
        for index in range(count):
            if literals[index] == last ^ 1:
                return FALSE
            if literals[index] != last:
                last = literals[kept] = literals[index]
                kept += 1
        return last if kept < 2 else self.gate(kept, literals, kept)

    cdef int32_t vote(self, int32_t needs, int32_t* literals, Py_ssize_t count) except -1:
        cdef Py_ssize_t index, kept = 0
        for index in range(count):
            needs -= literals[index] == TRUE
            if literals[index] > TRUE:
                literals[kept] = literals[index]
                kept += 1
        if not 0 < needs <= kept:
            return needs <= 0
        if needs == kept:
            return self.conjunction(literals, kept)
        if needs == 1:
            for index in range(kept):
                literals[index] ^= 1
            return self.conjunction(literals, kept) ^ 1
        sort(literals, kept)
        return self.gate(needs, literals, kept)

    cdef int32_t gate(self, int32_t needs, const int32_t* literals, Py_ssize_t count) except -1:
        cdef uint32_t mask = self.slots.size - 1, slot = code_of(needs, literals, count) & mask
        cdef int32_t node
        cdef Py_ssize_t index
        while self.slots.at[slot]:
            node = self.slots.at[slot]
            if (
                self.thresholds.at[node] == needs
                and width_of(self, node) == count
                and not memcmp(inputs_of(self, node), literals, 4 * count)
            ):
                return 2 * node
            slot = (slot + 1) & mask
        node = self.slots.at[slot] = size_of(self)
        for index in range(count):
            push(self.wires, literals[index])
        push(self.starts, self.wires.size)
        push(self.thresholds, needs)
        if 2 * (node - self.variables) > self.slots.size:
            self.rehash()
        return 2 * node

    cdef int rehash(self) except -1:
        cdef int32_t node
        cdef uint32_t slot, mask = 4 * self.slots.size - 1
        self.slots = filled(mask + 1, 0)
        for node in range(self.variables + 1, size_of(self)):
            slot = code_of(self.thresholds.at[node], inputs_of(self, node), width_of(self, node))
            while self.slots.at[slot & mask]:
                slot += 1
            self.slots.at[slot & mask] = node
        return 0

    cdef Ints uses(self):
        cdef Ints uses = filled(size_of(self), 0)
        cdef int32_t node, index
        uses.at[self.root >> 1] = 1
        for node in range(self.root >> 1, self.variables, -1):
            if uses.at[node]:
                for index in range(width_of(self, node)):
                    uses.at[inputs_of(self, node)[index] >> 1] += 1
        return uses

    def use_counts(self):
        return self.uses().list()

    def is_used(self):
        return self.uses().array()[1 : self.variables + 1] > 0

    def gates(self):
        cdef Ints uses = self.uses()
        cdef int32_t node
        return [node for node in range(self.variables + 1, size_of(self)) if uses.at[node]]

    cdef Ints at_rest(self):
        cdef Ints values = filled(size_of(self), 0)
        cdef int32_t node, index, literal, true
        for node in range(self.variables + 1, size_of(self)):
            true = 0
            for index in range(width_of(self, node)):
                literal = inputs_of(self, node)[index]
                true += values.at[literal >> 1] ^ (literal & 1)
            values.at[node] = true >= self.thresholds.at[node]
        return values

    def values_at_rest(self):
        return self.at_rest().array().astype(np.uint8)

    cdef Ints polarities(self):
        cdef Ints signs = filled(size_of(self), 0)
        cdef int32_t node, index, literal, sign
        signs.at[self.root >> 1] = 1 << (self.root & 1)
        for node in range(self.root >> 1, self.variables, -1):
            sign = signs.at[node]
            for index in range(width_of(self, node)):
                literal = inputs_of(self, node)[index]
                signs.at[literal >> 1] |= (sign >> 1) | (sign & 1) << 1 if literal & 1 else sign
        return signs

    def signs(self):
        return self.polarities().list()

    def is_coherent(self):
        cdef Ints signs = self.polarities()
        cdef int32_t node
        for node in range(1, self.variables + 1):
            if signs.at[node] & 2:
                return False
        return True

    def copy_into(self, Circuit target, roots, leaves, literals):
        return self.copy(target, ints_of(roots), ints_of(leaves), ints_of(literals)).list()

    cdef Ints copy(self, Circuit target, Ints roots, Ints leaves, Ints literals):
        """Takes time by the size of the copy, not of this circuit: `image` is left clean."""
        cdef Ints gates = filled(0, 0), pending = filled(0, 0), result = filled(0, 0)
        cdef int32_t node, literal
        cdef Py_ssize_t index, position
        if self.image is None:
            self.image = filled(1, FALSE)
        self.image.resize(size_of(self), UNSEEN)
        cdef int32_t* image = self.image.at
        try:
            for index in range(leaves.size):
                image[leaves.at[index]] = literals.at[index]
            for index in range(roots.size):
                push(pending, roots.at[index] >> 1)
            while pending.size:
                node = pop(pending)
                if image[node] == UNSEEN:
                    push(gates, node)
                    image[node] = SEEN
                    for index in range(width_of(self, node)):
                        push(pending, inputs_of(self, node)[index] >> 1)
            sort(gates.at, gates.size)
            for position in range(gates.size):
                node, pending.size = gates.at[position], 0
                for index in range(width_of(self, node)):
                    literal = inputs_of(self, node)[index]
                    push(pending, image[literal >> 1] ^ (literal & 1))
                if node <= self.variables:
                    image[node] = 2 * node
                else:
                    image[node] = target.vote(self.thresholds.at[node], pending.at, pending.size)
            for index in range(roots.size):
                push(result, image[roots.at[index] >> 1] ^ (roots.at[index] & 1))
        finally:
            for index in range(leaves.size):
                image[leaves.at[index]] = UNSEEN
            for index in range(gates.size):
                image[gates.at[index]] = UNSEEN
            image[0] = FALSE
        return result


def _restored(variables, has_network, root, needs, starts, wires):
    circuit = Circuit(variables, has_network)
    for gate, needed in enumerate(needs):
        circuit.at_least(needed, wires[starts[gate] : starts[gate + 1]])
    circuit.root = root
    return circuit


@cython.final
cdef class Rewrite:
    """Copies a circuit gate by gate. `image` holds the new literal of each old node."""

    def __init__(self, Circuit old):
        cdef int32_t node
        self.old, self.new = old, Circuit(old.variables, old.has_network)
        self.image, self.uses, self.pending = filled(size_of(old), 0), old.uses(), filled(0, 0)
        for node in range(old.variables + 1):
            self.image.at[node] = 2 * node

    cdef int32_t close(self, Py_ssize_t mark, int32_t needs) except -1:
        """The new gate over `pending` from `mark` on, which it takes off. `needs` 0 means all."""
        cdef Py_ssize_t count = self.pending.size - mark
        self.pending.size = mark
        return self.new.vote(needs or count, self.pending.at + mark, count)

    cdef int copy(self, int32_t node) except -1:
        cdef int32_t index
        for index in range(width_of(self.old, node)):
            add_input(self, inputs_of(self.old, node)[index])
        self.image.at[node] = self.close(0, self.old.thresholds.at[node])
        return 0

    cdef Circuit finish(self):
        self.new.root = self.image.at[self.old.root >> 1] ^ (self.old.root & 1)
        return self.new
