"""What a plant model says about its cut sets, beyond its logic: substitutions and rules."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from ftbdd.errors import NOWHERE, Place
from ftbdd.model.formula import Formula

INITIATOR = "initiator"
"""The kind of a reference that tests, in a rule's condition, which initiator a set is of."""


class Substitution(NamedTuple):
    """Where the hypothesis holds, `target` takes the place of `source`.

    Without a source it is declarative: part of the logic, and no edit of cut sets.
    """

    name: str
    hypothesis: Formula
    source: tuple[str, ...]
    target: str | bool
    label: str | None = None
    place: Place = NOWHERE


class Edit(NamedTuple):
    """`action` is "delete", "add", "remove", or "exchange" of the first event for the second."""

    action: str
    events: tuple[str, ...] = ()
    place: Place = NOWHERE


class Case(NamedTuple):
    condition: Formula
    edits: tuple[Edit, ...]


Choice: TypeAlias = tuple[Case, ...]
"""A set takes the first of the cases whose condition it meets."""


class CutSetRule(NamedTuple):
    name: str
    choices: tuple[Choice, ...]
    label: str | None = None
    place: Place = NOWHERE


class Success(NamedTuple):
    """What `~name` leaves in a conventional cut set: one event of this probability, or with None
    the negated events of its logic. Without such a statement it only deletes sets."""

    name: str
    probability: float | None
    label: str | None = None
    place: Place = NOWHERE


Correction: TypeAlias = Substitution | CutSetRule


def choices_of(correction: Correction) -> tuple[Choice, ...]:
    """What it does to cut sets."""
    if isinstance(correction, CutSetRule):
        return correction.choices
    _, hypothesis, source, target, _, place = correction
    if not source:
        return ()
    edits = [Edit("remove", source, place)]
    if target is not True:
        edits.append(Edit("add", (target,), place) if target else Edit("delete", (), place))
    return ((Case(hypothesis, tuple(edits)),),)


def added_events(corrections: Iterable[Correction]) -> set[str]:
    """Those that can come into a cut set."""
    cases = (case for each in corrections for choice in choices_of(each) for case in choice)
    return {
        name
        for case in cases
        for action, events, _ in case.edits
        for name in {"add": events, "exchange": events[1:]}.get(action, ())
    }
