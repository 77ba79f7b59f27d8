"""Writes a model as FTAP: plain gates, and each event's probability at the mission time."""

import re
from collections import Counter

from ftbdd.errors import NOWHERE, Place
from ftbdd.formats.ftap.reader import NO_VALUE, RENAMED
from ftbdd.formats.written_formulas import cannot_say, tidied
from ftbdd.model.definitions import KIND_NAMES, BasicEvent, Definitions, Gate, HouseEvent
from ftbdd.model.formula import Connective, Constant, Dynamic, Formula, Reference
from ftbdd.model.units import UNITS
from ftbdd.model.values import Valuation

_LONGEST_NAME, _WIDTH = 32, 250
_NAME = re.compile(rf"[A-Za-z0-9_][A-Za-z0-9_/.-]{{0,{_LONGEST_NAME - 1}}}")
_KEYWORDS = ("ENDTREE", "PROCESS", "IMPORT", "LIMIT")


def write_ftap(model: Definitions) -> str:
    for each in (
        *model.corrections.values(),
        *model.alignments.values(),
        *model.exclusive_of.values(),
    ):
        raise _refusal(f"the {KIND_NAMES[type(each)]} '{each.name}'", each.place)
    for name, lacking in model.lacking.items():
        raise _refusal(f"that '{name}' lacks {lacking[0]}", NOWHERE)
    return _Writer(model).text()


def _refusal(what: str, place: Place) -> Exception:
    return cannot_say(what, "FTAP", place, "keep the model in a .ft file")


class _Writer:
    def __init__(self, model: Definitions) -> None:
        self._model = model
        self._valuation = Valuation(model, model.mission_time, {})
        self._gates: list[str] = []
        self._events: list[str] = []
        self._comments: list[str] = []
        self._words: dict[tuple[str, str], str] = {}
        self._taken = {*_KEYWORDS}
        self._counts: Counter[str] = Counter()
        self._pending: list[str] = []
        for name in filter(_NAME.fullmatch, model.events):
            if name.upper() not in self._taken:
                self._taken.add(name.upper())
                self._words["reserved", name] = name

    def text(self) -> str:
        for tie in self._model.ties.values():
            raise _refusal(f"the {tie.kind} '{tie.name}'", tie.place)
        tops = list(dict.fromkeys(map(self._top, self._model.tops)))
        for name in self._pending:
            self._define(name)
        lines = ["**CHAR32", *self._gates, "ENDTREE", " ".join(["PROCESS", *tops]), "IMPORT"]
        return "\n".join([*lines, *self._events, *self._comments, "*XEQ", ""])

    def _top(self, name: str) -> str:
        model = self._model
        if name not in model.sequences:
            word = self._use(name)
            return (
                word
                if isinstance(model.events[name], Gate)
                else self._line(self._new(name), "+", [word])
            )
        sequence, initiator = model.sequences[name]
        if model.is_of_gate(name):
            return self._use(sequence)
        inputs = [self._input(model.events[name].formula, sequence)]  # type: ignore[union-attr]
        inputs[:0] = [self._initiator(initiator)] if initiator else []
        is_unique = sum(each.sequence == sequence for each in model.sequences.values()) == 1
        is_free = sequence not in model.events and sequence not in model.initiators
        return self._line(self._named(sequence if is_unique and is_free else name), "*", inputs)

    def _new(self, stem: str) -> str:
        """A word that is free, whatever the letter case."""
        word = stem = re.sub(r"[^A-Za-z0-9_/.-]+|^[/.-]", "_", stem)[:_LONGEST_NAME]
        while word.upper() in self._taken:
            self._counts[stem] += 1
            suffix = f"_{self._counts[stem]}"
            word = stem[: _LONGEST_NAME - len(suffix)] + suffix
        self._taken.add(word.upper())
        return word

    def _named(self, name: str) -> str:
        word = self._words.get(("reserved", name)) or self._new(name)
        if word != name and name.isprintable():
            self._comments.append(f"{RENAMED} {word} {name}")
        return word

    def _use(self, name: str) -> str:
        if name in self._model.initiators and name in self._model.generated:
            return self._initiator(name)
        if ("event", name) not in self._words:
            self._words["event", name] = self._named(name)
            self._pending.append(name)
        return self._words["event", name]

    def _initiator(self, name: str) -> str:
        if ("initiator", name) not in self._words:
            is_shared = name in self._model.events and name not in self._model.generated
            word = self._words["initiator", name] = (
                self._new(name) if is_shared else self._named(name)
            )
            rate, unit = self._valuation.frequency(name), self._model.initiators[name].unit
            per_year = UNITS[unit].in_hours / UNITS["years-1"].in_hours if unit else 1
            self._value(NO_VALUE if rate is None else float(rate) * per_year, f"{word} I")
        return self._words["initiator", name]

    def _define(self, name: str) -> None:
        event, word = self._model.events[name], self._words["event", name]
        if isinstance(event, Gate):
            self._gate(word, tidied(event.formula))
        elif isinstance(event, HouseEvent):
            self._value(event.value, word)
        elif isinstance(event, BasicEvent):
            is_known = event.probability is not None
            self._value(float(self._valuation.chances(event)[0]) if is_known else NO_VALUE, word)

    def _value(self, value: float, words: str) -> None:
        text = next(text for n in range(6, 17) if float(text := f"{value:.{n}E}") == value)
        self._events.append(f"         {text} {words}")

    def _gate(self, word: str, formula: Formula) -> str:
        if not isinstance(formula, Connective) or formula.operator == "not":
            return self._line(word, "*", [self._input(formula, word)])
        inputs = [self._input(each, word) for each in formula.inputs]
        if formula.operator != "xor":
            kind = {"and": "*", "or": "+"}.get(formula.operator, str(formula.minimum))
            return self._line(word, kind, inputs)
        odd = inputs[0]
        for each in inputs[1:]:
            pairs = [odd, _negated(each)], [_negated(odd), each]
            odd = self._line(
                self._new(word), "+", [self._line(self._new(word), "*", p) for p in pairs]
            )
        return self._line(word, "*", [odd])

    def _input(self, formula: Formula, owner: str) -> str:
        if isinstance(formula, Reference):
            return self._use(formula.name)
        if isinstance(formula, Constant):
            if (key := ("constant", str(formula.value))) not in self._words:
                self._words[key] = self._new(key[1].upper())
                self._value(formula.value, self._words[key])
            return self._words[key]
        if not isinstance(formula, Connective):
            what = f"a {formula.operator} gate" if isinstance(formula, Dynamic) else "a network"
            raise _refusal(what, formula.place)
        if formula.operator == "not":
            return _negated(self._input(formula.inputs[0], owner))
        return self._gate(self._new(owner), formula)

    def _line(self, word: str, kind: str, inputs: list[str]) -> str:
        lines = [f"{word} {kind}"]
        for each in inputs:
            if len(lines[-1]) + len(each) >= _WIDTH:
                lines.append("")
            lines[-1] += f" {each}"
        self._gates += lines
        return word


def _negated(word: str) -> str:
    return word[1:] if word.startswith("-") else f"-{word}"
