"""Gates, events and formulas as one graph."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TypeAlias

from ftbdd.laws.dynamic.machine import reach
from ftbdd.model.definitions import BasicEvent, Event, Gate
from ftbdd.model.formula import Dynamic, Formula, Reference

Key: TypeAlias = str | Formula
"""An event's name, or a formula that is more than a name."""


def key_of(formula: Formula) -> Key:
    return formula.name if isinstance(formula, Reference) else formula


def standby_gates(keys: Iterable[Key]) -> list[Dynamic]:
    return [key for key in keys if isinstance(key, Dynamic) and key.operator == "standby"]


class Web:
    def __init__(self, events: Mapping[str, Event]) -> None:
        self.events = events

    def inputs(self, key: Key) -> list[Key]:
        if not isinstance(key, str):
            return list(map(key_of, key.inputs))
        event = self.events[key]
        return [key_of(event.formula)] if isinstance(event, Gate) else []

    def is_basic(self, key: Key) -> bool:
        return isinstance(key, str) and isinstance(self.events[key], BasicEvent)

    def under(self, keys: Iterable[Key]) -> list[Key]:
        """These too."""
        return reach(keys, self.inputs)

    def basic_under(self, keys: Iterable[Key]) -> list[Key]:
        return list(filter(self.is_basic, self.under(keys)))

    def in_order(self, keys: Iterable[Key]) -> list[Key]:
        """All under the keys, each after its inputs, from left to right."""
        done: dict[Key, None] = {}
        pending = list(keys)[::-1]
        while pending:
            if missing := [each for each in self.inputs(pending[-1]) if each not in done]:
                pending += missing[::-1]
            else:
                done[pending.pop()] = None
        return list(done)

    def resolved(self, key: Key) -> Key:
        """The formula or the event that a name stands for."""
        while isinstance(key, str) and (inputs := self.inputs(key)):
            key = inputs[0]
        return key

    def members(self, gate: Dynamic) -> list[Key]:
        return list(map(self.resolved, self.inputs(gate)))

    def parts_of(self, keys: Iterable[Key]) -> dict[Key, Key]:
        """The connected parts, where a standby gate is not joined to its inputs."""
        parts = Classes()
        for key in keys:
            parts.join([key] if standby_gates([key]) else [key, *self.inputs(key)])
        return parts.leaders

    @cached_property
    def whole_parts(self) -> dict[Key, Key]:
        return self.parts_of(self.under(self.events))


class Classes:
    """Disjoint sets."""

    def __init__(self) -> None:
        self._parents: dict[Key, Key] = {}

    def join(self, keys: Iterable[Key]) -> None:
        first = None
        for key in keys:
            self._parents.setdefault(key, key)
            first = self._leader(key) if first is None else first
            self._parents[self._leader(key)] = first

    @property
    def leaders(self) -> dict[Key, Key]:
        return {key: self._leader(key) for key in list(self._parents)}

    def _leader(self, key: Key) -> Key:
        parents = self._parents
        while (parent := parents[key]) != key:
            parents[key], key = parents[parent], parent
        return key
