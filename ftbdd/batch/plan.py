"""What a batch does with each model, checked before any work starts."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ftbdd.errors import UsageError, with_hint
from ftbdd.library.requests import (
    DEFAULT_LIMIT,
    DefaultLimit,
    Settings,
    check_settings,
    request_for,
    split_conventions,
)
from ftbdd.reports.output import check_format
from ftbdd.version import VERSION

SECTIONS = ("probability", "cutsets", "importance")
DEFAULT_FORMATS = ("html", "json")


@dataclass(frozen=True)
class Plan:
    """`time` is None for each model's own, and `memory_limit` for a share of the machine's."""

    analysis: str
    options: Mapping[str, Any]
    tops: Sequence[str]
    formats: Sequence[str]
    time: float | None
    values: Mapping[str, Any]
    method: str
    time_limit: float
    memory_limit: int | None
    mean: bool = False
    version: str = VERSION

    def __post_init__(self) -> None:
        request_for(self.analysis, self.options)
        time = 0.0 if self.time is None else self.time
        limits = self.time_limit, self.memory_limit
        check_settings(self.analysis, Settings(time, self.values, self.method, *limits, self.mean))
        for each in self.formats:
            check_format(each)
        for name in (*self.tops, *self.values):
            if not isinstance(name, str):
                raise UsageError(f"a top or a value is given by its name, not as {name!r}")

    @property
    def as_storm(self) -> bool:
        return split_conventions(self.options.get("convention"))[0]

    @property
    def fingerprint(self) -> str:
        """Differs if any report could."""
        request = request_for(self.analysis, self.options)
        parts = vars(self) | {"values": sorted(self.values.items()), "options": request}
        parts["as_storm"] = self.as_storm
        return hashlib.sha256(ascii([parts, type(request.limit)]).encode()).hexdigest()


def analysis_for(only: str | None, selection: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """The command of that name, or else `analyse`, with those of the options that it takes."""
    if only in (None, "cutsets"):
        return only or "analyse", {"limit": DEFAULT_LIMIT, **selection}
    if only not in SECTIONS:
        raise UsageError(with_hint(f"there is no analysis '{only}'", f"use {', '.join(SECTIONS)}"))
    limit = selection.get("limit", DEFAULT_LIMIT)
    truncates = selection["max_order"] is not None or selection["cutoff"] is not None
    if (
        truncates
        or selection["prime_implicants"]
        or split_conventions(selection["convention"])[1]
        or not isinstance(limit, DefaultLimit)
    ):
        raise UsageError(f"cut sets are selected, but only the {only} is asked for")
    return only, {key: selection[key] for key in ("verify", "convention")}
