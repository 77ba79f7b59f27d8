"""Finds, for each standby and pand gate, the least logic around it that is independent of the rest.

The order of failures ties such a gate to every other use of its members. All of those are solved
together, as one event.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple, TypeAlias

from ftbdd.model.definitions import BasicEvent, Event, Gate
from ftbdd.model.formula import Connective, Dynamic, Formula, Reference

Key: TypeAlias = str | Formula
"""An event's name, or a formula that is more than a name."""


class Region(NamedTuple):
    """`head` over those of its `inputs`, with all that lies `under` them, inputs first."""

    gate: Dynamic
    head: Key
    inputs: list[Key]
    under: list[Key]


def key_of(formula: Formula) -> Key:
    return formula.name if isinstance(formula, Reference) else formula


class Graph:
    """The logic under a top. `order` holds all of it, each part after its inputs."""

    def __init__(self, events: Mapping[str, Event], order: Sequence[Key]) -> None:
        self.events, self.order = events, order
        self._rank = {key: rank for rank, key in enumerate(order)}
        self.inputs = {key: list(map(key_of, self._formulas(key))) for key in order}
        self.users: dict[Key, list[Key]] = {key: [] for key in order}
        self._support: dict[Key, int] = {}
        for key in order:
            for each in self.inputs[key]:
                self.users[each].append(key)
            is_basic = isinstance(key, str) and isinstance(events[key], BasicEvent)
            self._support[key] = 1 << self._rank[key] if is_basic else self._of(self.inputs[key])

    def regions(self) -> list[Region]:
        """The outermost regions."""
        found: list[Region] = []
        inside: dict[Key, Dynamic] = {}
        for key in reversed(self.order):
            if isinstance(key, Dynamic) and key not in inside:
                found.append(self._region(key))
                inside |= dict.fromkeys(found[-1].under, key)
        return [each for each in found if inside.get(each.gate, each.gate) is each.gate]

    def _formulas(self, key: Key) -> Iterable[Formula]:
        if not isinstance(key, str):
            return key.inputs
        event = self.events[key]
        return (event.formula,) if isinstance(event, Gate) else ()

    def _of(self, keys: Iterable[Key]) -> int:
        return reduce(or_, (self._support[key] for key in keys), 0)

    def _region(self, gate: Dynamic) -> Region:
        for head in self._dominators(gate):
            inputs = self.inputs[head]
            if isinstance(head, Connective) and head.operator in ("and", "or"):
                inputs = self._entangled(inputs, self._support[gate])
            under = self.under(inputs)
            users = {user for key in under if self._support[key] for user in self.users[key]}
            if users - under <= {head}:
                return Region(gate, head, inputs, sorted(under, key=self._rank.__getitem__))
        raise AssertionError("the top itself is independent")

    def _entangled(self, inputs: list[Key], support: int) -> list[Key]:
        while True:
            touched = [key for key in inputs if self._support[key] & support]
            if self._of(touched) == support:
                return touched
            support = self._of(touched)

    def under(self, inputs: list[Key]) -> set[Key]:
        seen, pending = set[Key](), inputs.copy()
        while pending:
            key = pending.pop()
            if key not in seen:
                seen.add(key)
                pending += self.inputs[key]
        return seen

    def _dominators(self, key: Key) -> Iterator[Key]:
        """The key, and then each part that every path from the top to it passes through."""
        yield key
        while self.users[key]:
            key = self._nearest_dominator[key]
            yield key

    @cached_property
    def _nearest_dominator(self) -> dict[Key, Key]:
        nearest: dict[Key, Key] = {}

        def common(left: Key, right: Key) -> Key:
            while left != right:
                if self._rank[left] > self._rank[right]:
                    left, right = right, left
                left = nearest[left]
            return left

        for key in self.order[-2::-1]:
            nearest[key] = reduce(common, self.users[key])
        return nearest
