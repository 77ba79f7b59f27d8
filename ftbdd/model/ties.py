"""Statements that tie the failures of events together, outside any gate."""

from typing import NamedTuple, TypeAlias

from ftbdd.errors import NOWHERE, Place
from ftbdd.model.expression import Expression


class Dependency(NamedTuple):
    """The dependents fail once the trigger has. With a `probability`, all of them do, or none."""

    name: str
    trigger: str
    dependents: tuple[str, ...]
    probability: Expression | None = None
    label: str | None = None
    place: Place = NOWHERE

    @property
    def kind(self) -> str:
        return "fdep" if self.probability is None else "pdep"

    @property
    def members(self) -> tuple[str, ...]:
        return self.trigger, *self.dependents


class Restriction(NamedTuple):
    """The members of a "seq" can fail only in their order, and of a "mutex" only one can."""

    name: str
    kind: str
    members: tuple[str, ...]
    label: str | None = None
    place: Place = NOWHERE


class Dormancy(NamedTuple):
    """The share of its rate at which the event `name` fails while it waits, in any gate."""

    name: str
    value: Expression
    label: str | None = None
    place: Place = NOWHERE


Tie: TypeAlias = Dependency | Restriction
