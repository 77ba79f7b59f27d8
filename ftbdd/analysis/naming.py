"""The tops that a user's names stand for."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from fnmatch import fnmatchcase

from ftbdd.analysis.overrides import nearest
from ftbdd.errors import UsageError, with_hint
from ftbdd.model.definitions import Definitions, Gate


def chosen_tops(definitions: Definitions, names: Iterable[str]) -> list[str]:
    """Those that are named, or else the model's own."""
    tops = tops_named(definitions, names) or list(definitions.tops)
    if not tops:
        raise UsageError(with_hint("the model has no gate", "name an event as the top"))
    return tops


def tops_named(definitions: Definitions, names: Iterable[str]) -> list[str]:
    """The gates and events for these names. A sequence has one for each initiator."""
    known: dict[str, list[str]] = defaultdict(list)
    for key, outcome in definitions.sequences.items():
        known[outcome.sequence].append(key)
    tops: list[str] = []
    for name in names:
        if not isinstance(name, str):
            raise UsageError(f"a top is given by its name, not as {repr(name)[:80]}")
        is_own = name in definitions.events and name not in definitions.sequences_of_gates
        found = [name] * is_own + known.get(name, [])
        found = found or list(definitions.end_state_sequences.get(name, ()))
        tops += found or _matches(definitions, name, known) or _refuse(definitions, name)
    return list(dict.fromkeys(tops))


def _matches(definitions: Definitions, pattern: str, sequences: Collection[str]) -> list[str]:
    """Gates, sequences and end states. A pattern that matches none of those may match events."""
    written = definitions.written_events()
    gates = [each.name for each in written if isinstance(each, Gate)]
    ends = [name for name, keys in definitions.end_state_sequences.items() if keys]
    events = [each.name for each in written]
    events += [name for group in definitions.groups.values() for name in group.members]
    for names in [*gates, *sequences, *ends], definitions.sequences, events:
        if (found := matching(pattern, names)) and found != [pattern]:
            return tops_named(definitions, found)
    return []


def _refuse(definitions: Definitions, name: str) -> list[str]:
    sequences = [each for tree in definitions.event_trees.values() for each in tree.sequences]
    if name in sequences or name in definitions.end_states:
        raise UsageError(f"no path ends in '{name}', so it has no result")
    near = nearest(name, [*definitions.events, *sequences, *definitions.end_states])
    kinds = "gate, event or sequence" if sequences else "gate or event"
    raise UsageError(with_hint(f"there is no {kinds} '{name}'", near))


def matching(pattern: str, names: Collection[str]) -> list[str]:
    """The name itself, or else all that its wildcards * and ? match."""
    if pattern in names:
        return [pattern]
    if "*" not in pattern and "?" not in pattern:
        return []
    return [name for name in names if fnmatchcase(name, pattern.replace("[", "[[]"))]
