"""One top of a model under given settings: its circuit, its solver and its events' chances."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from ftbdd.analysis.overrides import Overrides, sort_overrides
from ftbdd.analysis.settings import Settings, Watch
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.function import CompiledFunction
from ftbdd.engines.solver import Solver
from ftbdd.errors import ModelError, Problem, UsageError, suggestion, with_hint
from ftbdd.logic.lowering import lower
from ftbdd.model.definitions import BasicEvent, Definitions, Gate
from ftbdd.model.values import Valuation

_MISSING_SHOWN = 5


class Top:
    """Row i of an array of chances is `events[i]`, and each column is a case."""

    def __init__(self, definitions: Definitions, name: str, settings: Settings) -> None:
        if name not in definitions.events:
            near = suggestion(str(name), definitions.events)
            raise UsageError(with_hint(f"there is no gate or event '{name}'", near))
        self.definitions = definitions
        self.name = name
        self.settings = settings
        self.kind = "gate" if isinstance(definitions.events[name], Gate) else "event"
        self.label = definitions.events[name].label
        self.overrides = sort_overrides(definitions, settings.values)
        if self.overrides.shape is not None:
            raise UsageError("give arrays of cases to the tree's probability, not to compile")
        self.circuit, self.events = lower(definitions, name, self.overrides.houses)
        self._refuse_members(self.overrides)
        self._solver: Solver | None = None
        self._lock = threading.RLock()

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
        return self._missing(self.overrides)

    @cached_property
    def point(self) -> tuple[Floats, Floats]:
        """The chances under the settings, as one case."""
        return self.chances(self.overrides)

    def chances(self, overrides: Overrides, cases: slice = slice(None)) -> tuple[Floats, Floats]:
        """Each event's probability of having occurred, and of not having occurred."""
        self.require_usable(overrides)
        parameters, events = (
            {name: each if isinstance(each, float) else each[cases] for name, each in group.items()}
            for group in (overrides.parameters, overrides.events)
        )
        budget = Watch().budget(self.settings)
        valuation = Valuation(self.definitions, float(self.settings.time), parameters, None, budget)
        count = len(range(math.prod(overrides.shape or ()))[cases])
        true, false = np.empty((2, len(self.events), count))
        for row, event in enumerate(self.events):
            if event.name in events:
                true[row], false[row] = events[event.name], 1 - events[event.name]
            elif event.probability is None:
                true[row], false[row] = 0, 1
            else:
                true[row], false[row] = valuation.chances(event)
        return true, false

    def require_usable(self, overrides: Overrides) -> None:
        self._refuse_members(overrides)
        if missing := self._missing(overrides):
            raise _no_probability(missing)

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.definitions.dynamic_gates:
            return ()
        from ftbdd.model.dynamic import spares_without_their_gates

        return tuple(spares_without_their_gates(self.definitions, self.name, self.events))

    def _refuse_members(self, overrides: Overrides) -> None:
        if overrides.events and self.definitions.dynamic_gates:
            from ftbdd.model.dynamic import refuse_to_set_members

            refuse_to_set_members(self.events, overrides.events)

    def _missing(self, overrides: Overrides) -> list[BasicEvent]:
        unknown = [
            (node, event)
            for node, event in enumerate(self.events, 1)
            if event.probability is None and event.name not in overrides.events
        ]
        uses = self.circuit.use_counts() if unknown else []
        return [event for node, event in unknown if uses[node]]


def _no_probability(events: list[BasicEvent]) -> ModelError:
    problems = [
        Problem(f"basic event '{event.name}' has no probability", *event.place)
        for event in events[:_MISSING_SHOWN]
    ]
    if len(events) > _MISSING_SHOWN:
        problems.append(Problem(f"{len(events) - _MISSING_SHOWN} more events have no probability"))
    hint = "define it, add the file that does, or set it; cut sets alone need no probabilities"
    return ModelError([*problems[:-1], problems[-1]._replace(hint=hint)])
