"""Adds the initiators' contributions up to the result for one end state."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from ftbdd.analysis.cut_sets.listing import CutSets
from ftbdd.analysis.importance.measures import exclusive_warnings
from ftbdd.analysis.lacks import lack_phrase
from ftbdd.analysis.phases import phases_of
from ftbdd.analysis.results import (
    END_STATE,
    InitiatorRisk,
    PhaseFrequency,
    Result,
    SequenceRisk,
    Verification,
)
from ftbdd.analysis.risk.importance import PlantConditionals
from ftbdd.analysis.risk.job import Contribution, Solved
from ftbdd.analysis.risk.planning import Job, Plan
from ftbdd.analysis.risk.selection import Selected
from ftbdd.analysis.risk.sets import InitiatorSets, plant_sets
from ftbdd.analysis.settings import Request, RiskQuery, Settings
from ftbdd.engines.solver import hardest
from ftbdd.errors import some_of

_Found = Sequence[tuple[Job, Contribution]]
_OVERLAP = 1 + 1e-9


def summed(
    state: Selected, found: _Found, plan: Plan, settings: Settings, request: Request
) -> Result:
    result = _frequencies(state, found, plan.unit)
    shortfalls = [f"{job.initiator}: {text}" for job, each in found for text in each.shortfalls]
    if unknown := [one.lacking for _, each in found for one in each.sequences if one.lacking]:
        lack = lack_phrase(sorted({text for each in unknown for text in each}))
        shortfalls.insert(0, f"no figure for {len(unknown):,} of its sequences, or in all: {lack}")
    warnings = [text for _, each in found for text in each.warnings]
    if over := [
        job.initiator for job, each in found if np.max(each.bounds[0], initial=0) > _OVERLAP
    ]:
        warnings.append(
            f"the sequences of {some_of(over)} in '{state.name}' add up to more than 1: they "
            "overlap, so the frequency counts some outcomes twice"
        )
    result = replace(
        result,
        method=hardest(one.method for _, each in found for one in each.sequences),
        shortfalls=tuple(shortfalls),
        warnings=tuple(dict.fromkeys(warnings)),
        notes=tuple(f"{job.initiator}: {note}" for job, each in found for note in each.notes),
        has_rules=any(part.model.definitions.choices for part in plan.parts),
    )
    if request.cut_sets is None:
        return result
    result = _with_importance(_with_sets(result, found, settings, request), found, plan)
    return _with_verification(_with_samples(result, found, request), found)


def _frequencies(state: Selected, found: _Found, unit: str | None) -> Result:
    """Where the plant's frequency is not exact, a share is of its upper bound."""
    bounds: Any = [[job.rate * side for side in each.bounds] for job, each in found]
    lower, upper = (sum((each[side] for each in bounds), 0.0) for side in (0, 1))
    is_exact = all(each.is_exact for _, each in found)
    is_lacking = any(each.is_lacking for _, each in found)
    whole = math.nan if is_lacking else upper
    initiators, sequences = [], []
    for index, (job, each) in enumerate(found):
        least, most = (None, None) if each.is_lacking else bounds[index]
        rest = sum(other[0] for other in bounds[:index] + bounds[index + 1 :])
        figures: Any = (None,) * 4
        if each.is_exact:
            rrw = _ratio(upper, rest) if is_exact else None
            figures = least, _ratio(least, whole), each.bounds[0], rrw
        initiators.append(InitiatorRisk._make((job.initiator, *figures, least, most)))
        for solved, sets in zip_longest(each.sequences, each.by_sequence):
            sequences.append(_sequence(job, solved, sets, whole))
    if not is_exact:
        # The products and the sums have rounded.
        lower, upper = (None, None) if is_lacking else (lower * (1 - 1e-13), upper * (1 + 1e-13))
    return Result(
        *(state.name, END_STATE, state.label),
        lower=lower,
        upper=upper,
        frequency=lower if is_exact else None,
        frequency_unit=unit,
        initiators=tuple(sorted(initiators, key=largest_first)),
        sequences=tuple(sorted(sequences, key=largest_first)),
    )


def largest_first(row: Result | InitiatorRisk | SequenceRisk) -> float:
    return 1.0 if row.lower is None else -float(np.sum(row.lower))


def _sequence(job: Job, solved: Solved, sets: CutSets | None, whole: Any) -> SequenceRisk:
    least, most = (None if solved.lacking else job.rate * each for each in solved[1:3])
    figures = (None,) * 3 if solved.shortfall else (least, _ratio(least, whole), solved.lower)
    conventional = (sets.count, sets.conventional) if sets else (None, None)
    return SequenceRisk._make((job.initiator, solved.name, *figures, least, most, *conventional))


def _ratio(part: Any, whole: Any) -> Any:
    with np.errstate(all="ignore"):
        ratio = np.divide(part, whole)
    return ratio if ratio.ndim else None if np.isnan(ratio) else float(ratio)


def _with_sets(result: Result, found: _Found, settings: Settings, request: Request) -> Result:
    assert request.cut_sets
    parts, is_whole = [], True
    for job, each in found:
        rate = float(job.rate)
        for sets in each.by_sequence or [each.sets]:
            is_whole &= sets is not None
            if sets:
                reached = each.covered, rate * float(each.bounds[0]), each.layers
                parts.append(InitiatorSets(job.initiator, rate, sets, *reached))
    whole = plant_sets(parts, is_whole, result.upper or 0, request.cut_sets, settings)
    listed = whole.count if request.limit is None else min(request.limit, whole.count)
    after_rules = whole.mcub if result.has_rules else None
    return replace(result, cut_sets=whole, listed=listed, after_rules=after_rules)


def _with_importance(result: Result, found: _Found, plan: Plan) -> Result:
    if result.upper is None:
        return result
    left_out = [job.initiator for job, each in found if each.conditionals is None]
    terms = [(float(job.rate), term) for job, each in found for term in each.conditionals or ()]
    if left_out:
        extent = f"the importance leaves out {some_of(left_out)}" if terms else "no importance"
        result = replace(result, shortfalls=(*result.shortfalls, extent))
    if not terms:
        return result
    plant, models = PlantConditionals(terms), [each.model.definitions for each in plan.parts]
    phases = dict.fromkeys(phase for each in models for phase in phases_of(each))
    importance = plant.importance({each.event for each in phases})
    warnings = (text for each in models for text in exclusive_warnings(importance, each))
    return replace(
        result,
        importance=importance,
        groups=plant.of_groups(found[0][0].groups),
        phases=tuple(
            PhaseFrequency(e.name, e.fraction, plant.given(e.event)) for e in phases if not left_out
        ),
        warnings=tuple(dict.fromkeys((*result.warnings, *warnings))),
    )


def _with_samples(result: Result, found: _Found, request: Request) -> Result:
    assert isinstance(request.details, RiskQuery)
    sampling = request.details.sampling
    parts = [each.samples for _, each in found if each.samples is not None]
    if sampling is None or len(parts) < len(found):
        return result
    from ftbdd.analysis.uncertainty.distribution import summary

    sampled = summary(sum(parts, np.zeros(sampling.samples)), sampling, ())
    level = f"'{result.top}' depends on no random deviate, so all samples are equal"
    warnings = result.warnings + (level,) * (not sampled.std)
    return replace(result, frequency_uncertainty=sampled, warnings=warnings)


def _with_verification(result: Result, found: _Found) -> Result:
    """The second frequency is that of the unions, where the first is that of the sequences."""
    if not found or any(each.checks is None for _, each in found):
        return result
    from ftbdd.analysis.verify import TOLERANCE

    checks = [(job.rate, check) for job, each in found for check in each.checks or ()]
    first, second = result.frequency or 0, math.fsum(f * each.probability for f, each in checks)
    differences = [abs(first - second) / max(first, second, 1e-290)]
    difference = max(differences + [each.difference for _, each in checks])
    methods = " and ".join(sorted({each.method for _, each in checks}))
    simplified = any(each.simplified for _, each in checks)
    verification = Verification(methods, simplified, second, difference, difference <= TOLERANCE)
    return replace(result, verification=verification)
