"""Tells, with no engine, which conjunctions of formulas cannot hold together."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import reduce
from itertools import combinations, pairwise
from operator import and_, or_, xor

from ftbdd.model.definitions import Event, ExclusiveGroup, Gate
from ftbdd.model.formula import Connective, Constant, Formula, Reference, inputs_first

_MOST_EVENTS = 14
_MOST_PARTS = 500


def overlapping_groups(
    conjunctions: Sequence[Sequence[Formula]], events: Mapping[str, Event]
) -> list[list[int]]:
    """Their positions, so grouped that any two of different groups exclude one another."""
    forms = _Forms(events)
    facts = [forms.conjoined(forms.literals(formulas)) for formulas in conjunctions]
    groups: list[list[int]] = []
    for index, one in enumerate(facts):
        joined, apart = [index], []
        for group in groups:
            if all(forms.denies(one, facts[at]) or forms.denies(facts[at], one) for at in group):
                apart.append(group)
            else:
                joined += group
        groups = [*apart, sorted(joined)]
    return groups


class _Forms:
    """Gives formulas of one form one number, a literal. Its negative is their negation."""

    def __init__(self, events: Mapping[str, Event]) -> None:
        self._events = events
        self._numbers: dict[Hashable, int] = {}
        self._conjuncts: dict[int, frozenset[int]] = {}
        self._known: dict[Formula, int] = {}

    def literals(self, formulas: Sequence[Formula]) -> list[int]:
        for part in inputs_first(each for each in formulas if each.inputs):
            self._known[part] = self._compound(part)
        return list(map(self._literal, formulas))

    def conjoined(self, literals: Iterable[int]) -> frozenset[int]:
        return frozenset(each for one in literals for each in self._conjuncts.get(one, (one,)))

    def denies(self, facts: frozenset[int], others: frozenset[int]) -> bool:
        return any(self._conjuncts.get(-fact, {-fact}) <= others for fact in facts)

    def _literal(self, formula: Formula) -> int:
        if formula.inputs:
            return self._known[formula]
        if isinstance(formula, Constant):
            return self._number(True) * (1 if formula.value else -1)
        assert isinstance(formula, Reference)
        # A gate that only renames or negates another is seen through.
        name, sign = formula.name, 1
        while isinstance(gate := self._events[name], Gate):
            negates = isinstance(gate.formula, Connective) and gate.formula.operator == "not"
            inner = gate.formula.inputs[0] if negates else gate.formula
            if not isinstance(inner, Reference):
                break
            name, sign = inner.name, -sign if negates else sign
        return sign * self._number(name)

    def _compound(self, formula: Formula) -> int:
        if not isinstance(formula, Connective):
            return self._number(formula)
        inputs = list(map(self._literal, formula.inputs))
        if formula.operator == "not":
            return -inputs[0]
        if formula.operator not in ("and", "or"):
            return self._number((formula.operator, formula.minimum, *sorted(inputs)))
        sign = 1 if formula.operator == "and" else -1
        conjuncts = self.conjoined(sign * each for each in inputs)
        if len(conjuncts) == 1:
            return sign * min(conjuncts)
        self._conjuncts[number := self._number(conjuncts)] = conjuncts
        return sign * number

    def _number(self, form: Hashable) -> int:
        return self._numbers.setdefault(form, len(self._numbers) + 1)


def can_hold_together(
    formulas: Sequence[Formula],
    events: Mapping[str, Event],
    exclusive_of: Mapping[str, ExclusiveGroup],
) -> bool:
    """False only if a truth table proves that they cannot. That is tried over a few events."""
    tables: dict[str | Formula, int] = {}
    leaves: list[str | Formula] = []
    pending: list[str | Formula] = list(formulas)
    while pending:
        key = pending[-1]
        inputs = _inputs_of(key, events)
        if missing := [each for each in inputs if each not in tables]:
            pending += missing
            continue
        if pending.pop() in tables:
            continue
        if len(tables) > _MOST_PARTS or (not inputs and len(leaves) == _MOST_EVENTS):
            return True
        if isinstance(key, Constant):
            tables[key] = -key.value
        elif not inputs:
            run = 2 ** len(leaves)
            tables[key] = ((1 << 2**_MOST_EVENTS) - 1) // ((1 << run) + 1)
            leaves.append(key)
        else:
            tables[key] = _table(key, [tables[each] for each in inputs])
    possible = reduce(and_, (tables[each] for each in formulas), -1)
    exclusive = [name for name in leaves if isinstance(name, str) and name in exclusive_of]
    for one, other in combinations(exclusive, 2):
        if exclusive_of[one] is exclusive_of[other]:
            possible &= ~(tables[one] & tables[other])
    return bool(possible & (1 << 2**_MOST_EVENTS) - 1)


def _inputs_of(key: str | Formula, events: Mapping[str, Event]) -> Sequence[str | Formula]:
    """Networks and dynamic gates count as events."""
    if isinstance(key, str):
        return (gate.formula,) if isinstance(gate := events[key], Gate) else ()
    if isinstance(key, Reference):
        return (key.name,)
    return key.inputs if isinstance(key, Connective) else ()


def _table(key: str | Formula, inputs: list[int]) -> int:
    if not isinstance(key, Connective):
        return inputs[0]
    if key.operator != "atleast":
        table = reduce({"and": and_, "xor": xor}.get(key.operator, or_), inputs)
        return ~table if key.operator == "not" else table
    reached = [-1] + [0] * key.minimum
    for table in inputs:
        reached = [-1] + [fewer & table | enough for fewer, enough in pairwise(reached)]
    return reached[-1]
