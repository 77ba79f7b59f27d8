"""Runs one branch: fills the factors' tables, and multiplies them up the join tree and back."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

import numpy as np

from ftbdd.engines._table cimport check_now_and_then
from ftbdd.engines._wide cimport Wide, set_chances
from ftbdd.engines.pivotal._branches cimport INPUTS, MAX_INPUTS, NEEDS, OWN
from ftbdd.engines.pivotal._products cimport Axis, Scratch, multiply
from ftbdd.engines.pivotal._trees cimport MAX_RANK, JoinTree, Node

cdef extern from "<fenv.h>" nogil:
    int FE_UNDERFLOW
    int feclearexcept(int)
    int fetestexcept(int)

cdef enum:
    NO_TABLE = -1


cdef class Workspace:
    """Memory for tables. One serves many branches, since fresh pages are slow."""

    cdef double[::1] arena
    cdef unsigned char[::1] scratch

    def __init__(self, size=0):
        self.arena = np.empty(size // 8)
        self.scratch = np.empty(sizeof(Scratch), np.uint8)


cdef class Tables:
    """`tree` must be fresh from its constructor, which puts each node after its children."""

    cdef JoinTree tree
    cdef Workspace workspace
    cdef const int32_t[:, ::1] rows
    cdef int32_t variables, root
    cdef int32_t[::1] axis_of
    cdef int64_t[::1] tables, gradients
    cdef int64_t used
    cdef int64_t unused[MAX_RANK + 1]  # For each rank, a linked list of tables that are free.
    cdef int words
    cdef object budget
    cdef int64_t steps

    def __init__(self, JoinTree tree, rows, variables, root, bint wide, Workspace workspace, budget):
        self.tree, self.rows, self.variables, self.root = tree, rows, variables, root
        self.words, self.workspace, self.budget = 1 + wide, workspace, budget
        self.tables, self.gradients = np.empty((2, tree.size), np.int64)
        self.axis_of = np.full(len(rows), -1, np.int32)
        cdef int32_t[::1] last_use = np.zeros(len(rows), np.int32)
        cdef int64_t entries = 0, largest = 0
        cdef int32_t number, done, place
        cdef Node* node
        for number in range(tree.size):
            node = &tree.nodes[number]
            entries += 1LL << node.rank
            largest = max(largest, 1LL << node.rank)
            for place in range(node.rank):
                last_use[node.indices[place]] = number
        # Indices that live longest lie innermost, so that they keep their order from table to table.
        for number in range(tree.size):
            node = &tree.nodes[number]
            for done in range(1, node.rank):
                place = done
                while place and last_use[node.indices[place - 1]] < last_use[node.indices[place]]:
                    node.indices[place - 1], node.indices[place] = node.indices[place], node.indices[place - 1]
                    place -= 1
        entries = (entries + 4 * largest + 64) * self.words
        if workspace.arena.shape[0] < entries:
            workspace.arena = None
            workspace.arena = np.empty(entries)

    cdef inline double* at(self, int64_t offset) noexcept nogil:
        return &self.workspace.arena[offset]

    cdef int64_t take(self, int32_t rank) noexcept nogil:
        cdef int64_t offset = self.unused[rank]
        if offset == NO_TABLE:
            offset = self.used
            self.used += <int64_t>self.words << rank
        else:
            self.unused[rank] = <int64_t>self.at(offset)[0]
        return offset

    cdef void give_back(self, int64_t offset, int32_t rank) noexcept nogil:
        self.at(offset)[0] = <double>self.unused[rank]
        self.unused[rank] = offset

    cdef int product(
        self, int32_t first, int64_t x, int32_t second, int64_t y, int32_t result, int64_t out
    ) except -1 nogil:
        """Tables x and y, over the indices of the nodes `first` and `second`, make `out`."""
        cdef Axis axes[2 * MAX_RANK]
        cdef int32_t indices[2 * MAX_RANK]
        cdef int side, place, count = 0
        cdef Node* node
        for side in range(3):
            node = &self.tree.nodes[first if side == 0 else second if side == 1 else result]
            for place in range(node.rank):
                if self.axis_of[node.indices[place]] < 0:
                    self.axis_of[node.indices[place]] = count
                    axes[count], indices[count] = Axis(0, 0, 0), node.indices[place]
                    count += 1
                (<int64_t*>&axes[self.axis_of[node.indices[place]]])[side] = 1LL << place
        for place in range(count):
            self.axis_of[indices[place]] = -1
        multiply(self.at(x), self.at(y), self.at(out), axes, count, self.words == 2,
                 <Scratch*>&self.workspace.scratch[0])
        return check_now_and_then(&self.steps, 64 + (1LL << count >> 3), self.budget)

    cdef void fill_gate(self, Node* node, double* table) noexcept nogil:
        cdef const int32_t* row = &self.rows[node.factor, 0]
        cdef int bits[INPUTS + MAX_INPUTS]
        cdef int column, place, entry, true
        for column in range(OWN, INPUTS + MAX_INPUTS):
            bits[column] = 0
            for place in range(node.rank):
                bits[column] |= (node.indices[place] == row[column] >> 1) << place
        memset(table, 0, (self.words << node.rank) * sizeof(double))
        for entry in range(1 << node.rank):
            true = 0
            for column in range(INPUTS, INPUTS + MAX_INPUTS):
                true += (entry & bits[column] != 0) ^ (row[column] & 1)
            table[entry * self.words] = (true >= row[NEEDS]) == (entry & bits[OWN] != 0) ^ (row[OWN] & 1)

    cdef void fill_variable(self, Node* node, double* table, double p, double q) noexcept nogil:
        cdef Wide chances[2]
        cdef int32_t literal = self.rows[node.factor, OWN]
        cdef int entry
        chances[0], chances[1] = Wide(q, 0), Wide(p, 0)
        if self.words == 2:
            set_chances(&chances[1], &chances[0], p, q)
        if not node.rank:
            chances[0] = chances[literal] if literal <= 1 else Wide(1, 0)
        for entry in range(1 << node.rank):
            table[entry * self.words] = chances[entry].head
            if self.words == 2:
                table[2 * entry + 1] = chances[entry].tail

    cdef int climb(self, const double* true, const double* false, bint keep) except -1 nogil:
        """Makes the tables depth first, so that few are held at once."""
        cdef int32_t number, child, side
        cdef Node* node
        self.used = 0
        for number in range(MAX_RANK + 1):
            self.unused[number] = NO_TABLE
        for number in range(self.tree.size):
            node = &self.tree.nodes[number]
            self.tables[number] = self.take(node.rank)
            if node.factor > self.variables:
                self.fill_gate(node, self.at(self.tables[number]))
            elif node.factor > 0:
                self.fill_variable(node, self.at(self.tables[number]), true[node.factor - 1], false[node.factor - 1])
            else:
                self.product(node.left, self.tables[node.left], node.right, self.tables[node.right],
                             number, self.tables[number])
                for side in range(0 if keep else 2):
                    child = node.right if side else node.left
                    self.give_back(self.tables[child], self.tree.nodes[child].rank)
        return 0

    cdef inline int entry_of(self, int outcome) noexcept nogil:
        """Where the last table has this value of the root, or -1 if the branch rules it out."""
        if self.root > 1:
            return (outcome ^ self.root & 1) * self.words
        return 0 if outcome == self.root else -1

    def forward(self, const double[:, ::1] true, const double[:, ::1] false):
        """For each case (a row), the mass of the root's two values. Then whether it underflowed."""
        result = np.zeros((true.shape[0], 2))
        cdef double[:, ::1] masses = result
        cdef Py_ssize_t case
        cdef int outcome
        cdef bint underflow
        with nogil:
            feclearexcept(FE_UNDERFLOW)
            for case in range(true.shape[0]):
                self.climb(&true[case, 0], &false[case, 0], False)
                for outcome in range(2):
                    if self.entry_of(outcome) >= 0:
                        masses[case, outcome] = self.at(self.tables[self.tree.root])[self.entry_of(outcome)]
            underflow = fetestexcept(FE_UNDERFLOW) != 0
        return result, underflow

    def backward(self, const double[::1] true, const double[::1] false, int outcome):
        """The outcome's mass given each value of each variable: [variable, value, head or tail]."""
        result = np.zeros((self.variables, 2, 2))
        cdef double[:, :, ::1] given = result
        cdef int32_t number, left, right, literal, value, word
        cdef Node* node
        if self.entry_of(outcome) < 0:
            return result
        with nogil:
            self.climb(&true[0], &false[0], True)
            node = &self.tree.nodes[self.tree.root]
            self.gradients[self.tree.root] = self.take(node.rank)
            memset(self.at(self.gradients[self.tree.root]), 0, (self.words << node.rank) * sizeof(double))
            self.at(self.gradients[self.tree.root])[self.entry_of(outcome)] = 1
            for number in range(self.tree.size - 1, -1, -1):
                node = &self.tree.nodes[number]
                left, right = node.left, node.right
                if left >= 0:
                    self.pass_down(number, left, right)
                    self.pass_down(number, right, left)
                    self.give_back(self.tables[left], self.tree.nodes[left].rank)
                    self.give_back(self.tables[right], self.tree.nodes[right].rank)
                elif node.factor <= self.variables:
                    literal = self.rows[node.factor, OWN]
                    for value in range(2):
                        for word in range(self.words if literal > 1 or literal == value else 0):
                            given[node.factor - 1, value, word] = self.at(self.gradients[number])[
                                value * node.rank * self.words + word
                            ]
                self.give_back(self.gradients[number], node.rank)
        return result

    cdef int pass_down(self, int32_t parent, int32_t child, int32_t sibling) except -1 nogil:
        self.gradients[child] = self.take(self.tree.nodes[child].rank)
        if self.tree.nodes[child].factor > self.variables:
            return 0
        return self.product(parent, self.gradients[parent], sibling, self.tables[sibling], child, self.gradients[child])
