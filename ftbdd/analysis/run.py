"""Answers a request. A limit that is reached costs a section, never the whole result."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from ftbdd.analysis.common_cause import row_labels
from ftbdd.analysis.importance.measures import importance
from ftbdd.analysis.naming import tops_named
from ftbdd.analysis.overrides import certain_events, sort_overrides
from ftbdd.analysis.probability import estimate, has_free_probability
from ftbdd.analysis.results import Report, Result
from ftbdd.analysis.sequences import as_sequence
from ftbdd.analysis.settings import Request, Settings, Watch
from ftbdd.analysis.top import Top
from ftbdd.analysis.totals import overlaps, totals, totals_over
from ftbdd.analysis.unused_overrides import unused_overrides
from ftbdd.budget import Budget
from ftbdd.errors import LimitError, UsageError, with_hint
from ftbdd.model.definitions import Definitions
from ftbdd.model.pickling import Picklable

Step = Callable[[Top, Result, Request, Budget], Result]
"""Adds a section to a result. It may raise LimitError."""


def run(
    definitions: Definitions,
    tops: Sequence[str],
    settings: Settings,
    request: Request,
    watch: Watch,
    extra: tuple[str, Step] | None = None,
) -> Report:
    """`extra` is the name and step of a section that only one command has."""
    names = tops_named(definitions, tops) if tops else definitions.tops
    if not names:
        raise UsageError(with_hint("the model has no gate", "name an event as the top"))
    fold, overrides = {}, sort_overrides(definitions, settings.values)
    if request.cut_sets is None and not request.importance and extra is None:
        fold = certain_events(definitions, definitions.events.values(), overrides)
    results, wanted, sampled = [], totals_over(definitions, names), None
    if request.command == "uncertainty":
        from ftbdd.analysis.uncertainty.sums import SampleSums

        sampled = SampleSums(definitions, wanted, watch.budget(settings).memory)
    for name in names:
        started, budget = time.perf_counter(), watch.budget(settings)
        budget.memory.used += sampled.size if sampled else 0
        top = Top(definitions, name, settings, fold, partial(budget.share, 1))
        result = _analyse(top, request, budget, extra)
        result = as_sequence(top, result) if top.kind == "sequence" else result
        result = sampled.add(result) if sampled else result
        results.append(replace(result, seconds=time.perf_counter() - started))
    labels = {name: event.label for name, event in definitions.events.items() if event.label}
    sums = totals(definitions, wanted, results)
    sums = tuple(map(sampled.completed, sums)) if sampled else sums
    warnings = [*definitions.warnings, *overlaps(sums)]
    if settings.values:
        warnings += unused_overrides(definitions, names, overrides)
    return Report(
        *(tuple(results), definitions.inputs, settings, request, tuple(warnings)),
        labels=labels | dict(row_labels(definitions)),
        totals=sums,
        source=Picklable(definitions),
    )


def _analyse(top: Top, request: Request, budget: Budget, extra: tuple[str, Step] | None) -> Result:
    result = Result(top.name, top.kind, top.label, warnings=top.warnings)
    needs_probability = request.probability or request.verify
    steps: list[tuple[str, Step, bool]] = [
        ("probability", _add_probability, needs_probability),
        (
            "path sets" if request.command == "pathsets" else "cut sets",
            _add_cut_sets,
            request.cut_sets is not None,
        ),
        ("probability", _add_free_probability, not needs_probability),
        ("importance", _add_importance, request.importance),
        *([(*extra, True)] if extra else []),
        ("verification", _add_verification, request.verify),
    ]
    shortfalls: list[str] = []
    for section, step, wanted in steps:
        if wanted:
            with _noting(shortfalls, section):
                alone = step in (_add_probability, _add_verification)
                result = step(top.folded if alone else top, result, request, budget)
    shortfalls[:0] = result.shortfalls
    solved = top.folded if needs_probability else top
    return replace(result, method=solved.method, notes=solved.notes, shortfalls=tuple(shortfalls))


@contextmanager
def _noting(shortfalls: list[str], section: str) -> Iterator[None]:
    try:
        yield
    except LimitError as error:
        shortfalls.append(f"no {section}: {error}")
    except MemoryError:
        shortfalls.append(f"no {section}: the system has no more memory")


def _add_probability(top: Top, result: Result, request: Request, budget: Budget) -> Result:
    # Some time is kept back, so that a model that is too big still gets its leading cut sets.
    shared = request.cut_sets is not None and result.cut_sets is None
    budget = budget.share(0.7) if shared else budget
    # Importance takes three more passes, and a diagram would serve the cut sets too.
    passes = 1 + 3 * request.importance + 4 * shared
    lower, upper, shortfall, warnings = estimate(top, budget, passes)
    result = replace(result, lower=lower, upper=upper, warnings=result.warnings + warnings)
    if shortfall is None:
        return replace(result, probability=lower)
    return replace(result, shortfalls=(*result.shortfalls, f"no exact probability: {shortfall}"))


def _add_free_probability(top: Top, result: Result, request: Request, budget: Budget) -> Result:
    if top.missing or result.cut_sets is None:
        return result
    is_free = has_free_probability(top, budget)
    return _add_probability(top, result, request, budget) if is_free else result


def _add_cut_sets(top: Top, result: Result, request: Request, budget: Budget) -> Result:
    query = request.cut_sets
    assert query is not None
    warnings, shortfalls = list(result.warnings), list(result.shortfalls)
    if query.path_sets:
        from ftbdd.analysis.cut_sets.path_sets import path_sets

        sets = path_sets(top, query, budget)
    else:
        from ftbdd.analysis.cut_sets.finding import cut_sets

        lower, upper = result.lower, result.upper
        bounds = None if lower is None or upper is None else (lower, upper)
        sets = cut_sets(top, query, budget, bounds)
        if 0 in sets.by_order:
            warnings.append(f"'{top.name}' holds when no event has occurred: its cut set is empty")
        elif top.missing and sets.complete and not sets.count:
            warnings.append(f"'{top.name}' is impossible: it has no cut set")
    if sets.shortfall:
        shortfalls.append(f"not all {query.noun}s: {sets.shortfall}")
    listed = sets.count if request.limit is None else min(request.limit, sets.count)
    return replace(
        result, cut_sets=sets, listed=listed, warnings=tuple(warnings), shortfalls=tuple(shortfalls)
    )


def _add_importance(top: Top, result: Result, request: Request, budget: Budget) -> Result:
    _require_exact(result)
    return replace(result, importance=importance(top, top.overrides, budget))


def _add_verification(top: Top, result: Result, request: Request, budget: Budget) -> Result:
    from ftbdd.analysis.verify import verify

    return replace(result, verification=verify(top, _require_exact(result), budget))


def _require_exact(result: Result) -> float:
    if result.probability is None:
        raise LimitError("it needs the exact probability")
    return result.probability
