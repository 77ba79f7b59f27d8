"""Checks that each attribute has an owner."""

from collections.abc import Collection

from ftbdd.model.attributes import Attribute, Owner
from ftbdd.model.draft import Draft


def checked_attributes(draft: Draft) -> dict[Owner, tuple[Attribute, ...]]:
    known: dict[Owner, Collection[str]] = {
        ("event",): draft.events,
        ("param",): draft.parameters,
        ("ccf",): draft.groups,
        ("initiator",): draft.initiators,
        ("event_tree",): draft.event_trees,
        ("rule",): draft.rules,
        ("end_state",): draft.end_states,
        ("substitution",): draft.corrections,
        ("cut_set_rule",): draft.corrections,
        ("alignment",): draft.alignments,
    }
    for name, alignment in draft.alignments.items():
        known["phase", name] = [phase.name for phase in alignment.phases]
    for name, tree in draft.event_trees.items():
        known["function", name], known["branch", name] = tree.functions, tree.branches
        known["sequence", name] = tree.sequences
    for owner, (place, _) in draft.attributes.items():
        if owner[1:] and owner[-1] not in (names := known.get(owner[:-1], ())):
            draft.undefined(f"{owner[0]} '{':'.join(owner[1:])}'", owner[-1], place, names)
    return {owner: tuple(held) for owner, (_, held) in draft.attributes.items()}
