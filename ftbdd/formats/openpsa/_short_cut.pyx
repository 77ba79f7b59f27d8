"""Takes plain gates and basic events out of an Open-PSA text, before it is parsed as XML.

It checks all that it takes, so what is left is well formed exactly if the whole text is.
"""

from ftbdd.formats._scanning cimport (
    PyGC_Disable, PyGC_Enable, Scanner, connective, peek, record, reference,
)

from ftbdd.model.definitions import BasicEvent, Gate

cdef enum:
    MAX_DEPTH = 20
    MAX_TEXT = 10_000
    MAX_RUN = 1 << 15

RUN_TAG = "ftbdd-run"


cdef inline bint is_plain(Py_UCS4 letter) noexcept:
    return (" " <= letter <= "~" and letter not in "<>&") or 0xA1 <= <int>letter < 0xD800


cdef class Run:
    cdef readonly list events, roles, uses

    def __init__(self):
        self.events, self.roles, self.uses = [], [], []

    def declare(self, names, scope, bint private):
        cdef Py_ssize_t index
        declare = names.declare
        for index in range(len(self.events)):
            event, role = self.events[index], self.roles[index]
            name, content, label, place = <tuple>event
            kind = "gate" if type(event) is Gate else "basic event"
            final = declare(scope, name, private if role is None else role, kind, place)
            if final is not name:
                self.events[index] = record(type(event), (final, content, label, place))

    def define(self, names, scope, draft):
        cdef dict events = draft.events
        resolve = names.resolve
        for use in self.uses:
            kind = use.kind
            use.name = resolve(scope, use.name, None if kind == "event" else kind, use.place)
        for event in self.events:
            if events.setdefault((<tuple>event)[0], event) is not event:
                draft.define(event)


cdef class Extractor(Scanner):
    cdef Py_ssize_t line
    cdef Run run
    cdef object role

    cdef void space(self) noexcept:
        while peek(self) in " \n\t":
            self.line += peek(self) == "\n"
            self.at += 1

    cdef bint tag(self, const char* start) noexcept:
        self.space()
        return self.skip(start)

    cdef str quoted(self):
        """The rest of an attribute's value."""
        cdef Py_ssize_t start = self.at
        while is_plain(peek(self)) and peek(self) != '"':
            self.at += 1
        if not 0 < self.at - start < MAX_TEXT:
            return None
        value = self.name_from(start)
        return value if self.skip('"') and not (value[0].isspace() or value[len(value) - 1].isspace()) else None

    cdef bint definition(self) except -1:
        cdef Py_ssize_t start
        cdef bint is_gate = self.skip('<define-gate name="')
        if not is_gate and not self.skip('<define-basic-event name="'):
            return False
        place, name, role, label = self.place(self.line), self.quoted(), None, None
        if self.skip(' role="private"'):
            role = True
        elif self.skip(' role="public"'):
            role = False
        if name is None or not self.skip(">"):
            return False
        if self.tag("<label>"):
            start = self.at
            while is_plain(peek(self)) and self.at - start < MAX_TEXT:
                self.at += 1
            label = self.text[start : self.at].strip() or None
            if not self.skip("</label>"):
                return False
        content = self.formula(0) if is_gate else self.probability()
        if content is None:
            return False
        if not (self.tag("</define-gate>") if is_gate else self.tag("</define-basic-event>")):
            return False
        self.run.events.append(record(Gate if is_gate else BasicEvent, (name, content, label, place)))
        self.run.roles.append(role)
        return True

    cdef object probability(self):
        value = self.number() if self.tag('<float value="') else None
        return value if self.skip('"/>') or self.skip('" />') else None

    cdef object formula(self, int depth):
        if not self.tag("<") or depth > MAX_DEPTH:
            return None
        place, minimum = self.place(self.line), 0
        if self.skip('basic-event name="'):
            return self.use("basic event", place)
        if self.skip('gate name="'):
            return self.use("gate", place)
        if self.skip('house-event name="'):
            return self.use("house event", place)
        if self.skip('event name="'):
            return self.use("event", place)
        cdef const char* end
        if self.skip("or>"):
            operator, end = "or", "</or>"
        elif self.skip("and>"):
            operator, end = "and", "</and>"
        elif self.skip("not>"):
            operator, end = "not", "</not>"
        elif self.skip('atleast min="'):
            operator, end, minimum = "atleast", "</atleast>", self.number()
            if minimum is None or not minimum.is_integer() or not self.skip('">'):
                return None
        else:
            return None
        cdef list inputs = []
        while not self.tag(end):
            part = self.formula(depth + 1)
            if part is None:
                return None
            inputs.append(part)
        return connective(operator, tuple(inputs), place, int(minimum))

    cdef object use(self, str kind, place):
        name = self.quoted()
        if name is None or not (self.skip("/>") or self.skip(" />")):
            return None
        use = reference(name, kind, place)
        self.run.uses.append(use)
        return use

    cdef Run take_run(self):
        """Ends directly after the last definition that it could take."""
        cdef Py_ssize_t end = self.at, line = self.line, uses = 0
        cdef bint collects = PyGC_Disable()  # Nothing here makes a cycle.
        self.run = Run()
        try:
            while len(self.run.events) < MAX_RUN and self.definition():
                end, line, uses = self.at, self.line, len(self.run.uses)
                self.space()
        finally:
            if collects:
                PyGC_Enable()
        del self.run.uses[uses:]
        self.at, self.line = end, line
        return self.run

    cdef void pass_markup(self) noexcept:
        """Moves to the next `<`. A definition in a comment or the like is none."""
        cdef const char* end = NULL
        if self.skip("<!--"):
            end = "-->"
        elif self.skip("<![CDATA["):
            end = "]]>"
        elif self.skip("<?"):
            end = "?>"
        else:
            self.skip("<")
        while self.at < self.length and (peek(self) != "<" if end == NULL else not self.skip(end)):
            self.line += peek(self) == "\n"
            self.at += 1


def extract_runs(str text, file):
    cdef Extractor scanner = Extractor(text, file)
    cdef list pieces = [], runs = []
    cdef Py_ssize_t copied = 0, start, line
    cdef Run run
    scanner.line = 1
    while scanner.at < scanner.length:
        start, line = scanner.at, scanner.line
        if scanner.skip("<define-"):
            scanner.at = start
            run = scanner.take_run()
            if run.events:
                pieces += text[copied:start], f"<{RUN_TAG}/>", "\n" * (scanner.line - line)
                runs.append(run)
                copied = scanner.at
                continue
        scanner.pass_markup()
    return "".join([*pieces, text[copied:]]), runs
