"""Sums over sequences."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ftbdd.analysis.results import Result, Total
from ftbdd.errors import Problem
from ftbdd.model.definitions import Definitions


def totals_over(
    definitions: Definitions, tops: Iterable[str]
) -> dict[tuple[str, str], Sequence[str]]:
    """The sequences of each total, by its kind and name, where all of them are among the tops."""
    sets: dict[tuple[str, str], list[str]] = defaultdict(list)
    for key, (sequence, initiator) in definitions.sequences.items():
        sets["sequence", sequence].append(key)
        # Gates over initiators are any tops at all, so they are no partition to add up.
        if initiator is not None and not definitions.is_of_gate(key):
            sets["initiator", initiator].append(key)
    wanted: dict[tuple[str, str], Sequence[str]] = {
        **{what: keys for what, keys in sets.items() if what[0] == "sequence" and len(keys) > 1},
        **{("end state", name): keys for name, keys in definitions.end_state_sequences.items()},
        **{what: keys for what, keys in sets.items() if what[0] == "initiator"},
    }
    if sum(kind == "initiator" for kind, _ in sets) != 1:
        wanted["model", "all sequences"] = [
            k for k in definitions.sequences if not definitions.is_of_gate(k)
        ]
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
        total = replace(total, frequency_unit=next(iter(units)))
    conventional = _sum([each.conventional for each in parts]) if len(units) == 1 else None
    return replace(total, conventional=conventional)


def _sum(values: list[float | None]) -> float | None:
    return None if None in values else math.fsum(value or 0 for value in values)
