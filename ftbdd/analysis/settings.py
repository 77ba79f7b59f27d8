"""What the user asks for, checked."""

import inspect
import math
import numbers
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ftbdd.budget import DEFAULT_TIME_LIMIT, Budget, Memory, Progress
from ftbdd.engines import solver
from ftbdd.engines.arrays import Floats
from ftbdd.errors import UsageError, suggestion, with_hint

if TYPE_CHECKING:
    from concurrent.futures import Executor


SIMULATE, STORM = "simulate", "storm"
METHODS = (*solver.METHODS, SIMULATE)


@dataclass(frozen=True)
class Settings:
    """What all analyses share. `time` is in hours, and `memory_limit` in bytes.

    With `mean`, the figures are means over the mission, and not those at its end. With
    `as_storm`, spares are read as Storm reads them.
    """

    time: float
    values: Mapping[str, Any] = field(default_factory=dict)
    method: str = "auto"
    time_limit: float = DEFAULT_TIME_LIMIT
    memory_limit: int | None = None
    mean: bool = False
    as_storm: bool = False

    def __post_init__(self) -> None:
        require(is_number(self.time) and 0 <= self.time < math.inf, "time", "0 hours or more")
        require(is_number(self.time_limit) and self.time_limit > 0, "time limit", "above 0")
        limit = self.memory_limit
        require(
            limit is None or (is_number(limit) and 0 < limit < 2**63), "memory limit", "above 0"
        )
        if self.method not in METHODS:
            hint = suggestion(str(self.method), METHODS) or f"choose from {', '.join(METHODS)}"
            raise UsageError(with_hint(f"there is no method '{self.method}'", hint))

    @property
    def engine(self) -> str:
        """The method for the static logic."""
        return "auto" if self.method == SIMULATE else self.method

    def memory(self) -> Memory:
        return Memory(None if self.memory_limit is None else int(self.memory_limit))


@dataclass(frozen=True)
class Watch:
    """How a caller follows, stops and shares out long work."""

    progress: Callable[[Progress], None] | None = None
    cancel: threading.Event | None = None
    executor: "Executor | None" = None

    def __post_init__(self) -> None:
        for name, method, wanted in (
            ("progress", "__call__", "a function of one argument"),
            ("cancel", "is_set", "a threading.Event"),
            ("executor", "submit", "a concurrent.futures executor"),
        ):
            if (given := getattr(self, name)) is not None:
                require_methods(given, name, wanted, method)
        if self.progress is not None and not _takes_one_argument(self.progress):
            raise UsageError("progress must be a function of one argument, a Progress")

    def budget(self, settings: Settings) -> Budget:
        memory = settings.memory()
        return Budget(settings.time_limit, memory, self.progress, self.cancel, self.executor)


CONVENTIONS = ("delete-term",)


@dataclass(frozen=True)
class CutSetQuery:
    """Which sets count. `path_sets` asks for those that keep the top from occurring instead.

    With `is_for_plant`, the cut-off is on a set's frequency. So it is under a `convention`, where
    there is an initiator.
    """

    max_order: int | None = None
    cutoff: float | None = None
    prime_implicants: bool = False
    path_sets: bool = False
    is_for_plant: bool = False
    convention: str | None = None

    @property
    def noun(self) -> str:
        return "path set" if self.path_sets else "cut set"

    @property
    def key(self) -> str:
        """The name of the sets in JSON and in tables."""
        return "path_sets" if self.path_sets else "cut_sets"

    def __post_init__(self) -> None:
        require(self.max_order is None or is_count(self.max_order), "largest order", "0 or more")
        if self.convention not in (None, *CONVENTIONS):
            hint = f"choose from {', '.join((*CONVENTIONS, STORM))}"
            raise UsageError(with_hint(f"there is no convention '{self.convention}'", hint))
        if self.convention and self.prime_implicants:
            raise UsageError("prime implicants are exact, and take no convention")
        cutoff = self.cutoff
        most, range_ = (
            (1e300, "0 or more") if self.is_for_plant or self.convention else (1, "in [0, 1]")
        )
        require(cutoff is None or (is_number(cutoff) and 0 <= cutoff <= most), "cut-off", range_)


MAX_SAMPLES = 10_000_000


SAMPLING_METHODS = ("lhs", "random")


@dataclass(frozen=True)
class Sampling:
    """`method` is "lhs" for a Latin hypercube, or "random" for independent samples."""

    samples: int = 10_000
    seed: int = 0
    method: str = "lhs"

    def __post_init__(self) -> None:
        in_range = is_count(self.samples) and 2 <= self.samples <= MAX_SAMPLES
        require(in_range, "number of samples", f"from 2 to {MAX_SAMPLES:,}")
        require(is_count(self.seed), "seed", "whole and 0 or more")
        if self.method not in SAMPLING_METHODS:
            raise UsageError(f"the sampling must be 'lhs' or 'random', not {self.method!r}")


@dataclass(frozen=True)
class Runs:
    """Of a simulation: how many lives of each dynamic part."""

    runs: int = 100_000
    seed: int = 0

    def __post_init__(self) -> None:
        require(
            is_count(self.runs) and 1 <= self.runs <= 10**12, "number of runs", "from 1 to 1e12"
        )
        require(is_count(self.seed), "seed", "whole and 0 or more")


MAX_TIMES = 1_000_000


def checked_times(given: Any) -> Floats:
    try:
        times = np.atleast_1d(given)
    except ValueError:
        times = np.array([None])
    if times.dtype.kind not in "iuf" or times.ndim > 1 or not 0 < times.size <= MAX_TIMES:
        raise UsageError(f"the times must be a list of 1 to {MAX_TIMES:,} numbers")
    if not ((times >= 0) & (times <= 1e300)).all():
        raise UsageError("each time must be a finite number of hours, 0 or more")
    return times.astype(np.float64) + 0.0


@dataclass(frozen=True, eq=False)
class CurveQuery:
    """`times` is None for the default points, and `states` asks for those of the chains."""

    times: Floats | None = None
    states: bool = False


@dataclass(frozen=True)
class RiskQuery:
    """`groups` are patterns of names, and `group_by` attributes whose every value makes a group."""

    groups: tuple[str, ...] = ()
    group_by: tuple[str, ...] = ()
    sampling: Sampling | None = None


MAX_CASES = 100_000


@dataclass(frozen=True)
class SweepQuery:
    """`grid` has the values of each name or pattern, and every combination is a case.

    Without one, each of `names` (or everything) is divided and multiplied by `factor` in turn.
    """

    grid: Mapping[str, tuple[Any, ...]]
    names: tuple[str, ...]
    factor: float

    def __post_init__(self) -> None:
        require(is_number(self.factor) and 1 < self.factor <= 1e100, "factor", "above 1")
        if self.grid and self.names:
            message = f"'{self.names[0]}' has no values, and '{next(iter(self.grid))}' has some"
            raise UsageError(with_hint(message, "give values to all, or to none for a tornado"))
        if not 0 < math.prod(map(len, self.grid.values())) <= MAX_CASES:
            raise UsageError(f"a sweep must have from 1 to {MAX_CASES:,} cases")


class DefaultLimit(int):
    """A number of cut sets to list that the user did not choose. A roomy format lists more."""


DEFAULT_LIMIT = DefaultLimit(10)


@dataclass(frozen=True)
class Request:
    """The sections of a result. `command` names the request, and chooses a report's layout.

    Without `probability`, a result still has it where it comes at no cost. `limit` is the number
    of cut sets to list, or None for all.
    """

    command: str
    probability: bool = True
    cut_sets: CutSetQuery | None = None
    limit: int | None = 0
    importance: bool = False
    verify: bool = False
    details: Sampling | CurveQuery | RiskQuery | SweepQuery | None = None
    """What only this command takes."""
    per_hour: bool = False
    union: bool = False
    fail_above: float | None = None
    simulation: Runs = field(default_factory=Runs)

    @property
    def is_for_sets(self) -> bool:
        return self.command in ("cutsets", "pathsets")

    @property
    def lists_sets(self) -> bool:
        """Whether every format shows the list of sets, and the command has --all."""
        return self.is_for_sets or self.command == "risk"

    def __post_init__(self) -> None:
        require(self.limit is None or is_count(self.limit), "number of cut sets", "0 or more")
        most = self.fail_above
        require(
            most is None or (is_number(most) and 0 <= most < math.inf), "threshold", "0 or more"
        )


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def is_count(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) >= 0


def require(holds: bool, what: str, range_: str) -> None:
    if not holds:
        raise UsageError(f"the {what} must be a number, {range_}")


def require_methods(given: object, name: str, wanted: str, *methods: str) -> None:
    """Any object that has the methods will do. A class has them too, but only for its instances."""
    is_class = isinstance(given, type)
    if is_class or not all(callable(getattr(given, each, None)) for each in methods):
        raise UsageError(f"{name} must be {wanted}, not {repr(given)[:80]}")


def _takes_one_argument(function: Callable[..., object]) -> bool:
    try:
        inspect.signature(function).bind(None)
    except ValueError:
        return True  # Some built-in functions do not tell.
    except TypeError:
        return False
    return True
