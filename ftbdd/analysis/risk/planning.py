"""Divides a plant into one job for each initiator."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.overrides import Overrides, certain_events, sort_overrides
from ftbdd.analysis.risk.selection import Group, Selected
from ftbdd.analysis.sequences import start_of
from ftbdd.analysis.settings import Request, Settings
from ftbdd.engines.solved_modules import SolvedModules
from ftbdd.errors import Problem, UsageError, model_error, some_of, with_hint
from ftbdd.expansion.freeze import walked_by_paths
from ftbdd.model.definitions import Definitions, HouseEvent
from ftbdd.model.sameness import form_of
from ftbdd.model.units import UNITS
from ftbdd.model.values import Valuation, Value

UNIT_NAMES = {"years-1": "per_year", "hours-1": "per_hour", "fit": "fit"}
"""Frequencies in several units are converted to the first of these that one of them has."""
_MOST_SHARED_BYTES = 2**27
"""Initiators often lead to the same large module."""


class Part(NamedTuple):
    """One of the plant's models. `by_paths` is the same with its split fractions shared.

    An initiator's sequences of one class exclude one another.
    `settings` has one case, and `cases` all that were asked for.
    """

    model: CompiledModel
    by_paths: CompiledModel
    classes: Mapping[str, Hashable]
    settings: Settings
    cases: Overrides
    certain: Mapping[str, bool]

    def by_class(self, keys: Sequence[str]) -> list[list[str]]:
        found = defaultdict(list)
        for key in keys:
            found[self.classes.get(key, key)].append(key)
        return list(found.values())


class Job(NamedTuple):
    """`work` has, for each end state, the initiator's sequences in each part that has some.

    `rate` is the initiator's frequency in the plant's unit, and `scale` what converted it.
    """

    initiator: str
    rate: Value
    scale: float
    work: Mapping[str, list[tuple[Part, list[str]]]]
    request: Request
    groups: Mapping[str, Group]
    time_limit: float


class Plan(NamedTuple):
    parts: list[Part]
    jobs: list[Job]
    unit: str | None
    warnings: list[Problem]


def plan(
    models: Sequence[CompiledModel],
    states: Sequence[Selected],
    groups: Mapping[str, Group],
    settings: Settings,
    request: Request,
) -> Plan:
    values = values_of_each([each.definitions for each in models], settings.values)
    store = SolvedModules(min(_MOST_SHARED_BYTES, settings.memory().limit // 16))
    parts = [_part(*each, settings, store) for each in zip(models, values, strict=True)]
    work: dict[str, dict[str, list[tuple[Part, list[str]]]]] = defaultdict(dict)
    for state in states:
        for part, keys in zip(parts, state.keys, strict=True):
            by_start = defaultdict(list)
            for key in keys:
                by_start[start_of(part.model.definitions, key)].append(key)
            for initiator, own in by_start.items():
                work[initiator].setdefault(state.name, []).append((part, own))
    homes = {name: next(iter(work[name].values()))[0][0] for name in sorted(work)}
    rates, unit, warnings = _rates(homes)
    jobs = [
        Job(name, *rates[name], work[name], request, groups, settings.time_limit) for name in homes
    ]
    for job in jobs:
        _require_one_set_of_rules(job)
    return Plan(parts, jobs, unit, warnings)


def values_of_each(
    models: Sequence[Definitions], values: Mapping[str, Any]
) -> list[dict[str, Any]]:
    """A house event that stands for another file's basic event is that file's flag, and stays."""
    shares: list[dict[str, Any]] = [{} for _ in models]
    for name, value in values.items():
        knowing = [
            (share, isinstance(each.events.get(name), HouseEvent))
            for share, each in zip(shares, models, strict=True)
            if name in each.events or name in each.parameters or name in each.initiators
        ]
        unflagged = [each for each in knowing if not each[1]]
        for share, _ in unflagged or knowing or [(shares[0], False)]:
            share[name] = value
    return shares


def _part(
    model: CompiledModel, values: dict[str, Any], settings: Settings, store: SolvedModules
) -> Part:
    definitions = model.definitions
    cases = sort_overrides(definitions, values)
    if cases.shape is not None:
        values = {
            name: np.ravel(each)[0] if np.size(each) else 0.5 for name, each in values.items()
        }
    model, classes = model.sharing(store), dict[str, Hashable]()
    by_paths = model
    if definitions.sequences:
        again, classes = walked_by_paths(definitions, float(settings.time), cases.parameters)
        by_paths = model if again is definitions else CompiledModel(again).sharing(store)
    certain = certain_events(definitions, definitions.events.values(), cases)
    return Part(model, by_paths, classes, replace(settings, values=values), cases, certain)


def _rates(
    homes: Mapping[str, Part],
) -> tuple[dict[str, tuple[Value, float]], str | None, list[Problem]]:
    """Each initiator's frequency and its scale, their unit, and any warning."""
    rates: dict[str, Value] = {}
    units: dict[str, str | None] = {}
    unknown = []
    for name, part in homes.items():
        definitions, cases = part.model.definitions, part.cases
        initiator = definitions.initiators.get(name)
        valuation = Valuation(definitions, float(part.settings.time), cases.parameters)
        rate = valuation.frequency(initiator and name, cases.frequencies)
        rates[name] = 1.0 if rate is None else rate
        if initiator and initiator.frequency is not None:
            units[name] = initiator.unit
        elif rate is None and not (initiator and initiator.event is not None):
            unknown.append(name)
    warnings = []
    if unknown and len(unknown) < len(homes):
        message = f"there is no frequency for {some_of(unknown)}, so the plant has none"
        raise UsageError(with_hint(message, f"give one in the model, or --set {unknown[0]}=F"))
    if unknown:
        message = f"there is no frequency for {some_of(unknown)}, so each counts as 1"
        warnings.append(Problem(message, hint="the figures are then conditional probabilities"))
    unit = next((each for each in UNIT_NAMES if each in units.values()), None)
    if unit and (bare := [name for name, each in units.items() if each is None]):
        place = homes[bare[0]].model.definitions.initiators[bare[0]].place
        message = f"the frequency of {some_of(bare)} has no unit, and others have one"
        raise model_error(message, place, f"give it one, such as {UNIT_NAMES[unit]}")
    scales = {
        name: UNITS[own].in_hours / UNITS[unit].in_hours
        for name, own in units.items()
        if own and unit
    }
    found = {name: (rates[name] * scales.get(name, 1), scales.get(name, 1.0)) for name in homes}
    return found, unit and UNIT_NAMES[unit], warnings


def _require_one_set_of_rules(job: Job) -> None:
    models = [part.model.definitions for each in job.work.values() for part, _ in each]
    if len({form_of(each.choices) for each in {id(m): m for m in models}.values()}) > 1:
        raise model_error(
            f"the files of initiator '{job.initiator}' have different cut-set rules",
            models[-1].initiators[job.initiator].place,
            "its cut sets are minimal across all of them, so give each file the same rules",
        )
