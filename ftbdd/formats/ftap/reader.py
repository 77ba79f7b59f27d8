"""Reads an FTAP file."""

import re
from collections.abc import Iterator

from ftbdd.errors import ModelError, Place, model_error, some_of
from ftbdd.formats.numbers import parse_number
from ftbdd.model.definitions import BasicEvent, Gate, Lack
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import Initiator
from ftbdd.model.formula import Connective, Formula, Reference

RENAMED = "**NAME"
"""Begins a comment that gives the original of a name which FTAP cannot hold."""
NO_VALUE = -1
_OPERATORS = {"+": "or", "*": "and"}
_Line = tuple[list[str], bool, Place]
"""Its words, whether it is indented, and its place."""


def read_ftap(text: str, file: str, draft: Draft) -> dict[str, Place]:
    """Returns the names that gates use. Those that nothing defines are events without a value."""
    reader = _Reader(draft, dict(re.findall(rf"(?m)^{re.escape(RENAMED)} (\S+) (.+)$", text)))
    lines = _lines(text, file)
    gates: list[tuple[list[str], Place]] = []
    for words, is_indented, place in lines:
        if words[0].upper() == "ENDTREE" and not words[1:]:
            break
        if is_indented and gates and _OPERATORS.keys().isdisjoint(words[1:2]):
            gates[-1][0].extend(words)
        else:
            gates.append((words, place))
    else:
        raise model_error("the FTAP file has no ENDTREE", Place(file), "it may have been cut short")
    for words, place in gates:
        try:
            reader.gate(words, place)
        except ModelError as error:
            draft.errors += error.problems
            draft.broken.add(words[0])
    reader.commands(lines)
    return reader.used


def _lines(text: str, file: str) -> Iterator[_Line]:
    for number, line in enumerate(text.split("\n"), 1):
        if (words := line.split()) and not words[0].startswith("**"):
            yield words, line[0].isspace(), Place(file, number)


class _Reader:
    def __init__(self, draft: Draft, originals: dict[str, str]) -> None:
        self._draft, self._originals = draft, originals
        self._gates: set[str] = set()
        self._valued_gates: dict[str, Place] = {}
        self.used: dict[str, Place] = {}

    def gate(self, words: list[str], place: Place) -> None:
        name, kind, *inputs = *words, *[""] * (len(words) < 2)
        if not inputs or not (kind in _OPERATORS or (kind.isdecimal() and len(kind) < 10)):
            hint = "a gate is its name, then + or * or a number, then its inputs"
            raise model_error(f"'{' '.join(words)[:60]}' is no gate", place, hint)
        operator, minimum = _OPERATORS.get(kind, "atleast"), int(kind) if kind.isdecimal() else 0
        formula = Connective(operator, tuple(self._input(e, place) for e in inputs), place, minimum)
        self._gates.add(name := self._name(name))
        self._draft.define(Gate(name, formula, None, place))

    def _name(self, word: str) -> str:
        return self._originals.get(word, word)

    def _input(self, word: str, place: Place) -> Formula:
        if not (name := self._name(word.removeprefix("-"))):
            raise model_error("a '-' stands alone", place, "write it against its input: -NAME")
        self.used.setdefault(name, place)
        use = Reference(name, None, place)
        return Connective("not", (use,), place) if word.startswith("-") else use

    def commands(self, lines: Iterator[_Line]) -> None:
        draft, section = self._draft, None
        for (first, *rest), is_indented, place in lines:
            keyword = first.upper()
            if keyword in ("PROCESS", "IMPORT", "*XEQ"):
                section = keyword
            if keyword == "PROCESS" or (section == "PROCESS" and is_indented):
                for name in rest if keyword == "PROCESS" else [first, *rest]:
                    draft.tops.setdefault(self._name(name), place)
            elif keyword == "LIMIT":
                hint = f"to truncate the cut sets so, give --cutoff {' '.join(rest)}"
                draft.warn("the file's cut-off, LIMIT, is not applied", place, hint)
            elif section == "IMPORT" and re.match(r"[-+.\d]", first):
                try:
                    self._event(first, rest, place)
                except ModelError as error:
                    draft.errors += error.problems
            elif keyword not in ("IMPORT", "*XEQ") or rest:
                hint = "it could change the result, so it is not ignored"
                draft.error(f"the FTAP command '{first[:40]}' is not supported", place, hint)
        for place in list(self._valued_gates.values())[:1]:
            draft.warn(
                f"the values of the gates {some_of(list(self._valued_gates))} are not used", place
            )

    def _event(self, text: str, rest: list[str], place: Place) -> None:
        draft, value = self._draft, parse_number(text, place)
        if not rest or [each.upper() for each in rest[1:]] not in ([], ["I"]):
            hint = "an event is its value, its name, and I if it is an initiator"
            raise model_error(f"'{' '.join([text, *rest])[:60]}' is no event", place, hint)
        name, known = self._name(rest[0]), None if value == NO_VALUE else value
        if name not in self.used:
            draft.known_unused.add(name)  # CAFTA lists more than the tops need.
        if name in self._gates:
            self._valued_gates |= {name: place} if known is not None else {}
        elif rest[1:]:
            draft.define(Initiator(name, None, known, "years-1", place=place))
        else:
            draft.define(BasicEvent(name, known, None, place))
            if known is None:
                draft.lacks.setdefault(name, Lack(name, "a value", place))
