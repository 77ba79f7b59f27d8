"""One top of a model under given settings: its circuit, its solver and its events' chances."""

import math
import threading
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial

import numpy as np

from ftbdd.analysis.common_cause import members_among, with_members_apart
from ftbdd.analysis.overrides import Overrides, certain_events, sort_overrides
from ftbdd.analysis.settings import Settings, Watch
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.function import CompiledFunction
from ftbdd.engines.solver import Solver
from ftbdd.errors import ModelError, Problem, UsageError
from ftbdd.logic.lowering import lower
from ftbdd.model.definitions import BasicEvent, Definitions, Gate
from ftbdd.model.values import Valuation, Value

_MISSING_SHOWN = 5
_FOLDINGS_KEPT = 8


class Top:
    """Row i of an array of chances is `events[i]`, and each column is a case.

    The basic events in `fold` are constants, and are not among `events`.
    """

    def __init__(
        self,
        definitions: Definitions,
        name: str,
        settings: Settings,
        fold: Mapping[str, bool] | None = None,
        new_budget: Callable[[], Budget] | None = None,
    ) -> None:
        self.new_budget = new_budget or partial(Watch().budget, settings)
        """Gives the budget for the events' chances, which a large Markov chain makes dear."""
        self.definitions = definitions
        self.name = name
        self.settings = settings
        self.kind = _kind(definitions, name)
        self.label = definitions.events[name].label
        self.overrides = sort_overrides(definitions, settings.values)
        if self.overrides.shape is not None:
            raise UsageError("give arrays of cases to the tree's probability, not to compile")
        self.members_apart = members_among(definitions, self.overrides.events)
        self.logic = with_members_apart(definitions, self.members_apart)
        """The definitions as they are lowered."""
        self._fold = fold or {}
        houses = self.overrides.houses
        self.circuit, self.events = lower(
            self.logic, name, {**self._fold, **houses} if houses else self._fold
        )
        self._foldings: dict[frozenset[tuple[str, bool]], Top] = {}
        self._refuse_members(self.overrides.events)
        self._solver: Solver | None = None
        self._lock = threading.RLock()

    def certain_in(self, overrides: Overrides) -> dict[str, bool]:
        """The events of probability 0 or 1, but for those that `overrides` gives another value."""
        given = overrides.events
        return {
            name: value
            for name, value in self._certain.items()
            if name not in given or (isinstance(given[name], float) and given[name] == value)
        }

    @cached_property
    def _certain(self) -> dict[str, bool]:
        return certain_events(self.definitions, self.events, self.overrides)

    def with_folded(self, fold: Mapping[str, bool]) -> "Top":
        """This top with some of its events as constants, which can be far easier to solve."""
        if not fold:
            return self
        key = frozenset(fold.items())
        with self._lock:
            top = self._foldings.pop(key, None)
            fold = {**self._fold, **fold}
            top = top or Top(self.definitions, self.name, self.settings, fold, self.new_budget)
            self._foldings[key] = top
            if len(self._foldings) > _FOLDINGS_KEPT:
                del self._foldings[next(iter(self._foldings))]
        return top

    def unfolded(self) -> "Top":
        """This top with none of its events as constants."""
        if not self._fold:
            return self
        return Top(self.definitions, self.name, self.settings, None, self.new_budget)

    @property
    def folded(self) -> "Top":
        """The top for the probability alone: every event of probability 0 or 1 is folded."""
        # A top that cached itself would keep its diagrams until the next garbage collection.
        return self._folded if self._certain else self

    @cached_property
    def _folded(self) -> "Top":
        return self.with_folded(self._certain)

    @contextmanager
    def solver(self, budget: Budget) -> Iterator[Solver]:
        """The solver, for one thread at a time."""
        while not self._lock.acquire(timeout=0.05):
            budget.check()
        try:
            if self._solver is None:
                self._solver = Solver(self.circuit, self.settings.method, budget)
            yield self._solver
        finally:
            self._lock.release()

    def function(self, budget: Budget, cases: int = 1) -> CompiledFunction:
        """`cases` is how many the caller will evaluate."""
        with self.solver(budget) as solver:
            return solver.function(budget, cases)

    @property
    def method(self) -> str | None:
        return self._solver.method if self._solver else None

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._solver.notes) if self._solver else ()

    @cached_property
    def missing(self) -> list[BasicEvent]:
        """The events that the top depends on and that have no probability."""
        return self._missing(self.overrides.events)

    @cached_property
    def point(self) -> tuple[Floats, Floats]:
        """The chances under the settings, as one case."""
        return self.chances(self.overrides)

    def chances(self, overrides: Overrides, cases: slice = slice(None)) -> tuple[Floats, Floats]:
        """Each event's probability of having occurred, and of not having occurred."""
        parameters, events = (
            {name: each if isinstance(each, float) else each[cases] for name, each in group.items()}
            for group in (overrides.parameters, overrides.events)
        )
        budget = self.new_budget()
        valuation = Valuation(self.definitions, float(self.settings.time), parameters, None, budget)
        count = len(range(math.prod(overrides.shape or ()))[cases])
        return self.chances_from(valuation, events, count)

    def chances_from(
        self, valuation: Valuation, events: Mapping[str, Value], count: int
    ) -> tuple[Floats, Floats]:
        """The chances of `count` cases, where `events` holds the probabilities that are set."""
        self.require_usable(events)
        true, false = np.empty((2, len(self.events), count))
        for row, event in enumerate(self.events):
            if event.name in events:
                true[row], false[row] = events[event.name], 1 - events[event.name]
            elif event.probability is None:
                true[row], false[row] = 0, 1
            else:
                true[row], false[row] = valuation.chances(event)
        return true, false

    def require_usable(self, given: Mapping[str, Value]) -> None:
        """`given` holds the probabilities that are set."""
        self._refuse_members(given)
        if missing := self._missing(given):
            raise _no_probability(missing)

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.definitions.dynamic_gates:
            return ()
        from ftbdd.expansion.dynamic.replacement import spares_without_their_gates

        return tuple(spares_without_their_gates(self.definitions, self.name, self.events))

    def _refuse_members(self, given: Mapping[str, Value]) -> None:
        if given and self.definitions.dynamic_gates:
            from ftbdd.expansion.dynamic.replacement import refuse_to_set_members

            refuse_to_set_members(self.events, given)

    def _missing(self, given: Container[str]) -> list[BasicEvent]:
        unknown = [
            (node, event)
            for node, event in enumerate(self.events, 1)
            if event.probability is None and event.name not in given
        ]
        uses = self.circuit.use_counts() if unknown else []
        return [event for node, event in unknown if uses[node]]


def _kind(definitions: Definitions, name: str) -> str:
    if name in definitions.sequences:
        return "sequence"
    is_gate = isinstance(definitions.events[name], Gate)
    return "gate" if is_gate and not members_among(definitions, {name}) else "event"


def _no_probability(events: list[BasicEvent]) -> ModelError:
    problems = [
        Problem(f"basic event '{event.name}' has no probability", *event.place)
        for event in events[:_MISSING_SHOWN]
    ]
    if len(events) > _MISSING_SHOWN:
        problems.append(Problem(f"{len(events) - _MISSING_SHOWN} more events have no probability"))
    hint = "define it, add the file that does, or set it; cut sets alone need no probabilities"
    return ModelError([*problems[:-1], problems[-1]._replace(hint=hint)])
