"""The end states and the groups of events that a user's names stand for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ftbdd.analysis.naming import matching
from ftbdd.analysis.overrides import nearest
from ftbdd.analysis.settings import RiskQuery
from ftbdd.errors import UsageError, some_of, with_hint
from ftbdd.expansion.common_cause import causes_of
from ftbdd.model.definitions import BasicEvent, Definitions

_Keys = Mapping[str, Sequence[str]]


class Selected(NamedTuple):
    """`keys` has its sequences in each of the models."""

    name: str
    label: str | None
    keys: list[tuple[str, ...]]


class Group(NamedTuple):
    """The events that occur when the group fails, and those that do not when it works."""

    size: int
    failing: frozenset[str]
    working: frozenset[str]


def end_states(models: Sequence[Definitions], names: Sequence[str]) -> list[Selected]:
    if not any(each.sequences for each in models):
        hint = "give an initiator and an event tree; `ftbdd analyse` takes a fault tree alone"
        raise UsageError(with_hint("the model has no sequence, so it has no end state", hint))
    states: list[_Keys] = [each.end_state_sequences for each in models]
    sequences = list(map(_by_sequence, models))
    labels = {name: e.label for model in models for name, e in model.end_states.items() if e.label}
    found = []
    # A gate over initiators counts as a sequence only if it is a top, or is asked for by name.
    listed = _all_names(_by_sequence(each, is_wide=False) for each in models)
    for name in dict.fromkeys(names or _all_names(states) or listed):
        if not isinstance(name, str):
            raise UsageError(f"an end state is given by its name, not as {repr(name)[:80]}")
        known = states if matching(name, _all_names(states)) else sequences
        choices = listed if known is sequences else _all_names(states)
        matches = [name] if any(name in each for each in known) else matching(name, choices)
        if not matches:
            choices = _all_names(states) or listed
            hint = nearest(name, choices) or f"the model has {some_of(choices)}"
            raise UsageError(with_hint(f"there is no end state '{name}'", hint))
        keys = [tuple(dict.fromkeys(k for m in matches for k in e.get(m, ()))) for e in known]
        label = labels.get(name) if matches == [name] else some_of(matches).replace("'", "")
        if known is sequences and matches == [name]:
            first = next((m, k[0]) for m, k in zip(models, keys, strict=True) if k)
            label = first[0].events[first[1]].label
        found.append(Selected(name, label, keys))
    return found


def _by_sequence(model: Definitions, is_wide: bool = True) -> _Keys:
    keys, tops = defaultdict(list), set(model.tops)
    for key, outcome in model.sequences.items():
        if is_wide or key in tops or not model.is_of_gate(key):
            keys[outcome.sequence].append(key)
    return keys


def _all_names(named: Iterable[_Keys]) -> list[str]:
    return list(dict.fromkeys(name for each in named for name in each))


def groups(models: Sequence[Definitions], query: RiskQuery) -> dict[str, Group]:
    names: dict[str, set[str]] = defaultdict(set)
    for pattern in query.groups:
        for model in models:
            own = model.groups[pattern].members if pattern in model.groups else ()
            names[pattern].update(own or matching(pattern, _components(model)))
        if not names[pattern]:
            hint = "give a pattern such as 'pump_*', or a common-cause group"
            raise UsageError(with_hint(f"no basic event matches the group '{pattern}'", hint))
    for wanted in query.group_by:
        before = len(names)
        for model in models:
            for name in _components(model):
                for attribute, value, _ in model.attributes.get(("event", name), ()):
                    if attribute == wanted:
                        names[f"{attribute}={value}"].add(name)
        if len(names) == before:
            raise UsageError(f"no basic event has the attribute '{wanted}'")
    return {name: _group(models, members) for name, members in names.items()}


def _components(model: Definitions) -> list[str]:
    members = (name for group in model.groups.values() for name in group.members)
    basic = (name for name, each in model.events.items() if isinstance(each, BasicEvent))
    return [*members, *(name for name in basic if name not in model.generated)]


def _group(models: Sequence[Definitions], names: set[str]) -> Group:
    """A common-cause member fails alone, and works only if none of its causes occurs."""
    failing, working = set(names), set(names)
    for model in models:
        for member in names & model.group_of.keys():
            causes = causes_of(model, [member])
            failing.update(causes[:1])
            working.update(causes)
        for each in failing, working:
            each.update([name for name, twin in model.versions.items() if twin.original in each])
    return Group(len(names), frozenset(failing), frozenset(working))
