"""Checks substitutions, cut-set rules, and what is said of successes and of lacking data."""

from ftbdd.errors import Place
from ftbdd.model.checks.uses import check_formula
from ftbdd.model.corrections import INITIATOR, Substitution, choices_of
from ftbdd.model.definitions import KIND_NAMES, BasicEvent
from ftbdd.model.draft import Draft
from ftbdd.model.formula import Dynamic, Formula, Reference, parts


def check_corrections(draft: Draft) -> list[str]:
    """Returns the names of the events that they use."""
    used: list[str] = []
    members = {name for group in draft.groups.values() for name in group.members}
    for correction in draft.corrections.values():
        subject = f"{KIND_NAMES[type(correction)]} '{correction.name}'"
        if isinstance(correction, Substitution) and not correction.source:
            used += check_formula(draft, correction.hypothesis, "substitution", correction.name)
            if isinstance(target := correction.target, str):
                used += _checked_event(draft, target, subject, correction.place)
        for case in (case for choice in choices_of(correction) for case in choice):
            used += _check_condition(draft, case.condition, subject)
            for _, events, place in case.edits:
                for name in events:
                    used += _checked_event(draft, name, subject, place)
                    if name in members:
                        draft.error(
                            f"{subject} adds or removes '{name}', a member of a common-cause group",
                            place,
                            "cut sets hold its causes in its place, so a rule can only test for it",
                        )
    for name, probability, _, place in draft.successes.values():
        if name not in draft.events:
            draft.undefined(f"gate or event '{name}'", name, place, draft.events)
        elif not 0 <= (probability or 0) <= 1:
            draft.error(f"the probability that '{name}' works is outside [0, 1]", place)
    sequences = {name for tree in draft.event_trees.values() for name in tree.sequences}
    for name, _, place in draft.lacks.values():
        if name not in draft.events and name not in sequences:
            draft.undefined(f"gate, event or sequence '{name}'", name, place, draft.events)
    return used


def _check_condition(draft: Draft, condition: Formula, subject: str) -> list[str]:
    used = []
    for part in parts(condition):
        if isinstance(part, Dynamic):
            draft.error(f"{subject} holds a {part.operator} gate", part.place, "a set has no order")
        elif isinstance(part, Reference) and part.kind != INITIATOR:
            used += _checked_event(draft, part.name, subject, part.place)
        elif isinstance(part, Reference) and part.name not in draft.initiators:
            draft.undefined(f"initiator '{part.name}'", part.name, part.place, draft.initiators)
    return used


def _checked_event(draft: Draft, name: str, subject: str, place: Place) -> list[str]:
    event = draft.events.get(name)
    if name in draft.initiators and not isinstance(event, BasicEvent):
        draft.error(f"'{name}' is an initiator", place, f"test it with initiator_is({name})")
    elif event is None:
        draft.undefined(f"basic event '{name}' of {subject}", name, place, draft.events)
    elif not isinstance(event, BasicEvent):
        message = f"'{name}' in {subject} is a {KIND_NAMES[type(event)]}"
        draft.error(message, place, "cut sets hold basic events only")
    return [name]
