"""Applies a model's cut-set rules, and its substitutions with a source, on the diagram of sets."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.sets._edits import Change, Edits
from ftbdd.engines.sets.family import Family
from ftbdd.engines.threads import run_deep
from ftbdd.expansion.common_cause import causes_of
from ftbdd.model.corrections import INITIATOR, Choice, Edit, added_events
from ftbdd.model.definitions import Definitions
from ftbdd.model.formula import Connective, Constant, Formula, Reference


class Named(NamedTuple):
    """A family, with the name and the probability of each of its events. The names are sorted."""

    family: Family
    names: tuple[str, ...]
    chances: Floats | None


def after_rules(top: Top, sets: Named, minimises: bool, budget: Budget) -> Named:
    definitions = top.definitions
    outcome = definitions.sequences.get(top.name)
    sets = _with_events(top, sets, added_events(definitions.corrections.values()))

    def edit(budget: Budget) -> Family:
        editor = Editor(definitions, sets, outcome.initiator if outcome else None, budget)
        return editor.finish(reduce(editor.after, definitions.choices, editor.start), minimises)

    budget.doing("applying the rules")
    return sets._replace(family=run_deep(edit, len(sets.names), budget))


def _with_events(top: Top, sets: Named, wanted: set[str]) -> Named:
    new = sorted(wanted.difference(sets.names))
    names = [*sets.names, *new]
    order = np.array(sorted(range(len(names)), key=names.__getitem__), np.int32)
    chances = sets.chances
    if chances is not None:
        chances = np.array([*chances, *map(top.data.probability_of, new)])[order]
    events = np.argsort(order).astype(np.int32)[sets.family.events]
    return Named(sets.family._replace(events=events), tuple(sorted(names)), chances)


class Editor:
    """Families are numbers of its table, of which 0 has no set."""

    def __init__(
        self, definitions: Definitions, sets: Named, initiator: str | None, budget: Budget
    ) -> None:
        self._definitions, self._initiator, self._budget = definitions, initiator, budget
        rows, root, events = sets.family
        used = np.unique(rows[2:, 0])
        # Events that no set holds yet go on top, where adding one costs least.
        absent = np.setdiff1d(np.arange(len(sets.names)), events[used])
        self._events = np.concatenate([absent, events[used]]).astype(np.int32)
        self._level = {sets.names[each]: level for level, each in enumerate(self._events.tolist())}
        self._present = {sets.names[each] for each in events[used].tolist()}
        level_of = np.zeros(len(events), np.int32)
        level_of[used] = np.arange(len(absent), len(self._events))
        self._table = Edits(len(self._events), budget)
        self.start = self._table.load(rows, root, level_of)
        self._versions: dict[str, list[str]] = defaultdict(list)
        for name, version in definitions.versions.items():
            self._versions[version.original].append(name)

    def after(self, family: int, choice: Choice) -> int:
        table, edited = self._table, 0
        for condition, edits in choice:
            self._budget.check()
            if chosen := self.where(condition, family):
                family = table.minus(family, chosen)
                edited = table.union(edited, reduce(self._edited, edits, chosen))
        return table.union(family, edited)

    def finish(self, family: int, minimises: bool) -> Family:
        """Drops the sets that hold two exclusive events, and perhaps those that hold another."""
        groups = map(self._definitions.exclusive_of.get, sorted(self._present))
        for members in dict.fromkeys(group.members for group in groups if group):
            clash = Connective("atleast", tuple(map(Reference, members)), minimum=2)
            family = self._table.minus(family, self.where(clash, family))
        return Family(
            *self._table.finish(self._table.least(family) if minimises else family), self._events
        )

    def where(self, condition: Formula, family: int) -> int:
        """The sets for which the condition holds, when no other event has occurred."""
        table = self._table
        if not family or isinstance(condition, Constant):
            return family and family * condition.value  # type: ignore[attr-defined]
        if isinstance(condition, Reference):
            if condition.kind == INITIATOR:
                return family * (condition.name == self._initiator)
            return self._holding(family, condition.name)
        assert isinstance(condition, Connective)
        operator, inputs = condition.operator, condition.inputs
        if operator == "not":
            return table.minus(family, self.where(inputs[0], family))
        if operator == "and":
            return reduce(lambda kept, each: self.where(each, kept), inputs, family)
        if operator == "or":
            return reduce(table.union, (self.where(each, family) for each in inputs), 0)
        by_count = [family]
        for each in inputs:
            more = [self.where(each, part) for part in by_count]
            same = map(table.minus, by_count, more)
            by_count = list(map(table.union, [*same, 0], [0, *more]))
        wanted = by_count[1::2] if operator == "xor" else by_count[condition.minimum :]
        return reduce(table.union, wanted, 0)

    def _edited(self, family: int, edit: Edit) -> int:
        action, events, _ = edit
        if action == "delete":
            return 0
        if action == "exchange":
            chosen = self._holding(family, events[0])
            changed = self.adding(self._removing(chosen, events[:1]), events[1:])
            return self._table.union(self._table.minus(family, chosen), changed)
        return self.adding(family, events) if action == "add" else self._removing(family, events)

    def adding(self, family: int, names: Sequence[str]) -> int:
        for name in names:
            family = self._table.changed(family, self._level[name], Change.ADDING)
        self._present.update(names)
        return family

    def _removing(self, family: int, names: Iterable[str]) -> int:
        for level in (level for name in names for level in self._levels(name)):
            family = self._table.changed(family, level, Change.REMOVING)
        return family

    def _holding(self, family: int, name: str) -> int:
        found = (self._table.changed(family, each, Change.HOLDING) for each in self._levels(name))
        return reduce(self._table.union, found, 0)

    def _levels(self, name: str) -> list[int]:
        """A name stands for its copies too, and a common-cause member for its causes."""
        names = [name, *causes_of(self._definitions, [name])]
        names += [twin for each in names for twin in self._versions.get(each, ())]
        return [self._level[each] for each in names if each in self._present]
