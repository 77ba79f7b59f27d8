"""What every section of a result has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ftbdd.analysis.results import Result, Total
from ftbdd.analysis.settings import Request, Settings
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.errors import LimitError, Problem
from ftbdd.model.definitions import Definitions


class Task(NamedTuple):
    """One run. `totals` has the sequences of each sum that it will give, by kind and name."""

    definitions: Definitions
    settings: Settings
    request: Request
    totals: Mapping[tuple[str, str], Sequence[str]]


class Section(ABC):
    """Made once for a run, and called for each top. `name` stands in a shortfall."""

    name: str
    needs_certain_events = True
    """False lets a run fold the events of probability 0 and 1 from the start."""
    held_bytes = 0
    """The memory that it keeps from one top to the next."""

    def __init__(self, task: Task) -> None:
        self.task = task

    @abstractmethod
    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        """May raise LimitError."""

    def finished(self, result: Result) -> Result:
        """Sees each result once all its sections have been tried."""
        return result

    def add_to_total(self, total: Total) -> Total:
        return total

    def warnings(self, tops: Sequence[str]) -> list[Problem]:
        """Those about the run as a whole."""
        return []


def exact_probability(result: Result) -> float:
    if result.probability is None:
        raise LimitError("it needs the exact probability")
    return result.probability


@contextmanager
def noting(shortfalls: list[str], section: str) -> Iterator[None]:
    """Turns a limit that is reached into a shortfall."""
    try:
        yield
    except LimitError as error:
        shortfalls.append(f"no {section}: {error}")
    except MemoryError:
        shortfalls.append(f"no {section}: the system has no more memory")
