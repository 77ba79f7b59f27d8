"""Tells from their form alone which conjunctions of formulas cannot hold together."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeAlias

from ftbdd.model.definitions import Event, Gate
from ftbdd.model.formula import Connective, Formula, Reference

_Literal: TypeAlias = tuple[Hashable, bool]
"""What a formula says, and whether it is negated. An AND is the frozenset of its literals."""


def overlapping_groups(
    conjunctions: Sequence[Iterable[Formula]], events: Mapping[str, Event]
) -> list[list[int]]:
    """The positions of the conjunctions, so grouped that any two in different groups exclude
    one another."""
    reader = _Reader(events)
    facts = [_conjoined(map(reader.literal, formulas)) for formulas in conjunctions]
    groups: list[list[int]] = []
    for index, one in enumerate(facts):
        joined, apart = [index], []
        for group in groups:
            if all(_denies(one, facts[at]) or _denies(facts[at], one) for at in group):
                apart.append(group)
            else:
                joined += group
        groups = [*apart, sorted(joined)]
    return groups


def _denies(facts: frozenset[_Literal], others: frozenset[_Literal]) -> bool:
    return any(
        negated and (what <= others if isinstance(what, frozenset) else (what, False) in others)
        for what, negated in facts
    )


def _conjoined(literals: Iterable[_Literal]) -> frozenset[_Literal]:
    found: set[_Literal] = set()
    for what, negated in literals:
        found.update(what if isinstance(what, frozenset) and not negated else [(what, negated)])
    return frozenset(found)


class _Reader:
    def __init__(self, events: Mapping[str, Event]) -> None:
        self._events = events
        self._known: dict[Formula, _Literal] = {}

    def literal(self, formula: Formula) -> _Literal:
        formula, negated = _without_not(formula)
        # A gate that only renames or negates another is seen through.
        while isinstance(formula, Reference):
            gate = self._events.get(formula.name)
            inner, flips = _without_not(gate.formula) if isinstance(gate, Gate) else (None, False)
            if not isinstance(inner, Reference):
                return formula.name, negated
            formula, negated = inner, negated != flips
        if formula not in self._known:
            self._known[formula] = self._compound(formula)
        what, flips = self._known[formula]
        return what, negated != flips

    def _compound(self, formula: Formula) -> _Literal:
        if not isinstance(formula, Connective):
            return formula, False
        inputs = list(map(self.literal, formula.inputs))
        if formula.operator not in ("and", "or"):
            return (formula.operator, formula.minimum, *inputs), False
        is_or = formula.operator == "or"
        return _conjoined((what, negated != is_or) for what, negated in inputs), is_or


def _without_not(formula: Formula) -> tuple[Formula, bool]:
    negated = False
    while isinstance(formula, Connective) and formula.operator == "not":
        formula, negated = formula.inputs[0], not negated
    return formula, negated
