"""Explores a machine's states, packed into words. A transition's weight is a count and a term."""

import numpy as np

from libc.stdint cimport int8_t, int32_t, int64_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from ftbdd.laws.dynamic._kinds cimport *
from ftbdd.laws.dynamic._steps cimport DUE, FAILED, NEVER, OPEN, Steps

from ftbdd.laws.dynamic.machine import Kind, in_rows


cdef class States:
    cdef Steps steps
    cdef readonly list terms
    cdef readonly int64_t count, expanded, edge_count
    cdef readonly int start
    cdef dict term_numbers
    cdef object evaluate
    cdef int size, width
    cdef double time
    cdef int64_t cursor
    cdef const int32_t[::1] word_of, shift_of, mask_of, stage_at, stage_terms, toss_terms, parts
    cdef const int32_t[::1] tossers
    cdef int32_t[::1] now, after, twins, table
    cdef uint64_t[::1] key, words
    cdef const double[::1] values
    cdef int8_t[::1] kinds
    cdef int64_t[:, ::1] spans
    cdef int32_t[:, ::1] edges
    cdef float[:, ::1] chances  # A guess at the probability of getting there in time; the steps.

    def __init__(self, machine):
        self.steps, self.size = Steps(machine), len(machine.nodes)
        self.terms, self.term_numbers, self.evaluate = [()], {(): 0}, None
        nodes, places, used = machine.nodes, [], 0
        for node in nodes:
            counts = node.kind is Kind.SPARE or node.is_strict
            bits = (OPEN + max(len(node.numbers), len(node.inputs) * counts, 1) - 1).bit_length()
            used += -used % 64 if used % 64 + bits > 64 else 0
            places.append((*divmod(used, 64), 2**bits - 1))
            used += bits
        self.word_of, self.shift_of, self.mask_of = np.array(places, np.int32).T.copy()
        self.width = (used + 63) // 64
        self.stage_at, self.stage_terms = in_rows([self._stages(each) for each in nodes])
        tossing = [each.kind is Kind.DEPENDENCY and each.coin != NONE for each in nodes]
        self.tossers = np.flatnonzero(tossing).astype(np.int32)
        self.toss_terms = np.array(
            [self._term((c,)) for at in self.tossers for c in (nodes[at].coin, ~nodes[at].coin)],
            np.int32,
        )
        self.parts = np.flatnonzero(machine.column("kind") == PART).astype(np.int32)
        self.now, self.after, self.twins = np.zeros((3, self.size), np.int32)
        self.key, self.words = np.zeros(self.width, np.uint64), np.zeros(0, np.uint64)
        self.kinds, self.spans = np.zeros(0, np.int8), np.zeros((0, 2), np.int64)
        self.edges, self.chances = np.zeros((256, 3), np.int32), np.zeros((0, 2), np.float32)
        self.count = self.expanded = self.cursor = FIRST_STATE
        self._grow(64)
        self._begin()

    def _stages(self, node):
        """The term of each stage when awake, and when asleep."""
        factor = (node.dormancy,) * (node.dormancy >= 0)
        return [
            each
            for rate in node.numbers
            for each in (
                self._term((rate,)), NONE if node.dormancy == COLD else self._term((rate, *factor))
            )
        ]

    cdef int _term(self, tuple factors) except -1:
        if factors not in self.term_numbers:
            self.term_numbers[factors] = len(self.terms)
            self.terms.append(factors)
            if self.evaluate is not None:
                self.values = self.evaluate(self.terms)
        return self.term_numbers[factors]

    cdef int _begin(self) except -1:
        """The start is a state of its own, since a switch may be thrown before any time passes."""
        self.start, self.count = FIRST_STATE, FIRST_STATE + 1
        self.steps.coins = 0
        while True:
            self.steps.tossed = 0
            self.steps.start(&self.after[0])
            self._add(self._with_coins(0), 1)
            if not self._next_coins():
                break
        self.kinds[self.start], self.spans[self.start, 1] = CHANCE, self.edge_count
        self.expanded += 1
        np.asarray(self.chances)[: self.count, 0] = 1
        np.asarray(self.chances)[:FIRST_STATE, 0] = 0
        return 0

    @property
    def bytes_used(self):
        return self.count * (8 * self.width + 41) + 12 * self.edge_count

    def graph(self):
        """Each state's kind and span of edges, and each edge's target, term and count."""
        kinds, spans, edges = map(np.asarray, (self.kinds, self.spans, self.edges))
        return kinds[: self.count], spans[: self.count], edges[: self.edge_count]

    def doubt(self):
        """A guess at the share of the failures that the unexplored states could add."""
        guesses = np.asarray(self.chances)[: self.count, 0]
        is_open = np.asarray(self.kinds)[FIRST_STATE : self.count] == UNEXPLORED
        return guesses[FIRST_STATE:][is_open].sum(dtype=float) / (float(guesses[DOWN]) + 1e-300)

    def explore(self, evaluate, double time, float least, int64_t most):
        """Expands up to `most` states that are at least so likely. Says if it has passed them all.

        `evaluate` gives the value of each term.
        """
        self.evaluate, self.values, self.time = evaluate, evaluate(self.terms), time
        while self.cursor < self.count and most:
            if self.kinds[self.cursor] == UNEXPLORED and self.chances[self.cursor, 0] >= least:
                self._expand(self.cursor)
                most -= 1
            self.cursor += 1
        self.evaluate = None
        if self.cursor < self.count:
            return False
        self.cursor = FIRST_STATE
        return True

    cdef int _expand(self, int64_t state) except -1:
        cdef int node, kind
        cdef int64_t first = self.edge_count
        cdef const uint64_t* words = &self.words[state * self.width]
        for node in range(self.size):
            self.now[node] = words[self.word_of[node]] >> self.shift_of[node] & self.mask_of[node]
        self.steps.count_twins(&self.now[0], &self.twins[0])
        kind = self._toss() or self._choose() or self._wear()
        self.kinds[state], self.spans[state, 0], self.spans[state, 1] = kind, first, self.edge_count
        self.expanded += 1
        self._guess(state)
        return 0

    cdef int _toss(self) except -1:
        cdef int at, side, part
        for at in range(self.tossers.shape[0]):
            if self.now[self.tossers[at]] == DUE:
                for side in range(2):
                    self._copy()
                    self.after[self.tossers[at]] = NEVER if side else FAILED
                    self.steps.has_changed = True
                    self._add(self.toss_terms[2 * at + side], 1)
                return CHANCE
        for at in range(self.parts.shape[0] if self.steps.causes.shape[0] else 0):
            if self.now[self.parts[at]] == DUE:
                self._failures(self.parts[at], 0, 1)
                return CHANCE
        return UNEXPLORED

    cdef int _choose(self) except -1:
        cdef int at, part, kind = UNEXPLORED
        for at in range(self.parts.shape[0] if self.steps.causes.shape[0] else 0):
            part = self.parts[at]
            if self.twins[part] and self.steps.is_pending(&self.now[0], part) and self._try(part):
                if self.steps.tossed:
                    self._copy()
                    self.after[part] = DUE
                    self.steps.sort(&self.after[0])
                    self._link(0, 1)
                else:
                    self._add(0, 1)
                kind = CHOICE
        return kind

    cdef int _wear(self) except -1:
        cdef int at, part, stage, module, term
        for at in range(self.parts.shape[0]):
            part = self.parts[at]
            stage = self.stage_at[part] + 2 * (self.now[part] - OPEN)
            if self.now[part] < OPEN or not self.twins[part] or stage == self.stage_at[part + 1]:
                continue
            module = self.steps.module[part]
            term = self.stage_terms[stage + (module != NONE and self.now[module] == OPEN)]
            if term == NONE:
                continue
            if stage + 2 == self.stage_at[part + 1]:
                self._failures(part, term, self.twins[part])
            elif self._try(part):  # A part that is blocked does not age.
                self._copy()
                self.after[part] += 1
                self._add(term, self.twins[part])
        return TIMED

    cdef inline void _copy(self) noexcept:
        memcpy(&self.after[0], &self.now[0], self.size * sizeof(int32_t))
        self.steps.has_changed = False

    cdef bint _try(self, int part) noexcept:
        self._copy()
        self.steps.coins = self.steps.tossed = 0
        return self.steps.fail(&self.after[0], part)

    cdef int _failures(self, int part, int term, int count) except -1:
        """An edge for each way in which the switches can fall."""
        if not self._try(part):
            return 0
        self._add(self._with_coins(term), count)
        while self._next_coins():
            self._copy()
            self.steps.tossed = 0
            self.steps.fail(&self.after[0], part)
            self._add(self._with_coins(term), count)
        return 0

    cdef int _with_coins(self, int term) except -1:
        if not self.steps.tossed:
            return term
        factors = [self.steps.factors[at] for at in range(self.steps.tossed)]
        return self._term((*self.terms[term], *factors))

    cdef bint _next_coins(self) noexcept:
        cdef int last = self.steps.tossed - 1
        while last >= 0 and self.steps.coins >> last & 1:
            self.steps.coins ^= <uint64_t>1 << last
            last -= 1
        if last >= 0:
            self.steps.coins |= <uint64_t>1 << last
        return last >= 0

    cdef int _add(self, int term, int count) except -1:
        self.steps.finish(&self.after[0])
        return self._link(term, count)

    cdef int _link(self, int term, int count) except -1:
        cdef int root = self.after[self.steps.root]
        cdef int64_t at = self.edge_count
        if at == self.edges.shape[0]:
            self.edges = _longer(self.edges, 2 * at)
        self.edges[at, 0] = DOWN if root == FAILED else SAFE if root == NEVER else self._number()
        self.edges[at, 1], self.edges[at, 2] = term, count
        self.edge_count += 1
        return 0

    cdef int _number(self) except -1:
        cdef int node
        cdef uint64_t* key = &self.key[0]
        cdef int32_t* slot
        memset(key, 0, 8 * self.width)
        for node in range(self.size):
            key[self.word_of[node]] |= <uint64_t>self.after[node] << self.shift_of[node]
        if self.count == self.kinds.shape[0]:
            self._grow(2 * self.count)
        slot = self._slot(key)
        if not slot[0]:
            memcpy(&self.words[self.count * self.width], key, 8 * self.width)
            slot[0] = self.count
            self.count += 1
        return slot[0]

    cdef int32_t* _slot(self, const uint64_t* key) noexcept:
        cdef uint64_t place = 0, mask = self.table.shape[0] - 1
        cdef int word
        for word in range(self.width):
            place = (place ^ key[word]) * 0x9E3779B97F4A7C15ULL
            place ^= place >> 29
        place = place * 0xBF58476D1CE4E5B9ULL >> 20 & mask
        while self.table[place] and memcmp(
            &self.words[<int64_t>self.table[place] * self.width], key, 8 * self.width
        ):
            place = place + 1 & mask
        return &self.table[place]

    cdef int _grow(self, int64_t room) except -1:
        cdef int64_t state
        self.words, self.kinds = _longer(self.words, room * self.width), _longer(self.kinds, room)
        self.spans, self.chances = _longer(self.spans, room), _longer(self.chances, room)
        self.table = np.zeros(2 * room, np.int32)
        for state in range(FIRST_STATE + 1, self.count):
            self._slot(&self.words[state * self.width])[0] = state
        return 0

    cdef void _guess(self, int64_t state) noexcept:
        cdef int64_t at
        cdef bint is_timed = self.kinds[state] == TIMED
        cdef float steps = self.chances[state, 1] + is_timed
        cdef double total = steps / (self.time + 1e-300), share
        for at in range(self.spans[state, 0], self.spans[state, 1]):
            total += self.values[self.edges[at, 1]] * self.edges[at, 2]
        share = self.chances[state, 0] / (total if is_timed else 1)
        for at in range(self.spans[state, 0], self.spans[state, 1]):
            self.chances[self.edges[at, 0], 0] += (
                share * self.values[self.edges[at, 1]] * self.edges[at, 2]
            )
            self.chances[self.edges[at, 0], 1] = steps


cdef object _longer(view, int64_t length):
    old = np.asarray(view)
    new = np.zeros((length, *old.shape[1:]), old.dtype)
    new[: len(old)] = old
    return new
