"""What a failure does to a state, and the one form of all states that have the same future."""

import numpy as np

cimport cython
from libc.string cimport memcpy

from ftbdd.laws.dynamic._kinds cimport *

from ftbdd.laws.dynamic.influence import order_matters, wants
from ftbdd.laws.dynamic.machine import Kind, in_rows
from ftbdd.laws.dynamic.symmetry import symmetries

cdef enum:
    BLOCKED = -1


@cython.final
cdef class Steps:
    def __init__(self, machine):
        nodes, self.root = machine
        self.size = len(nodes)
        self.kind, self.needs, self.is_strict, self.coin, self.module = map(
            machine.column, ("kind", "needs", "is_strict", "coin", "module")
        )
        self.input_at, self.inputs = in_rows([each.inputs for each in nodes])
        self.target_at, self.targets = in_rows([each.targets for each in nodes])
        self.user_at, self.users = in_rows(machine.inverse("inputs"))
        self.claimer_at, self.claimers = in_rows(machine.inverse("inputs", Kind.SPARE))
        causes = machine.inverse("targets", Kind.DEPENDENCY)
        self.cause_at, self.causes = in_rows(causes)
        self.want_at, self.wants = in_rows(wants(machine))
        spares = [at for at, each in enumerate(nodes) if each.kind is Kind.SPARE]
        switched = {p for at in spares if nodes[at].coin != NONE for p in machine.parts_under(at)}
        hasty = [
            at
            for at, races in enumerate(order_matters(machine))
            if causes[at] and not races and at not in switched
        ]
        self.spares, self.hasty = np.array(spares[::-1], np.int32), np.array(hasty, np.int32)
        groups = symmetries(machine)
        self.group_width = np.array([len(each[0]) for each in groups], np.int32)
        self.group_at, self.slots = in_rows([sum(each, []) for each in groups])
        self.trial, self.stack = np.zeros((2, self.size), np.int32)
        self.is_marked = np.zeros(self.size, np.int8)

    cdef void start(self, int32_t* status) noexcept:
        cdef int node
        for node in range(self.size):
            status[node] = OPEN
            self.is_marked[node] = self.kind[node] != PART and self.kind[node] != MODULE
        self.has_changed = True
        self.settle(status, 0, self.size - 1)

    cdef bint fail(self, int32_t* status, int part) noexcept:
        """False if a restriction blocks the step. The status is then of no use."""
        cdef int at, first = self.user_at[part], end = self.user_at[part + 1]
        status[part] = FAILED
        self.has_changed |= self.want_at[part] < self.want_at[part + 1]
        for at in range(first, end):
            self.is_marked[self.users[at]] = True
        return first == end or self.settle(status, self.users[first], self.users[end - 1])

    cdef bint settle(self, int32_t* status, int first, int last) noexcept:
        """Passes the change up through the marked nodes, and wakes the modules now in use."""
        cdef int node = first - 1, new, at, gate, module
        cdef bint is_allowed = True, has_woken
        while node < last:
            node += 1
            if not self.is_marked[node]:
                continue
            self.is_marked[node] = False
            if status[node] < OPEN:
                continue
            new = self.outcome(status, node)
            if new == BLOCKED:
                is_allowed = False
            elif new != status[node]:
                status[node], self.has_changed = new, True
                for at in range(self.user_at[node], self.user_at[node + 1] if new < DUE else 0):
                    self.is_marked[self.users[at]] = True
                    last = max(last, self.users[at])
        has_woken = self.has_changed
        while has_woken:
            has_woken = False
            for at in range(self.spares.shape[0]):
                gate = self.spares[at]
                module = self.module[gate]
                if status[gate] >= OPEN and (module == NONE or status[module] == FAILED):
                    module = self.targets[self.target_at[gate] + status[gate] - OPEN]
                    if module != NONE and status[module] == OPEN:
                        status[module], has_woken = FAILED, True
        return is_allowed

    cdef int outcome(self, const int32_t* status, int node) noexcept:
        cdef int kind = self.kind[node], first = self.input_at[node]
        cdef int count = self.input_at[node + 1] - first, at, each
        cdef int failed = 0, never = 0, leading = 0
        if kind == SPARE:
            return self.claim(status, node)
        for at in range(count):
            each = status[self.inputs[first + at]]
            failed += each == FAILED
            never += each == NEVER
            leading += failed > at
        if kind == VOTE:
            if failed >= self.needs[node]:
                return FAILED
            return NEVER if count - never < self.needs[node] else OPEN
        if kind == PAND:
            if never or leading < failed:
                return NEVER
            if self.is_strict[node] and OPEN + failed > status[node] + 1:
                return NEVER
            return FAILED if failed == count else OPEN + failed * self.is_strict[node]
        if kind == POR:
            if leading:
                return NEVER if self.is_strict[node] and failed > 1 else FAILED
            return NEVER if failed or status[self.inputs[first]] == NEVER else OPEN
        if kind == DEPENDENCY:
            if failed == count:
                return FAILED if self.coin[node] == NONE else DUE
            return NEVER if never else OPEN
        if kind == SEQ:
            return BLOCKED if leading < failed else NEVER if failed >= count - 1 else OPEN
        return BLOCKED if failed > 1 else OPEN

    cdef int claim(self, const int32_t* status, int gate) noexcept:
        """A switch takes the next bit of `coins`, and leaves its probability in `factors`."""
        cdef int first = self.input_at[gate], at, spare, other, rival
        cdef bint is_lost
        if status[self.inputs[first + status[gate] - OPEN]] != FAILED:
            return status[gate]
        for at in range(first, self.input_at[gate + 1]):
            spare = self.inputs[at]
            if status[spare] == FAILED:
                continue
            for other in range(self.claimer_at[spare], self.claimer_at[spare + 1]):
                rival = self.claimers[other]
                if (
                    status[rival] >= OPEN
                    and self.inputs[self.input_at[rival] + status[rival] - OPEN] == spare
                ):
                    break
            else:
                if self.coin[gate] == NONE:
                    return OPEN + at - first
                is_lost = self.coins >> self.tossed & 1
                self.factors[self.tossed] = ~self.coin[gate] if is_lost else self.coin[gate]
                self.tossed += 1
                return FAILED if is_lost else OPEN + at - first
        return FAILED

    cdef bint is_pending(self, const int32_t* status, int part) noexcept:
        cdef int at
        for at in range(self.cause_at[part], self.cause_at[part + 1]):
            if status[self.causes[at]] == FAILED:
                return status[part] >= OPEN
        return False

    cdef void finish(self, int32_t* status) noexcept:
        """Fails the dependent parts whose order cannot matter, and gives the state its one form."""
        cdef int at = 0
        cdef size_t size = self.size * sizeof(int32_t)
        while at < self.hasty.shape[0] and status[self.root] >= DUE:
            at += 1
            if self.is_pending(status, self.hasty[at - 1]):
                memcpy(&self.trial[0], status, size)
                if self.fail(&self.trial[0], self.hasty[at - 1]):
                    memcpy(status, &self.trial[0], size)
                    at = 0
        if status[self.root] >= DUE:
            if self.has_changed:
                self.forget(status)
            self.sort(status)

    cdef void forget(self, int32_t* status) noexcept:
        cdef int count = 1, node, at, each
        self.stack[0], self.is_marked[self.root] = self.root, True
        while count:
            count -= 1
            node = self.stack[count]
            if status[node] < DUE:
                continue
            for at in range(self.input_at[node], self.input_at[node + 1]):
                each = self.inputs[at]
                if not self.is_marked[each]:
                    self.stack[count], self.is_marked[each] = each, True
                    count += 1
            for at in range(self.want_at[node], self.want_at[node + 1], 2):
                each = self.wants[at]
                if not self.is_marked[each] and status[self.wants[at + 1]] != FAILED:
                    self.stack[count], self.is_marked[each] = each, True
                    count += 1
        for node in range(self.size):
            status[node] *= self.is_marked[node]
            self.is_marked[node] = False

    cdef void sort(self, int32_t* status) noexcept:
        cdef int group, width, block, at, slot
        cdef const int32_t* left
        for group in range(self.group_width.shape[0]):
            width = self.group_width[group]
            block = self.group_at[group] + width
            while block < self.group_at[group + 1]:
                at = block
                while at > self.group_at[group]:
                    left = &self.slots[at - width]
                    if _compare(status, left, width) <= 0:
                        break
                    for slot in range(width):
                        status[left[slot]], status[left[slot + width]] = (
                            status[left[slot + width]], status[left[slot]]
                        )
                    at -= width
                block += width

    cdef void count_twins(self, const int32_t* status, int32_t* counts) noexcept:
        """Of blocks that are in the same state, the first stands for them all."""
        cdef int group, width, block, slot, run
        for slot in range(self.size):
            counts[slot] = 1
        for group in range(self.group_width.shape[0]):
            width, run = self.group_width[group], 1
            block = self.group_at[group + 1] - width
            while block >= self.group_at[group]:
                if block > self.group_at[group] and not _compare(
                    status, &self.slots[block - width], width
                ):
                    for slot in range(width):
                        counts[self.slots[block + slot]] = 0
                    run += 1
                elif run > 1:
                    for slot in range(width):
                        counts[self.slots[block + slot]] *= run
                    run = 1
                block -= width


cdef inline int _compare(const int32_t* status, const int32_t* left, int width) noexcept:
    """A block, and the one after it."""
    cdef int slot, difference
    for slot in range(width):
        difference = status[left[slot]] - status[left[slot + width]]
        if difference:
            return difference
    return 0
