"""Sequences in results: choosing them by name, their frequencies, and totals over them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ftbdd.analysis.overrides import nearest
from ftbdd.analysis.results import Result, Total
from ftbdd.analysis.top import Top
from ftbdd.errors import Problem, UsageError, with_hint
from ftbdd.model.definitions import Definitions
from ftbdd.model.values import Valuation


def tops_named(definitions: Definitions, names: Iterable[str]) -> list[str]:
    """The gates and events for these names. A sequence has one for each initiator."""
    known: dict[str, list[str]] = defaultdict(list)
    for key, outcome in definitions.sequences.items():
        known[outcome.sequence].append(key)
    tops: list[str] = []
    for name in names:
        if not isinstance(name, str):
            raise UsageError(f"a top is given by its name, not as {repr(name)[:80]}")
        found = [name] * (name in definitions.events) + known.get(name, [])
        tops += found or definitions.end_state_sequences.get(name) or _refuse(definitions, name)
    return list(dict.fromkeys(tops))


def _refuse(definitions: Definitions, name: str) -> list[str]:
    sequences = [each for tree in definitions.event_trees.values() for each in tree.sequences]
    if name in sequences or name in definitions.end_states:
        raise UsageError(f"no path ends in '{name}', so it has no result")
    near = nearest(name, [*definitions.events, *sequences, *definitions.end_states])
    kinds = "gate, event or sequence" if sequences else "gate or event"
    raise UsageError(with_hint(f"there is no {kinds} '{name}'", near))


def as_sequence(top: Top, result: Result) -> Result:
    """The result under the sequence's own name, with its initiator and its frequency."""
    definitions = top.definitions
    sequence, initiator = definitions.sequences[top.name]
    valuation = Valuation(definitions, float(top.settings.time), top.overrides.parameters)
    rate = valuation.frequency(initiator)
    result = replace(result, top=sequence, key=top.name, initiator=initiator)
    if initiator is None or rate is None:
        return result
    frequency = None if result.probability is None else float(rate) * result.probability
    unit = definitions.initiators[initiator].unit
    return replace(result, frequency=frequency, frequency_unit=unit)


def totals_over(
    definitions: Definitions, tops: Iterable[str]
) -> dict[tuple[str, str], Sequence[str]]:
    """The sequences of each total, by its kind and name, where all of them are among the tops."""
    sets: dict[tuple[str, str], list[str]] = defaultdict(list)
    for key, (sequence, initiator) in definitions.sequences.items():
        sets["sequence", sequence].append(key)
        if initiator is not None:
            sets["initiator", initiator].append(key)
    wanted: dict[tuple[str, str], Sequence[str]] = {
        **{what: keys for what, keys in sets.items() if what[0] == "sequence" and len(keys) > 1},
        **{("end state", name): keys for name, keys in definitions.end_state_sequences.items()},
        **{what: keys for what, keys in sets.items() if what[0] == "initiator"},
    }
    if sum(kind == "initiator" for kind, _ in sets) != 1:
        wanted["model", "all sequences"] = list(definitions.sequences)
    chosen = set(tops)
    return {what: keys for what, keys in wanted.items() if keys and chosen.issuperset(keys)}


def totals(
    definitions: Definitions,
    wanted: Mapping[tuple[str, str], Sequence[str]],
    results: Sequence[Result],
) -> tuple[Total, ...]:
    by_key = {each.key: each for each in results if each.key}
    return tuple(_total(*what, keys, by_key, definitions) for what, keys in wanted.items())


def overlaps(found: Iterable[Total]) -> list[Problem]:
    """A warning for each initiator whose sequences cannot all exclude one another."""
    return [
        Problem(
            f"the sequences of '{total.name}' add up to {total.probability:.10g}, more than 1: "
            "they overlap, so the totals count some outcomes twice",
            hint="the paths of each fork should exclude one another",
        )
        for total in found
        if total.kind == "initiator" and (total.probability or 0) > 1 + 1e-9
    ]


def _total(
    kind: str,
    name: str,
    keys: Sequence[str],
    by_key: Mapping[str, Result],
    definitions: Definitions,
) -> Total:
    parts = [by_key[key] for key in keys]
    # Probabilities are conditional on the initiator, so only those of one initiator add up.
    starts = {
        each.initiator or key.removesuffix(each.top) for key, each in zip(keys, parts, strict=True)
    }
    probability = _sum([each.probability for each in parts]) if len(starts) == 1 else None
    units = {each.frequency_unit for each in parts}
    frequency = _sum([each.frequency for each in parts]) if len(units) == 1 else None
    label = definitions.end_states[name].label if kind == "end state" else None
    total = Total(name, kind, label, len(parts), probability, frequency, None)
    if frequency is not None:
        total = replace(total, frequency_unit=units.pop())
    return total


def _sum(values: list[float | None]) -> float | None:
    return None if None in values else math.fsum(value or 0 for value in values)
