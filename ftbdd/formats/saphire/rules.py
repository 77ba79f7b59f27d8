"""Reads SAPHIRE's post-processing rules."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.formats.saphire.events import Convolution
from ftbdd.formats.saphire.records import Line
from ftbdd.model.corrections import INITIATOR, Case, Choice, Edit
from ftbdd.model.draft import Draft
from ftbdd.model.formula import MAX_NESTING, Connective, Constant, Formula, Reference, inputs_first

_TOKEN = re.compile(r"[()*+~=;/]|[^\s()*+~=;/]+")
_ACTIONS = {"deleteevent": "remove", "addevent": "add", "recovery": "add"}
_ELSE_IF = ("elseif", "elsif")
_MOST_PARTS = 100_000


class Names(NamedTuple):
    """Whether a name is an initiator's, may stand in a cut set, and has a value."""

    is_initiator: Callable[[str], bool]
    can_be_held: Callable[[str], bool]
    has_value: Callable[[str], bool]


def parse_rules(
    lines: Iterable[Line], names: Names, convolutions: Sequence[Convolution], draft: Draft
) -> list[Choice]:
    """A rule that is not understood is left out, with a warning."""
    parser, choices = _Parser(lines, names), list[Choice]()
    while parser.next:
        start = parser.position
        try:
            choices += parser.statement(convolutions)
        except ModelError as error:
            message, *place, _ = error.problems[0]
            hint = "the figures after the rules, and the conventional ones, lack its effect"
            draft.warn(f"a rule is not applied: {message}", Place(*place), hint)  # type: ignore[arg-type]
            parser.skip_from(start)
    return choices


class _Parser:
    def __init__(self, lines: Iterable[Line], names: Names) -> None:
        self._tokens: list[tuple[str, Place]] = [
            (word, line.place)
            for line in lines
            for word in _TOKEN.findall(line.text.partition("|")[0])
        ]
        self._names, self._macros = names, dict[str, Formula]()
        self.position = 0

    @property
    def next(self) -> str:
        return self._tokens[self.position][0].lower() if self.position < len(self._tokens) else ""

    @property
    def _place(self) -> Place:
        return self._tokens[min(self.position, len(self._tokens) - 1)][1]

    def _take(self) -> str:
        if not self.next:
            raise model_error("the file ends in the middle of it", self._place)
        self.position += 1
        return self._tokens[self.position - 1][0]

    def _accept(self, *words: str) -> bool:
        found = self.next in words
        self.position += found
        return found

    def _expect(self, word: str) -> None:
        if not self._accept(word):
            raise self._unsupported(self._take())

    def _unsupported(self, word: str) -> ModelError:
        return model_error(
            f"'{word[:40]}' is not supported here", self._tokens[self.position - 1][1]
        )

    def skip_from(self, start: int) -> None:
        self.position, depth = start, 0
        with suppress(ModelError):
            while True:
                word = self._take().lower()
                depth += (word == "if") - (word == "endif")
                if depth <= 0 and (word in ("endif", ";") or self.next == "if"):
                    return

    def statement(self, convolutions: Sequence[Convolution]) -> list[Choice]:
        if self._accept("end_rule_section", ";"):
            return []
        if not self._accept("if"):
            name = self._take()
            if not self._accept("="):
                raise self._unsupported(name)
            self._macros[name.upper()] = self._condition()
            self._expect(";")
            return []
        if self._accept("convolve_cut_sets"):
            for word in "then", "addconvolevent":
                self._expect(word)
            self._accept(";")
            self._expect("endif")
            return [tuple(self._convolution(each) for each in convolutions)]
        cases: list[Case] = []
        while not cases or self._accept(*_ELSE_IF):
            condition = self._condition()
            self._expect("then")
            cases.append(Case(condition, self._edits()))
        if self._accept("else"):
            cases.append(Case(Constant(True), self._edits()))
        self._expect("endif")
        return [tuple(cases)]

    def _convolution(self, each: Convolution) -> Case:
        place, among = self._place, tuple(map(self._test, each.among))
        counts = [
            Connective("atleast", among, place, size)
            if 0 < size <= len(among)
            else Constant(not size)
            for size in (each.size, each.size + 1)
        ]
        condition = Connective("and", (self._test(each.recovery), counts[0], ~counts[1]), place)
        return Case(condition, (Edit("add", (each.event,), place),))

    def _edits(self) -> tuple[Edit, ...]:
        edits = []
        while self.next not in ("endif", "else", *_ELSE_IF):
            place, word = self._place, self._take()
            if word.lower() == "deleteroot":
                edits.append(Edit("delete", (), place))
            elif action := _ACTIONS.get(word.lower()):
                self._expect("=")
                if self._names.has_value(name := self._take()):
                    edits.append(Edit(action, (name,), place))
                elif action == "add":
                    raise model_error(f"it adds '{name}', which has no probability", place)
            elif word != ";":
                raise self._unsupported(word)
        return tuple(edits)

    def _condition(self) -> Formula:
        """Macros that use macros can make a short text very large or deep."""
        place, formula = self._place, self._sum(0)
        sizes: dict[Formula, tuple[int, int]] = {}
        for part in inputs_first([formula]):
            below = [sizes.get(each, (1, 0)) for each in part.inputs] or [(1, 0)]
            size, depth = sizes[part] = sum(e[0] for e in below), 1 + max(e[1] for e in below)
            if size > _MOST_PARTS or depth > MAX_NESTING // 2:
                raise model_error("its condition is too large", place)
        return formula

    def _sum(self, depth: int) -> Formula:
        place, terms = self._place, list[Formula]()
        while not terms or self._accept("+"):
            factors = [self._factor(depth)]
            while self._accept("*"):
                factors.append(self._factor(depth))
            terms.append(Connective("and", tuple(factors), place) if factors[1:] else factors[0])
        return Connective("or", tuple(terms), place) if terms[1:] else terms[0]

    def _factor(self, depth: int) -> Formula:
        if depth > MAX_NESTING // 2:
            raise model_error("its condition is too deep", self._place)
        if self._accept("~"):
            return ~self._factor(depth + 1)
        if self._accept("always"):
            return Constant(True)
        if self._accept("("):
            formula = self._sum(depth + 1)
        elif (word := self._take()).lower() == "init" and self._accept("("):
            name = self._take()
            formula = self._test(name) if self._names.is_initiator(name) else Constant(False)
        elif self.next == "(" or word in ")*+=;/":
            raise self._unsupported(word)
        else:
            return self._macros[word.upper()] if word.upper() in self._macros else self._test(word)
        self._expect(")")
        return formula

    def _test(self, name: str) -> Formula:
        if self._names.is_initiator(name):
            return Reference(name, INITIATOR, self._place)
        return (
            Reference(name, None, self._place) if self._names.can_be_held(name) else Constant(False)
        )
