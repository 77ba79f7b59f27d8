"""Checks common-cause groups, and declares their members."""

import math
from collections.abc import Container

from ftbdd.laws.table import LAWS
from ftbdd.model.definitions import (
    CCF_FIRST_LEVELS,
    KIND_NAMES,
    BasicEvent,
    CommonCauseGroup,
)
from ftbdd.model.draft import Draft
from ftbdd.model.expression import Operation

MAX_GROUP_EVENTS = 2**16


MAX_CCF_EVENTS = 500_000


def declare_members(draft: Draft) -> None:
    """Checks each group, and defines its members as basic events, for formulas to use."""
    owners: dict[str, str] = {}
    total = 0
    for group in draft.groups.values():
        for member in group.members:
            if member in owners:
                draft.error(
                    f"'{member}' is a member of common-cause group '{owners[member]}' already",
                    group.place,
                    "an event stands in one group, once",
                )
            owners[member] = group.name
            _declare_member(draft, group, member)
        _check_rule(draft, group)
        count = _check_size(draft, group)
        if total <= MAX_CCF_EVENTS < total + count:
            draft.error(
                f"the common-cause groups make more than the limit of {MAX_CCF_EVENTS:,} events",
                group.place,
                "leave out the highest factors",
            )
        total += count


def _declare_member(draft: Draft, group: CommonCauseGroup, name: str) -> None:
    event = draft.events.setdefault(name, BasicEvent(name, None, None, group.place))
    if not isinstance(event, BasicEvent):
        draft.error(
            f"member '{name}' of common-cause group '{group.name}' is a {KIND_NAMES[type(event)]}",
            group.place,
            "only basic events can be members",
        )
    elif event.probability not in (None, group.total):
        draft.warn(
            f"the probability of '{name}' is replaced by that of its group '{group.name}'",
            event.place,
            "remove it here",
        )


def warn_of_unused_members(draft: Draft, used: Container[str]) -> None:
    """A member that is misspelt, or in the wrong container, leaves the real event independent."""
    for group in draft.groups.values():
        if unused := [name for name in group.members if name not in used]:
            more = f" and {len(unused) - 1} more" if unused[1:] else ""
            draft.warn(
                f"no formula uses member '{unused[0]}'{more} of common-cause group '{group.name}'",
                group.place,
                "an event that is meant by it, but has another name or path, stays independent",
            )


def _check_rule(draft: Draft, group: CommonCauseGroup) -> None:
    subject, law = f"common-cause group '{group.name}'", group.total
    name = law.operator if group.splits_rate and isinstance(law, Operation) else None
    if name and not LAWS[name].arguments[0].causes_failure:
        fit = ", ".join(key for key, each in LAWS.items() if each.arguments[0].causes_failure)
        message = f"{subject} cannot split the rate of '{name}'"
        draft.error(message, group.place, f"give a rate, or one of {fit}")
    if group.is_staggered and group.model != "alpha_factor":
        message = f"{subject} is staggered, which changes the meaning of alpha factors only"
        draft.error(message, group.place, "remove 'staggered'")
    if group.detected_factors and name != "proof_test":
        message = f"{subject} has detected factors, but no detected failures"
        draft.error(message, group.place, "write rate proof_test(..., detected=...)")
    elif len(group.detected_factors) not in (0, len(group.factors)):
        draft.error(f"{subject} needs as many detected factors as factors", group.place)


def _check_size(draft: Draft, group: CommonCauseGroup) -> int:
    """The number of the group's events."""
    size, given = len(group.members), len(group.factors)
    subject = f"common-cause group '{group.name}'"
    wanted = 1 if group.model == "beta_factor" else size + 1 - CCF_FIRST_LEVELS[group.model]
    if size < 2:
        draft.error(f"{subject} has fewer than 2 members", group.place)
        return 0
    if not 0 < given <= wanted:
        draft.error(f"{subject} has {given} factors, but takes {wanted}", group.place)
        return 0
    if given < wanted:
        draft.warn(
            f"{subject} has {size} members but factors up to level {levels_of(group)[-1]} only: "
            "the higher ones are taken as 0",
            group.place,
        )
    count = 0
    for level in levels_of(group):
        count += math.comb(size, level)
        if count > MAX_GROUP_EVENTS:
            draft.error(
                f"{subject} makes more than the limit of {MAX_GROUP_EVENTS:,} events",
                group.place,
                "leave out the highest factors, or use a beta factor",
            )
            return 0
    return count


def levels_of(group: CommonCauseGroup) -> list[int]:
    if group.model == "beta_factor":
        return [1, len(group.members)]
    return list(range(1, CCF_FIRST_LEVELS[group.model] + len(group.factors)))
