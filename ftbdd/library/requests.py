"""The analyses by name, and the options of each."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from ftbdd.analysis.overrides import as_values
from ftbdd.analysis.patterns import hours_in
from ftbdd.analysis.settings import (
    CONVENTIONS,
    DEFAULT_LIMIT,
    MAX_CASES,
    MAX_TIMES,
    METHODS,
    SAMPLING_METHODS,
    SIMULATE,
    STORM,
    CurveQuery,
    CutSetQuery,
    DefaultLimit,
    Request,
    RiskQuery,
    Runs,
    Sampling,
    Settings,
    SweepQuery,
    Watch,
    checked_times,
    is_count,
    require,
)
from ftbdd.errors import UsageError, suggestion, with_hint
from ftbdd.model.conventions import that_hold
from ftbdd.model.units import UNITS, quantity_in

# The command line and the batch check their options with these.
__all__ = [
    "CONVENTIONS",
    "DEFAULT_LIMIT",
    "MAX_CASES",
    "MAX_TIMES",
    "METHODS",
    "SAMPLING_METHODS",
    "STORM",
    "UNITS",
    "DefaultLimit",
    "Runs",
    "Sampling",
    "Settings",
    "Watch",
    "as_values",
    "check_settings",
    "checked_times",
    "hours_in",
    "is_count",
    "quantity_in",
    "request_for",
    "require",
    "split_conventions",
    "that_hold",
]

_LONGER_LIST = DefaultLimit(20)


def _analyse(
    max_order: int | None = None,
    cutoff: float | None = None,
    prime_implicants: bool = False,
    limit: int | None = DEFAULT_LIMIT,
    convention: str | None = None,
    per_hour: bool = False,
    union: bool = False,
) -> Request:
    query = CutSetQuery(max_order, cutoff, bool(prime_implicants), convention=convention)
    return Request("analyse", True, query, limit, True, per_hour=bool(per_hour), union=bool(union))


def _cutsets(
    max_order: int | None = None,
    cutoff: float | None = None,
    prime_implicants: bool = False,
    limit: int | None = _LONGER_LIST,
    convention: str | None = None,
) -> Request:
    """The exact figure stands beside a conventional one."""
    query = CutSetQuery(max_order, cutoff, bool(prime_implicants), convention=convention)
    return Request("cutsets", bool(convention), query, limit)


def _pathsets(
    max_order: int | None = None, cutoff: float | None = None, limit: int | None = _LONGER_LIST
) -> Request:
    return Request("pathsets", False, CutSetQuery(max_order, cutoff, path_sets=True), limit)


def _reliability(times: Any = None, states: bool = False) -> Request:
    hours = None if times is None else checked_times(times)
    return Request("reliability", details=CurveQuery(hours, states))


def _uncertainty(
    samples: int = Sampling.samples, seed: int = Sampling.seed, sampling: str = Sampling.method
) -> Request:
    return Request("uncertainty", details=Sampling(samples, seed, sampling))


def _risk(
    max_order: int | None = None,
    cutoff: float | None = None,
    limit: int | None = DEFAULT_LIMIT,
    convention: str | None = None,
    groups: str | Iterable[str] = (),
    group_by: str | Iterable[str] = (),
    samples: int | None = None,
    seed: int = Sampling.seed,
    sampling: str = Sampling.method,
) -> Request:
    drawn = None if samples is None else Sampling(samples, seed, sampling)
    query = RiskQuery(_texts(groups, "groups"), _texts(group_by, "group_by"), drawn)
    sets = CutSetQuery(max_order, cutoff, is_for_plant=True, convention=convention)
    return Request("risk", True, sets, limit, importance=True, details=query)


def _sweep(vary: Any = None, factor: float = 2.0) -> Request:
    """`vary` has the values of each name, or is the names alone."""
    if not hasattr(vary, "keys"):
        vary = dict.fromkeys(_texts(() if vary is None else vary, "vary"))
    grid, names = {}, _texts(list(vary.keys()), "vary")
    for name in names:
        if (values := vary[name]) is not None:
            is_list = isinstance(values, Iterable) and not isinstance(values, str)
            grid[name] = tuple(islice(values, MAX_CASES + 1)) if is_list else (values,)
    alone = tuple(name for name in names if name not in grid)
    return Request("sweep", details=SweepQuery(grid, alone, factor))


def _texts(given: Any, option: str) -> tuple[str, ...]:
    texts = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if not all(isinstance(each, str) for each in texts):
        raise UsageError(f"{option} must be a name or a list of names, not {repr(given)[:80]}")
    return tuple(dict.fromkeys(texts))


ANALYSES: dict[str, Callable[..., Request]] = {
    "analyse": _analyse,
    "probability": lambda per_hour=False: Request("probability", per_hour=bool(per_hour)),
    "cutsets": _cutsets,
    "pathsets": _pathsets,
    "importance": lambda union=False: Request("importance", importance=True, union=bool(union)),
    "reliability": _reliability,
    "structure": lambda: Request("structure", probability=False),
    "uncertainty": _uncertainty,
    "risk": _risk,
    "sweep": _sweep,
}
WITH_MEAN = ("analyse", "probability", "cutsets", "importance", "sweep")
_SIMULATED = ("analyse", "probability", "reliability")
_OF_ALL = ("verify", "fail_above", "convention")


def split_conventions(given: Any) -> tuple[bool, str | None]:
    """From a name or a list: whether Storm's is among them, and that for cut sets."""
    names = _texts(() if given is None else given, "convention")
    others = [CutSetQuery(convention=each).convention for each in names if each != STORM]
    return STORM in names, next(iter(others), None)


def check_settings(analysis: str, settings: Settings) -> None:
    if settings.mean and analysis not in (*WITH_MEAN, "compile"):
        hint = f"use {', '.join(WITH_MEAN)}"
        raise UsageError(with_hint(f"'{analysis}' has no mean over the mission", hint))
    if settings.method == SIMULATE and (settings.mean or analysis not in _SIMULATED):
        what = "a mean over the mission" if settings.mean else f"'{analysis}'"
        hint = f"a simulation serves {', '.join(_SIMULATED)}"
        raise UsageError(with_hint(f"{what} cannot be simulated", hint))


def request_for(analysis: str, options: Mapping[str, Any]) -> Request:
    """`options` are the analysis's own, and those of all, and `runs` and `seed` of a simulation."""
    if not isinstance(analysis, str) or analysis not in ANALYSES:
        hint = suggestion(str(analysis), ANALYSES) or f"choose from {', '.join(ANALYSES)}"
        raise UsageError(with_hint(f"there is no analysis '{analysis}'", hint))
    own = {name: value for name, value in options.items() if name not in _OF_ALL}
    of_runs = vars(Runs()) if analysis in _SIMULATED else {}
    runs = Runs(**{name: own.pop(name) for name in of_runs if name in own})
    if convention := split_conventions(options.get("convention"))[1]:
        own["convention"] = convention
    known = inspect.signature(ANALYSES[analysis]).parameters
    for name in own:
        if name not in known:
            if name == "convention":
                raise UsageError(f"'{analysis}' lists no cut sets, so it takes no {convention}")
            listed = f"its own are {', '.join(known)}" if known else None
            raise UsageError(with_hint(f"'{analysis}' has no option '{name}'", listed))
    request, most = ANALYSES[analysis](**own), options.get("fail_above")
    probability = request.probability or most is not None
    return replace(
        request,
        verify=options.get("verify", False),
        fail_above=most,
        probability=probability,
        simulation=runs,
    )
