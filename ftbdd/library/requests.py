"""The analyses by name, and the options of each."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from ftbdd.analysis.overrides import as_values
from ftbdd.analysis.settings import (
    CONVENTIONS,
    DEFAULT_LIMIT,
    MAX_TIMES,
    SAMPLING_METHODS,
    CurveQuery,
    CutSetQuery,
    DefaultLimit,
    Request,
    RiskQuery,
    Sampling,
    Settings,
    Watch,
    checked_times,
    is_count,
    require,
)
from ftbdd.engines.solver import METHODS
from ftbdd.errors import UsageError, suggestion, with_hint

# The command line and the batch check their options with these.
__all__ = [
    "CONVENTIONS",
    "DEFAULT_LIMIT",
    "MAX_TIMES",
    "METHODS",
    "SAMPLING_METHODS",
    "DefaultLimit",
    "Sampling",
    "Settings",
    "Watch",
    "as_values",
    "checked_times",
    "is_count",
    "request_for",
    "require",
]

_LONGER_LIST = DefaultLimit(20)


def _analyse(
    max_order: int | None = None,
    cutoff: float | None = None,
    prime_implicants: bool = False,
    limit: int | None = DEFAULT_LIMIT,
    convention: str | None = None,
) -> Request:
    query = CutSetQuery(max_order, cutoff, bool(prime_implicants), convention=convention)
    return Request("analyse", True, query, limit, importance=True)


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


def _texts(given: Any, option: str) -> tuple[str, ...]:
    texts = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if not all(isinstance(each, str) for each in texts):
        raise UsageError(f"{option} must be a name or a list of names, not {repr(given)[:80]}")
    return tuple(dict.fromkeys(texts))


ANALYSES: dict[str, Callable[..., Request]] = {
    "analyse": _analyse,
    "probability": lambda: Request("probability"),
    "cutsets": _cutsets,
    "pathsets": _pathsets,
    "importance": lambda: Request("importance", importance=True),
    "reliability": _reliability,
    "structure": lambda: Request("structure", probability=False),
    "uncertainty": _uncertainty,
    "risk": _risk,
}


def request_for(analysis: str, options: Mapping[str, Any]) -> Request:
    """`options` are the analysis's own, and `verify`."""
    if not isinstance(analysis, str) or analysis not in ANALYSES:
        hint = suggestion(str(analysis), ANALYSES) or f"choose from {', '.join(ANALYSES)}"
        raise UsageError(with_hint(f"there is no analysis '{analysis}'", hint))
    own = {name: value for name, value in options.items() if name != "verify"}
    known = inspect.signature(ANALYSES[analysis]).parameters
    for name in own:
        if name not in known:
            listed = f"its own are {', '.join(known)}" if known else None
            raise UsageError(with_hint(f"'{analysis}' has no option '{name}'", listed))
    return replace(ANALYSES[analysis](**own), verify=options.get("verify", False))
