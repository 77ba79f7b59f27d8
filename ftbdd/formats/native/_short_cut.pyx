"""Reads the lines of a `.ft` file that give a plain probability, or a formula of names."""

from ftbdd.formats._scanning cimport (
    PyGC_Disable, PyGC_Enable, Scanner, connective, is_digit, peek, record, reference,
)

from ftbdd.model.definitions import BasicEvent, Gate

cdef enum:
    MAX_DEPTH = 20
    MAX_LINES_AT_ONCE = 1 << 16  # So that Ctrl-C and other threads get their turn.

cdef frozenset SPECIAL = frozenset(("true", "false", "mission_time"))


cdef inline bint is_in_word(Py_UCS4 letter) noexcept:
    return "a" <= letter <= "z" or "A" <= letter <= "Z" or letter == "_" or is_digit(letter)


cdef class ShortCut(Scanner):
    cdef dict events
    cdef object here

    def __init__(self, str text, file, dict events):
        super().__init__(text, file)
        self.events = events

    def read_from(self, Py_ssize_t start, Py_ssize_t line):
        # Nothing here makes a cycle, and no other thread runs meanwhile.
        cdef bint collects = PyGC_Disable()
        self.at = start
        try:
            for _ in range(MAX_LINES_AT_ONCE):
                if not (self.line_ends() or self.definition(line)) or not self.skip("\n"):
                    break
                start, line = self.at, line + 1
        finally:
            if collects:
                PyGC_Enable()
        return start, line

    cdef Py_UCS4 next(self) noexcept:
        while peek(self) in " \t":
            self.at += 1
        return peek(self)

    cdef bint accept(self, Py_UCS4 symbol) noexcept:
        cdef bint is_next = self.next() == symbol
        self.at += is_next
        return is_next

    cdef bint line_ends(self) noexcept:
        if self.next() == "#":
            while self.at < self.length and peek(self) != "\n":
                self.at += 1
        return peek(self) == "\n"

    cdef bint definition(self, Py_ssize_t line) except -1:
        name = self.name()
        if name is None or name in self.events or not self.accept("="):
            return False
        self.here, label = self.place(line), None
        if is_digit(self.next()):
            kind, content = BasicEvent, self.number()
        else:
            kind, content = Gate, self.joined("|", 0)
        cdef Py_ssize_t start
        if self.accept('"'):
            start = self.at
            while peek(self) not in '"\\\n\0':
                self.at += 1
            label = self.text[start : self.at].strip() or None
            if not self.skip('"'):
                return False
        if content is None or not self.line_ends():
            return False
        self.events[name] = record(kind, (name, content, label, self.here))
        return True

    cdef str name(self):
        cdef bint is_quoted = self.accept("`")
        cdef Py_ssize_t start = self.at
        if is_quoted:
            while peek(self) not in "`\n\0":
                self.at += 1
        elif not is_digit(peek(self)):
            while is_in_word(peek(self)):
                self.at += 1
                if self.skip(".") and not is_in_word(peek(self)):
                    return None
        if start == self.at:
            return None
        name = self.name_from(start)
        if is_quoted and not self.skip("`"):
            return None
        if len(name) in (4, 5, 12) and name[0] in "tTfFmM" and name.lower() in SPECIAL:
            return None
        return name

    cdef object joined(self, Py_UCS4 symbol, int depth):
        """An OR of ANDs, or an AND of literals."""
        cdef list inputs = []
        while not inputs or self.accept(symbol):
            part = self.joined("&", depth) if symbol == "|" else self.literal(depth)
            if part is None:
                return None
            inputs.append(part)
        if len(inputs) == 1:
            return part
        return connective("or" if symbol == "|" else "and", tuple(inputs), self.here, 0)

    cdef object literal(self, int depth):
        cdef bint is_negated = self.accept("~")
        if depth > MAX_DEPTH:
            return None
        if self.accept("("):
            part = self.joined("|", depth + 1)
            part = part if self.accept(")") else None
        elif self.skip("atleast("):
            part = self.vote(depth + 1)
        else:
            name = self.name()
            part = None if name is None else reference(name, None, self.here)
        return connective("not", (part,), self.here, 0) if is_negated and part is not None else part

    cdef object vote(self, int depth):
        cdef list inputs = []
        self.next()
        minimum = self.number()
        while self.accept(","):
            part = self.joined("|", depth)
            if part is None:
                return None
            inputs.append(part)
        if minimum is None or not minimum.is_integer() or not inputs or not self.accept(")"):
            return None
        return connective("atleast", tuple(inputs), self.here, int(minimum))
