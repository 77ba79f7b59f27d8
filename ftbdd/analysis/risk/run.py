"""Answers `risk`. The initiators are independent jobs, for the cores or for an executor."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.model_warnings import model_warnings
from ftbdd.analysis.results import Report, Result
from ftbdd.analysis.risk import selection
from ftbdd.analysis.risk.job import Contribution, contributions
from ftbdd.analysis.risk.planning import Job, Plan, plan
from ftbdd.analysis.risk.summing import largest_first, summed
from ftbdd.analysis.settings import Request, RiskQuery, Settings, Watch
from ftbdd.analysis.unused_overrides import unused_names, unused_warning
from ftbdd.budget import Budget, core_count
from ftbdd.engines.remote import run_on
from ftbdd.engines.threads import run_all
from ftbdd.errors import Problem, UsageError, with_hint
from ftbdd.model.pickling import Picklable

_JOBS_HANDED_OUT = 256


def run_risk(
    models: Sequence[CompiledModel],
    known_warnings: Sequence[Problem],
    names: Sequence[str],
    settings: Settings,
    request: Request,
    watch: Watch,
) -> Report:
    started, query = time.perf_counter(), request.details
    assert isinstance(query, RiskQuery)
    definitions = [each.definitions for each in models]
    states = selection.end_states(definitions, names)
    settings, shape = _flat(settings)
    if shape is not None:
        if query != RiskQuery() or request.verify:
            raise UsageError("arrays of cases give frequencies only: no groups, samples or checks")
        request = replace(request, cut_sets=None, importance=False)
    planned = plan(models, states, selection.groups(definitions, query), settings, request)
    budget = watch.budget(replace(settings, time_limit=math.inf))
    if query.sampling:
        _require_room(8 * query.sampling.samples * sum(len(e.work) for e in planned.jobs), budget)
    done = _perform(planned.jobs, budget)
    results = []
    for state in states:
        pairs = zip(planned.jobs, done, strict=True)
        found = [(job, each[state.name]) for job, each in pairs if state.name in each]
        results.append(_shaped(summed(state, found, planned, settings, request), shape))
    results.sort(key=largest_first)
    seconds = (time.perf_counter() - started) / len(results)
    warnings = [*known_warnings, *planned.warnings, *_warnings(planned, states, watch)]
    labels = {n: text for e in planned.parts for n, text in _labels(e.by_paths)}
    return Report(
        tuple(replace(each, seconds=seconds) for each in results),
        tuple(file for each in definitions for file in each.inputs),
        *(settings, request, tuple(dict.fromkeys(warnings))),
        labels=labels,
        source=Picklable(definitions[0]),
        other_sources=tuple(map(Picklable, definitions[1:])),
    )


def _flat(settings: Settings) -> tuple[Settings, tuple[int, ...] | None]:
    """Arrays of cases all get one length, since each model sees only some of them."""
    try:
        shapes = {np.shape(each) for each in settings.values.values()} - {()}
        shape = np.broadcast_shapes(*shapes) if shapes else None
    except ValueError:
        raise UsageError("the arrays of cases differ in shape") from None
    if shape is None:
        return settings, None
    values = {
        name: np.broadcast_to(each, shape).ravel() if np.ndim(each) else each
        for name, each in settings.values.items()
    }
    return replace(settings, values=values), shape


def _shaped(result: Result, shape: tuple[int, ...] | None) -> Result:
    if shape is None:
        return result

    def shaped(value: Any) -> Any:
        if value is None or isinstance(value, str):
            return value
        return np.broadcast_to(value, math.prod(shape)).reshape(shape)

    keys = ("frequency", "lower", "upper")
    changes: dict[str, Any] = {key: shaped(getattr(result, key)) for key in keys}
    for key in "initiators", "sequences":
        changes[key] = tuple(row._make(map(shaped, row)) for row in getattr(result, key))
    return replace(result, **changes)


def _require_room(size: int, budget: Budget) -> None:
    if not budget.memory.has_room(2 * size):
        message = "the samples of all initiators would not fit the memory limit"
        raise UsageError(with_hint(message, "draw fewer, or name one end state"))
    budget.memory.take(size)


def _perform(jobs: Sequence[Job], budget: Budget) -> list[dict[str, Contribution]]:
    """The largest jobs start first, so that no core is left with one of them at the end."""
    sizes = [sum(len(keys) for each in job.work.values() for _, keys in each) for job in jobs]
    order = sorted(range(len(jobs)), key=lambda number: -sizes[number])
    finished: list[int] = []

    def note(position: int) -> None:
        finished.append(sizes[order[position]])
        budget.doing(
            f"solving initiators; {len(finished)} of {len(jobs)} done", sum(finished) / sum(sizes)
        )

    def here(position: int, budget: Budget) -> dict[str, Contribution]:
        found = contributions(jobs[order[position]], budget)
        note(position)
        return found

    budget.doing("solving initiators", 0)
    if budget.executor:
        tasks = [partial(contributions, jobs[number]) for number in order]
        results = run_on(budget.executor, tasks, budget, note, _JOBS_HANDED_OUT)
    else:
        results = run_all([partial(here, position) for position in range(len(jobs))], budget)
        for position, found in enumerate(results if core_count() > 1 < len(jobs) else ()):
            # A job that had to share the memory gets a second chance alone.
            if any("memory" in text for each in found.values() for text in each.shortfalls):
                results[position] = contributions(jobs[order[position]], budget)
    return [results[order.index(number)] for number in range(len(jobs))]


def _warnings(
    planned: Plan, states: Sequence[selection.Selected], watch: Watch
) -> Iterator[Problem]:
    idle: dict[str, None] = {}
    used: set[str] = set()
    for position, (model, _, _, settings, cases, _) in enumerate(planned.parts):
        yield from model_warnings(model, settings, "risk", watch.budget(settings))
        if settings.values:
            tops = [key for state in states for key in state.keys[position]]
            unused = unused_names(model.definitions, tops, cases, settings.as_storm)
            used |= settings.values.keys() - unused
            idle |= dict.fromkeys(unused)
    yield from (unused_warning(name) for name in idle if name not in used)


def _labels(model: CompiledModel) -> Iterator[tuple[str, str]]:
    definitions = model.definitions
    yield from ((name, each.label) for name, each in definitions.initiators.items() if each.label)
    yield from model.labels.items()
