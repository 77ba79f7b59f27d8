"""Checks dependencies, restrictions and the dormancies of events."""

from collections import Counter
from collections.abc import Container

from ftbdd.model.checks.uses import check_expression
from ftbdd.model.definitions import KIND_NAMES, BasicEvent, Definitions, HouseEvent
from ftbdd.model.draft import Draft
from ftbdd.model.ties import Dependency, Restriction


def declare_coins(draft: Draft) -> list[str]:
    """Each pdep's probability becomes an event, of the pdep's name. Returns those names."""
    coins = []
    for tie in draft.ties.values():
        if isinstance(tie, Dependency) and tie.probability is not None:
            label = tie.label or f"The failure of {tie.trigger} is passed on"
            if tie.name in draft.events:
                draft.error(f"'{tie.name}' is both a pdep and an event", tie.place, "rename one")
            else:
                draft.events[tie.name] = BasicEvent(tie.name, tie.probability, label, tie.place)
                coins.append(tie.name)
    return coins


def check_ties(draft: Draft, coins: Container[str], inputs: Container[str]) -> list[str]:
    """Returns the names that they use. `inputs` are those that gates use."""
    exclusive = {name for group in draft.exclusive_groups.values() for name in group.members}
    used: list[str] = []
    for tie in draft.ties.values():
        subject, place = f"{tie.kind} '{tie.name}'", tie.place
        if tie.name in coins and tie.name in inputs:
            draft.error(f"{subject} is the input of a gate", place, "it acts without one")
        if len(tie.members) < 2:
            draft.error(f"{subject} names fewer than 2 events", place)
        dependents = () if isinstance(tie, Restriction) else tie.dependents
        for name, times in Counter(dependents or tie.members).items():
            if times > 1:
                draft.error(f"{subject} names '{name}' {times} times", place)
        for name in tie.members:
            if name not in draft.events or name in coins:
                draft.undefined(f"'{name}' in {subject}", name, place, draft.events)
            elif name in dependents and isinstance(draft.events[name], HouseEvent):
                draft.error(f"'{name}' is a house event, which {subject} cannot fail", place)
            elif name in dependents and name in exclusive:
                message = f"'{name}' is an exclusive event, which {subject} cannot fail"
                draft.error(message, place, "make a gate over it the dependent")
        used += tie.name, *(tie.members[:1] if dependents else tie.members)
    for name, value, _, place in draft.dormancies.values():
        check_expression(draft, value)
        if name not in draft.events:
            draft.undefined(f"the event '{name}' of this dormancy", name, place, draft.events)
        elif not isinstance(event := draft.events[name], BasicEvent):
            message = f"'{name}' is a {KIND_NAMES[type(event)]}, and has no dormancy of its own"
            draft.error(message, place, "give one to each of its events, or to its standby gate")
    return used


def refuse_ties_over_expansions(draft: Draft, definitions: Definitions) -> None:
    """A tie holds for a name, and would miss a copy of it, or what that name lacks."""
    copied = {*definitions.copied_gates.values(), *definitions.sequences_of_gates}
    for tie in definitions.ties.values():
        for name in tie.members:
            if name in copied or name in definitions.lacking:
                why = "is incomplete" if name in definitions.lacking else "differs by sequence"
                message = f"'{name}' {why}, which is not supported in {tie.kind} '{tie.name}'"
                draft.error(message, tie.place, "write the dependency as a gate")
