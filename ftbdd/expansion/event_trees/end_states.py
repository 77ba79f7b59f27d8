"""Finds the sequences that each end state holds."""

from collections import defaultdict

from ftbdd.model.definitions import Definitions
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import Outcome


def end_state_sequences(
    draft: Draft, definitions: Definitions, outcomes: dict[str, Outcome]
) -> dict[str, tuple[str, ...]]:
    keys: dict[tuple[str | None, str], list[str]] = defaultdict(list)
    for key, (sequence, initiator) in outcomes.items():
        for part in {(None, sequence), (initiator, sequence)}:
            keys[part].append(key)
    held: dict[str, tuple[str, ...]] = {}
    for state in definitions.end_states.values():
        found: list[str] = []
        for initiator, name in state.parts:
            more = held[name] if initiator is None and name in held else keys[initiator, name]
            if not more:
                draft.warn(f"'{name}' adds nothing to end state '{state.name}'", state.place)
            found += more
        held[state.name] = tuple(dict.fromkeys(found))
    return held
