"""Checks groups of exclusive events."""

from contextlib import suppress

from ftbdd.errors import ModelError, Problem
from ftbdd.model.definitions import KIND_NAMES, BasicEvent, Definitions, ExclusiveGroup
from ftbdd.model.draft import Draft
from ftbdd.model.values import Valuation

MOST_TOGETHER = 1 + 1e-9
"""Shares that are meant to add up to 1 may be rounded."""


def exclusive_members(draft: Draft) -> dict[str, ExclusiveGroup]:
    """The group of each member."""
    found: dict[str, ExclusiveGroup] = {}
    in_common_cause = {name: group for group in draft.groups.values() for name in group.members}
    for group in draft.exclusive_groups.values():
        subject, place = f"exclusive group '{group.name}'", group.place
        if len(group.members) < 2:
            draft.error(f"{subject} has fewer than 2 members", place)
        for name in group.members:
            event = draft.events.get(name)
            if event is None:
                draft.undefined(f"member '{name}' of {subject}", name, place, draft.events)
            elif not isinstance(event, BasicEvent):
                message = f"member '{name}' of {subject} is a {KIND_NAMES[type(event)]}"
                draft.error(message, place, "only basic events can be members")
            elif other := found.get(name) or in_common_cause.get(name):
                message = (
                    f"'{name}' is a member of {KIND_NAMES[type(other)]} '{other.name}' already"
                )
                draft.error(message, place, "an event stands in one group, once")
            else:
                found[name] = group
    return found


def check_sums(draft: Draft, definitions: Definitions, valuation: Valuation) -> None:
    for group in {each.members[0]: each for each in definitions.exclusive_of.values()}.values():
        events = (definitions.events[name] for name in group.members)
        known = (e for e in events if isinstance(e, BasicEvent) and e.probability is not None)
        with suppress(ModelError):  # The check of all values reports it.
            if (total := sum(float(valuation.chances(e)[0]) for e in known)) > MOST_TOGETHER:
                draft.errors.append(too_much(group, total))


def too_much(group: ExclusiveGroup, total: float) -> Problem:
    if group.is_fork:
        message = (
            f"the fractions of this fork's paths add up to more than 1 ({total:.10g}), "
            "and the paths do not plainly exclude one another"
        )
        return Problem(message, *group.place)
    return Problem(
        f"the probabilities of exclusive group '{group.name}' add up to {total:.10g}, more than 1",
        *group.place,
        "at most one of them occurs, so lower the others where you raise one",
    )
