"""Answers a request. A limit that is reached costs a section, never the whole result."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.lacks import lack_of
from ftbdd.analysis.model_warnings import model_warnings
from ftbdd.analysis.naming import chosen_tops
from ftbdd.analysis.overrides import certain_events, sort_overrides
from ftbdd.analysis.results import Report, Result
from ftbdd.analysis.sections.base import Section, Task, noting
from ftbdd.analysis.sections.table import sections_for
from ftbdd.analysis.sequences import as_sequence
from ftbdd.analysis.settings import SIMULATE, Request, Settings, Watch
from ftbdd.analysis.top import Top
from ftbdd.analysis.top_warnings import top_warnings
from ftbdd.analysis.totals import overlaps, totals, totals_over
from ftbdd.analysis.unused_overrides import unused_overrides
from ftbdd.budget import Budget
from ftbdd.model.conventions import that_hold
from ftbdd.model.pickling import Picklable


def run(
    model: CompiledModel,
    tops: Sequence[str],
    settings: Settings,
    request: Request,
    watch: Watch,
) -> Report:
    definitions = model.definitions
    names = chosen_tops(definitions, tops)
    task = Task(definitions, settings, request, totals_over(definitions, names))
    sections = sections_for(task)
    fold, overrides = {}, sort_overrides(definitions, settings.values)
    if names[1:] and not any(each.needs_certain_events for each in sections):
        fold = certain_events(definitions, definitions.events.values(), overrides)
    results = []
    for name in names:
        started, budget = time.perf_counter(), watch.budget(settings)
        budget.memory.used += sum(each.held_bytes for each in sections)
        top = Top(model, name, settings, partial(budget.share, 1), fold)
        result = _analyse(top, request, sections, budget)
        results.append(replace(result, seconds=time.perf_counter() - started))
    sums = totals(definitions, task.totals, results)
    for section in sections:
        sums = tuple(map(section.add_to_total, sums))
    warnings = [*that_hold(definitions.warnings, settings.as_storm), *overlaps(sums)]
    warnings += model_warnings(model, settings, request.command, watch.budget(settings))
    warnings += [each for section in sections for each in section.warnings(names)]
    if settings.values:
        warnings += unused_overrides(definitions, names, overrides, settings.as_storm)
    return Report(
        *(tuple(results), definitions.inputs, settings, request, tuple(warnings)),
        labels=dict(model.labels),
        totals=sums,
        source=Picklable(definitions),
    )


def _analyse(top: Top, request: Request, sections: list[Section], budget: Budget) -> Result:
    warnings = top_warnings(top, is_instant=request.command not in ("reliability", "structure"))
    result = Result(top.name, top.kind, top.label, warnings=warnings)
    result = replace(result, has_rules=bool(top.definitions.choices), mean=top.settings.mean)
    shortfalls: list[str] = []
    needs_probabilities = request.probability or bool(request.cut_sets and request.cut_sets.cutoff)
    if lack := lack_of(top, needs_probabilities):
        shortfalls.append(f"no figure: {lack}")
    for section in () if lack else sections:
        with noting(shortfalls, section.name):
            result = section.add(top, result, budget)
    shortfalls[:0] = result.shortfalls
    solved = top.folded if request.probability or request.verify else top
    method = SIMULATE if result.estimate and result.upper is None else solved.engine.method
    result = replace(result, method=method, notes=solved.engine.notes, shortfalls=tuple(shortfalls))
    result = as_sequence(top, result) if top.kind == "sequence" else result
    for section in sections:
        result = section.finished(result)
    return result
