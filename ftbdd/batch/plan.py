"""What a batch does with each model, checked before any work starts."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ftbdd.analysis.settings import CutSetQuery, DefaultLimit, Request, Settings
from ftbdd.errors import UsageError, with_hint
from ftbdd.reports.output import check_format
from ftbdd.version import VERSION

SECTIONS = ("probability", "cutsets", "importance")
DEFAULT_FORMATS = ("html", "json")


@dataclass(frozen=True)
class Plan:
    """`time` is None for each model's own, and `memory_limit` for a share of the machine's."""

    request: Request
    tops: Sequence[str]
    formats: Sequence[str]
    time: float | None
    values: Mapping[str, Any]
    method: str
    time_limit: float
    memory_limit: int | None
    version: str = VERSION

    def __post_init__(self) -> None:
        self.settings(0.0)
        for each in self.formats:
            check_format(each)
        for name in (*self.tops, *self.values):
            if not isinstance(name, str):
                raise UsageError(f"a top or a value is given by its name, not as {name!r}")

    def settings(self, mission_time: float) -> Settings:
        hours = mission_time if self.time is None else self.time
        return Settings(hours, self.values, self.method, self.time_limit, self.memory_limit)

    @property
    def fingerprint(self) -> str:
        """Differs if any report could."""
        parts = vars(self) | {"values": sorted(self.values.items())}
        return hashlib.sha256(ascii([parts, type(self.request.limit)]).encode()).hexdigest()


def request_for(only: str | None, query: CutSetQuery, limit: int | None, verify: bool) -> Request:
    """What the command of that name asks for, or else `analyse`."""
    if only in (None, "cutsets"):
        return Request(only or "analyse", only is None, query, limit, only is None, verify)
    if only not in SECTIONS:
        raise UsageError(with_hint(f"there is no analysis '{only}'", f"use {', '.join(SECTIONS)}"))
    if query != CutSetQuery() or not isinstance(limit, DefaultLimit):
        raise UsageError(f"cut sets are selected, but only the {only} is asked for")
    return Request(only, importance=only == "importance", verify=verify)
