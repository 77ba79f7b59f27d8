"""Simulates a machine, life by life. It shares no step with the exploration, and forgets nothing.

A gate is worked out from when its inputs last failed, so that it can be repaired too.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, ceil, cos, exp, log, pow, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from ftbdd.laws.dynamic._kinds cimport *

from ftbdd.laws.dynamic.influence import order_matters
from ftbdd.laws.dynamic.machine import Kind, in_rows

cdef enum:
    STAGES = 0
    WEIBULL = 1
    LOGNORMAL = 2
    COX = 3

ctypedef struct Status:
    int64_t since  # The step at which it failed, or woke; 0 if it has not.
    int32_t in_use  # A spare gate's input; NONE if it has none, or JAMMED.
    bint is_broken  # A part of itself, or a dependency that has passed the failure on.
    bint is_forced  # A part by a dependency.
    double life  # What is left of it, in hours of being awake.
    double mended_at

cdef enum:
    JAMMED = -2


cdef class Simulation:
    cdef int size, root
    cdef const int32_t[::1] kind, needs, is_strict, coin, module, dormancy, life, races
    cdef const int32_t[::1] input_at, inputs, target_at, targets, number_at, numbers
    cdef const int32_t[::1] cause_at, causes, is_restricted
    cdef const int32_t[:, ::1] mending
    cdef const double[::1] values
    cdef double[::1] speeds
    cdef int32_t[::1] due
    cdef object memory
    cdef Status* now
    cdef Status* saved
    cdef uint64_t seed
    cdef int64_t step
    cdef double time
    cdef readonly int64_t races_run
    cdef bint has_raced, has_released
    cdef object budget

    def __init__(self, machine, values, seed, budget):
        cdef unsigned char[::1] memory
        nodes, self.root = machine
        self.size, self.values, self.seed, self.budget = len(nodes), values, seed, budget
        self.kind, self.needs, self.is_strict, self.coin, self.module, self.dormancy = map(
            machine.column, ("kind", "needs", "is_strict", "coin", "module", "dormancy")
        )
        self.life, self.mending = machine.column("life"), machine.column("mending")
        self.input_at, self.inputs = in_rows([each.inputs for each in nodes])
        self.target_at, self.targets = in_rows([each.targets for each in nodes])
        self.number_at, self.numbers = in_rows([each.numbers for each in nodes])
        self.cause_at, self.causes = in_rows(machine.inverse("targets", Kind.DEPENDENCY))
        self.races = np.array(order_matters(machine), np.int32)
        rules = (at for at, each in enumerate(nodes) if each.kind in (Kind.SEQ, Kind.MUTEX))
        restricted = [part for at in rules for part in machine.parts_under(at)]
        self.is_restricted = np.isin(np.arange(self.size), restricted).astype(np.int32)
        self.speeds, self.due = np.zeros(self.size), np.zeros(self.size, np.int32)
        self.memory = memory = np.zeros(2 * self.size * sizeof(Status), np.uint8)
        self.now = <Status*>&memory[0]
        self.saved = self.now + self.size

    def run(self, int64_t runs, const double[::1] times, int64_t[::1] downs):
        """Adds to `downs` the runs in which the root is down at each time. The times rise."""
        cdef int64_t run
        cdef int part, seen
        cdef double next_time
        for run in range(runs):
            self.begin()
            seen = 0
            while seen < times.shape[0]:
                self.pass_on()
                next_time = self.next_change(&part)
                while seen < times.shape[0] and times[seen] <= next_time:
                    downs[seen] += self.now[self.root].since > 0
                    seen += 1
                if seen < times.shape[0]:
                    self.go_to(next_time, part)
                if not self.step & 0xFFF:
                    self.budget.check()
            self.races_run += self.has_raced

    cdef double uniform(self) noexcept:
        """SplitMix64, in (0, 1)."""
        self.seed += 0x9E3779B97F4A7C15ULL
        cdef uint64_t bits = (self.seed ^ self.seed >> 30) * 0xBF58476D1CE4E5B9ULL
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EBULL
        return (((bits ^ bits >> 31) >> 12) + 0.5) / 4503599627370496.0

    cdef double wait(self, double rate) noexcept:
        return -log(self.uniform()) / rate if rate > 0 else INFINITY

    cdef double new_life(self, int part) noexcept:
        cdef int first = self.number_at[part], count = self.number_at[part + 1] - first, at
        cdef double total = 0, level
        if self.life[part] == STAGES:
            for at in range(count):
                total += self.wait(self.number(first + at))
            return total if count else INFINITY
        if self.life[part] == WEIBULL:
            total = pow(self.wait(1), 1 / self.number(first + 1))
            return self.number(first + 2) + self.number(first) * total
        if self.life[part] == LOGNORMAL:
            level = sqrt(2 * self.wait(1)) * cos(2 * M_PI * self.uniform())
            return exp(self.number(first) + self.number(first + 1) * level)
        if self.life[part] == COX:
            for at in range(0, count, 2):
                total += self.wait(self.number(first + at))
                if at + 1 == count or self.uniform() > self.number(first + at + 1):
                    break
            return total
        level = self.uniform()
        for at in range(0, count, 2):
            level -= self.number(first + at)
            if level < 0:
                break
        return self.wait(self.number(first + at + 1))

    cdef inline double number(self, int at) noexcept:
        return self.values[self.numbers[at]]

    cdef void begin(self) noexcept:
        cdef int node
        self.time, self.has_raced = 0, False
        for node in range(self.size):
            self.now[node] = Status(0, 0, False, False, INFINITY, INFINITY)
            if self.kind[node] == PART:
                self.now[node].life = self.new_life(node)
        self.settle()

    cdef bint settle(self) noexcept:
        """One step. False if it breaks a restriction."""
        cdef int node, kind, at, each
        cdef bint is_allowed = True, is_down
        self.step += 1
        for node in range(self.size):
            kind = self.kind[node]
            if kind == SEQ or kind == MUTEX:
                is_allowed &= self.allows(node)
            elif kind != MODULE:
                is_down = self.is_down(node)
                if is_down and not self.now[node].since:
                    self.now[node].since = self.step
                    if kind == DEPENDENCY:
                        self.now[node].is_broken = self.works(self.coin[node])
                elif self.now[node].since and not is_down:
                    self.restore(node)
        self.wake()
        if self.has_released:  # A gate that was passed already may want that spare.
            self.has_released = False
            is_allowed &= self.settle()
        return is_allowed

    cdef bint works(self, int coin) noexcept:
        return coin == NONE or self.uniform() < self.values[coin]

    cdef bint is_down(self, int node) noexcept:
        cdef int kind = self.kind[node], first = self.input_at[node], end = self.input_at[node + 1]
        cdef int at, failed = 0, gap = self.is_strict[node]
        cdef int64_t since, before = -1
        if kind == PART:
            return self.now[node].is_broken or self.now[node].is_forced
        if kind == SPARE:
            return not self.has_input(node)
        for at in range(first, end):
            since = self.now[self.inputs[at]].since
            failed += since > 0
            if kind == PAND and (not since or since < before + gap):
                return False
            if kind == POR and (not since if at == first else 0 < since < before + gap):
                return False
            before = since if kind == PAND or at == first else before
        return failed >= (self.needs[node] if kind == VOTE else end - first if kind != POR else 1)

    cdef bint has_input(self, int gate) noexcept:
        cdef int first = self.input_at[gate], at, other, spare
        cdef Status* status = &self.now[gate]
        spare = self.inputs[first]
        if status.in_use and not self.now[spare].since and not self.is_taken(spare):
            # The first member is repaired, and takes over again.
            if status.in_use > 0:
                self.put_to_sleep(self.targets[self.target_at[gate] + status.in_use])
            status.in_use, self.has_released = 0, True
        if status.in_use == JAMMED:
            return False
        if status.in_use != NONE and not self.now[self.inputs[first + status.in_use]].since:
            return True
        status.in_use = NONE
        for at in range(first, self.input_at[gate + 1]):
            spare = self.inputs[at]
            if not self.now[spare].since and not self.is_taken(spare):
                status.in_use = at - first if self.works(self.coin[gate]) else JAMMED
                break
        return status.in_use >= 0

    cdef bint is_taken(self, int spare) noexcept:
        cdef int gate
        for gate in range(self.size):
            if self.kind[gate] == SPARE and self.now[gate].in_use >= 0:
                if self.inputs[self.input_at[gate] + self.now[gate].in_use] == spare:
                    return True
        return False

    cdef void restore(self, int node) noexcept:
        """A repaired input of a spare gate goes to sleep, and gives a jammed switch a new try."""
        cdef int gate, at
        self.now[node].since, self.now[node].is_broken = 0, False
        for gate in range(node + 1, self.size):
            if self.kind[gate] != SPARE:
                continue
            for at in range(self.input_at[gate + 1] - self.input_at[gate]):
                if self.inputs[self.input_at[gate] + at] == node:
                    self.now[gate].in_use = max(self.now[gate].in_use, NONE)
                    self.put_to_sleep(self.targets[self.target_at[gate] + at])

    cdef void put_to_sleep(self, int module) noexcept:
        cdef int gate, at
        if module == NONE or not self.now[module].since:
            return
        self.now[module].since = 0
        for gate in range(self.size):
            if self.kind[gate] == SPARE and self.module[gate] == module:
                for at in range(self.target_at[gate], self.target_at[gate + 1]):
                    self.put_to_sleep(self.targets[at])

    cdef void wake(self) noexcept:
        cdef int gate, module
        cdef bint has_woken = True
        while has_woken:
            has_woken = False
            for gate in range(self.size - 1, -1, -1):
                if self.kind[gate] == SPARE and self.now[gate].in_use >= 0 and self.is_awake(gate):
                    module = self.targets[self.target_at[gate] + self.now[gate].in_use]
                    if module != NONE and not self.now[module].since:
                        self.now[module].since, has_woken = self.step, True

    cdef inline bint is_awake(self, int node) noexcept:
        return self.module[node] == NONE or self.now[self.module[node]].since > 0

    cdef bint allows(self, int rule) noexcept:
        cdef int at, working = 0, failed = 0, new = 0
        cdef int64_t since
        for at in range(self.input_at[rule], self.input_at[rule + 1]):
            since = self.now[self.inputs[at]].since
            if since == self.step and working and self.kind[rule] == SEQ:
                return False
            working += not since
            failed += since > 0
            new += since == self.step
        return self.kind[rule] == SEQ or not new or failed < 2

    cdef bint is_blocked(self, int part) noexcept:
        cdef bint is_allowed
        if not self.is_restricted[part] or self.now[part].since:
            return False
        memcpy(self.saved, self.now, self.size * sizeof(Status))
        self.now[part].is_broken = True
        is_allowed = self.settle()
        memcpy(self.now, self.saved, self.size * sizeof(Status))
        return not is_allowed

    cdef int cause_of(self, int part) noexcept:
        """One that acts at the start comes first."""
        cdef int at, cause, found = NONE
        for at in range(self.cause_at[part], self.cause_at[part + 1]):
            cause = self.causes[at]
            if self.now[cause].is_broken:
                if self.input_at[cause] == self.input_at[cause + 1]:
                    return cause
                found = cause
        return found

    cdef void pass_on(self) noexcept:
        """Dependent parts fail, or come back, one by one in a random order."""
        cdef int part, count = self.causes.shape[0], racing, cause
        while count:
            count = racing = 0
            for part in range(self.size):
                cause = self.cause_of(part)
                if self.now[part].is_forced == (cause == NONE) and not self.is_blocked(part):
                    self.due[count] = part
                    count += 1
                    racing += self.races[part] and not self.now[part].since
            if count:
                self.has_raced |= racing > 1
                part = self.due[<int>(self.uniform() * count)]
                cause = self.cause_of(part)
                if cause != NONE and self.input_at[cause] == self.input_at[cause + 1]:
                    self.now[cause].is_broken = False
                    self.break_down(part)
                else:
                    self.now[part].is_forced = cause != NONE
                self.settle()

    cdef double next_change(self, int* first) noexcept:
        cdef int part, dormancy
        cdef double soonest = INFINITY, when, speed
        for part in range(self.size):
            if self.kind[part] != PART:
                continue
            dormancy, speed, when = self.dormancy[part], 1, self.now[part].mended_at
            if self.now[part].is_broken or self.is_blocked(part):
                speed = 0
            elif dormancy != NONE and not self.is_awake(part):
                speed = 0 if dormancy == COLD else self.values[dormancy]
            if speed > 0:
                when = self.time + max(self.now[part].life, 0) / speed
            self.speeds[part] = speed
            if when < soonest:
                soonest, first[0] = when, part
        return soonest

    cdef void go_to(self, double time, int part) noexcept:
        cdef int each
        for each in range(self.size):
            self.now[each].life -= self.speeds[each] * (time - self.time)
        self.time = time
        if self.now[part].is_broken:
            self.now[part].is_broken, self.now[part].mended_at = False, INFINITY
            self.now[part].life = self.new_life(part)
        else:
            self.break_down(part)
        self.settle()

    cdef void break_down(self, int part) noexcept:
        """A tested part is found at the next test, and its repair begins then."""
        cdef int rate = self.mending[part, 0], interval = self.mending[part, 1]
        cdef double found = self.time, first, period
        self.now[part].is_broken = True
        if interval != NONE:
            first, period = self.values[self.mending[part, 2]], self.values[interval]
            found = first + period * max(0, ceil((self.time - first) / period))
        if rate != NONE:
            self.now[part].mended_at = found + self.wait(self.values[rate])
        elif interval != NONE:
            self.now[part].mended_at = found
