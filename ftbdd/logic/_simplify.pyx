"""The rules that make a circuit smaller. Each returns the very circuit if it changes nothing."""

from libc.stdint cimport int32_t

from ftbdd.logic._circuit cimport (
    FALSE, TRUE, Circuit, Rewrite, add_input, inputs_of, is_and, size_of, width_of,
)
from ftbdd.logic._ints cimport Ints, filled, pop, push

cdef enum:
    MAX_ASSUMPTIONS = 256  # Bounds what one gate inherits, which keeps `absorb` linear.
    UNREACHED = -1


def wire_count(Circuit circuit):
    cdef Ints uses = circuit.uses()
    cdef Py_ssize_t node, total = 0
    for node in range(uses.size):
        total += uses.at[node]
    return total


def flatten(Circuit circuit):
    """Merges an AND into the AND that is its only user: (a & b) & c = a & b & c."""
    cdef Rewrite rewrite = Rewrite(circuit)
    cdef Ints merged = filled(size_of(circuit), 0), stack = filled(0, 0)
    cdef int32_t* uses = rewrite.uses.at
    cdef int32_t node, inner, index, literal
    cdef bint changed = False
    for node in range(circuit.variables + 1, size_of(circuit)):
        if uses[node] and is_and(circuit, node):
            for index in range(width_of(circuit, node)):
                literal = inputs_of(circuit, node)[index]
                if not literal & 1 and uses[literal >> 1] == 1 and is_and(circuit, literal >> 1):
                    merged.at[literal >> 1] = changed = True
    if not changed:
        return circuit
    for node in range(circuit.variables + 1, size_of(circuit)):
        if not uses[node] or merged.at[node]:
            continue
        push(stack, node)
        while stack.size:
            inner = pop(stack)
            for index in range(width_of(circuit, inner)):
                literal = inputs_of(circuit, inner)[index]
                if merged.at[literal >> 1]:
                    push(stack, literal >> 1)
                else:
                    add_input(rewrite, literal)
        rewrite.image.at[node] = rewrite.close(
            0, 0 if is_and(circuit, node) else circuit.thresholds.at[node]
        )
    return rewrite.finish()


cdef class Assumptions:
    """Sets of literals, as linked lists that share their tails. List 0 is empty."""

    cdef Ints literal, rest, length, holds, kept
    cdef int32_t current

    def __init__(self, Py_ssize_t nodes):
        self.literal, self.rest, self.length = filled(1, 0), filled(1, 0), filled(1, 0)
        self.holds, self.kept = filled(2 * nodes, False), filled(0, 0)

    cdef void switch_to(self, int32_t entry) noexcept:
        """Makes `holds` tell the list's literals, with no work for the tail that it shares."""
        cdef int32_t old = self.current, new = entry
        while old != new:
            if self.length.at[old] >= self.length.at[new]:
                self.holds.at[self.literal.at[old]] -= 1
                old = self.rest.at[old]
            else:
                self.holds.at[self.literal.at[new]] += 1
                new = self.rest.at[new]
        self.current = entry

    cdef int32_t joined(self, int32_t literal, int32_t entry) except -1:
        push(self.literal, literal)
        push(self.rest, entry)
        push(self.length, self.length.at[entry] + 1)
        return self.literal.size - 1

    cdef int32_t in_common(self, int32_t entry) except -1:
        """Those of the list's literals that the current list has too."""
        cdef int32_t tail = entry
        cdef Py_ssize_t before_tail = 0
        self.kept.size = 0
        while entry and entry != self.current:
            if self.holds.at[self.literal.at[entry]]:
                push(self.kept, self.literal.at[entry])
            else:
                tail, before_tail = self.rest.at[entry], self.kept.size
            entry = self.rest.at[entry]
        self.kept.size = before_tail
        while self.kept.size:
            tail = self.joined(pop(self.kept), tail)
        return tail


def absorb(Circuit circuit):
    """Within a & f, f may take a as true: a & (a | b) = a, and a & (~a | b) = a & b.

    A gate may assume what holds on every path to it. The assumptions cannot be circular, since
    a gate can only make use of one about a node that lies under it.
    """
    cdef Rewrite rewrite = Rewrite(circuit)
    cdef Assumptions known = Assumptions(size_of(circuit))
    cdef Ints assumed = filled(size_of(circuit), UNREACHED), wires = filled(circuit.wires.size, 0)
    cdef int32_t node, index, literal, entry, added, child
    cdef int32_t* inputs
    cdef bint changed = False
    assumed.at[circuit.root >> 1] = 0
    for node in range(circuit.root >> 1, circuit.variables, -1):
        entry = assumed.at[node]
        if entry == UNREACHED:
            continue
        known.switch_to(entry)
        inputs, added = wires.at + circuit.starts.at[node], 0
        for index in range(width_of(circuit, node)):
            literal = inputs[index] = inputs_of(circuit, node)[index]
            if known.holds.at[literal] or known.holds.at[literal ^ 1]:
                inputs[index], changed = TRUE if known.holds.at[literal] else FALSE, True
            elif (
                is_and(circuit, node)
                and rewrite.uses.at[literal >> 1] > 1
                and max(added, known.length.at[known.current]) < MAX_ASSUMPTIONS
            ):
                entry = known.joined(literal, entry)
                added += 1
        known.switch_to(entry)
        for index in range(width_of(circuit, node)):
            child = inputs[index] >> 1
            if child > circuit.variables:
                entry = assumed.at[child]
                assumed.at[child] = known.current if entry == UNREACHED else known.in_common(entry)
    if not changed:
        return circuit
    for node in range(circuit.variables + 1, size_of(circuit)):
        if assumed.at[node] != UNREACHED:
            for index in range(circuit.starts.at[node], circuit.starts.at[node + 1]):
                add_input(rewrite, wires.at[index])
            rewrite.image.at[node] = rewrite.close(0, circuit.thresholds.at[node])
    return rewrite.finish()


def group(Circuit circuit):
    """Gives one gate to literals that always stand together: (a & b & c), (a & b & d)."""
    cdef Rewrite rewrite = Rewrite(circuit)
    cdef int32_t* uses = rewrite.uses.at
    # Literals are of one kind if the same ANDs use them. Each AND splits the kinds that it meets.
    cdef Ints kind_of = filled(2 * size_of(circuit), 0)
    cdef Ints users = filled(1, 0), split_by = filled(1, 0), split_into = filled(1, 0)
    cdef int32_t node, index, literal, kind, other
    for node in range(circuit.variables + 1, size_of(circuit)):
        if not uses[node] or not is_and(circuit, node):
            continue
        for index in range(width_of(circuit, node)):
            literal = inputs_of(circuit, node)[index]
            if uses[literal >> 1] > 1:
                kind = kind_of.at[literal]
                if split_by.at[kind] != node:
                    split_by.at[kind], split_into.at[kind] = node, users.size
                    push(users, users.at[kind] + 1)
                    push(split_by, 0)
                    push(split_into, 0)
                kind_of.at[literal] = split_into.at[kind]
    # The literals of each kind, as a linked list.
    cdef Ints first = filled(users.size, 0), following = filled(kind_of.size, 0)
    cdef bint changed = False
    for literal in range(kind_of.size - 1, TRUE, -1):
        kind = kind_of.at[literal]
        if users.at[kind] > 1:
            following.at[literal], first.at[kind] = first.at[kind], literal
            changed |= following.at[literal] != 0
    if not changed:
        return circuit
    cdef Py_ssize_t mark
    for node in range(circuit.variables + 1, size_of(circuit)):
        if not uses[node]:
            continue
        if not is_and(circuit, node):
            rewrite.copy(node)
            continue
        for index in range(width_of(circuit, node)):
            literal = inputs_of(circuit, node)[index]
            other = first.at[kind_of.at[literal]]
            if not other:
                add_input(rewrite, literal)
            elif other == literal:
                mark = rewrite.pending.size
                while other:
                    add_input(rewrite, other)
                    other = following.at[other]
                push(rewrite.pending, rewrite.close(mark, 0))
        rewrite.image.at[node] = rewrite.close(0, 0)
    return rewrite.finish()
