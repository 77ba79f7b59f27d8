"""The probabilities of a top's events. Row i of an array is event i, and each column a case."""

import math
from collections.abc import Callable, Container, Mapping
from functools import cached_property

import numpy as np

from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top_logic import TopLogic
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import ModelError, Problem
from ftbdd.laws.signature import Chances
from ftbdd.model.checks.exclusive import MOST_TOGETHER, too_much
from ftbdd.model.definitions import BasicEvent, Definitions
from ftbdd.model.values import Valuation, Value

_MISSING_SHOWN = 5


class EventData:
    """`new_budget` gives the budget for a law, which a large Markov chain makes dear.

    `known` has the chances of the model's events under the top's own settings, and is added to.
    """

    def __init__(
        self,
        definitions: Definitions,
        logic: TopLogic,
        time: float,
        overrides: Overrides,
        new_budget: Callable[[], Budget],
        known: dict[str, Chances],
    ) -> None:
        self._known = known
        self._definitions, self._logic, self._time = definitions, logic, time
        self._overrides, self._new_budget = overrides, new_budget
        self._refuse_members(overrides.events)

    @cached_property
    def missing(self) -> list[BasicEvent]:
        """The events that the top depends on and that have no probability."""
        return self._missing(self._overrides.events)

    @property
    def computed(self) -> list[BasicEvent]:
        """The events whose probability is an expression."""
        return [self._logic.events[row] for row in self._numbers[1]]

    @property
    def not_between(self) -> list[BasicEvent]:
        """All events but those with a plain probability above 0 and below 1."""
        rows = np.flatnonzero(self._numbers[0] % 1 == 0)
        return [self._logic.events[row] for row in rows.tolist()]

    @cached_property
    def point(self) -> tuple[Floats, Floats]:
        """The chances under the top's own settings, as one case."""
        return self._chances(self._overrides, slice(None))

    def chances(self, overrides: Overrides, cases: slice = slice(None)) -> tuple[Floats, Floats]:
        """Each event's probability of having occurred, and of not having occurred."""
        return self.point if overrides is self._overrides else self._chances(overrides, cases)

    def probability_of(self, name: str) -> float:
        """Of any basic event of the model, under the top's own settings."""
        event, overrides = self._definitions.events[name], self._overrides
        assert isinstance(event, BasicEvent)
        if name in overrides.events:
            return float(overrides.events[name])
        if event.probability is None:
            raise _no_probability([event])
        budget = self._new_budget()
        valuation = Valuation(self._definitions, self._time, overrides.parameters, None, budget)
        return float(valuation.chances(event)[0])

    def chances_from(
        self, valuation: Valuation, given: Mapping[str, Value], count: int, is_point: bool = False
    ) -> tuple[Floats, Floats]:
        """The chances of `count` cases, where `given` holds the probabilities that are set."""
        self.require_usable(given)
        events, (numbers, computed) = self._logic.events, self._numbers
        true = np.repeat(numbers, count, axis=1)
        false = 1 - true
        for row in computed:
            if (name := (event := events[row]).name) not in given:
                # The chain of a dynamic gate is no event of the model, and depends on the top.
                known = (
                    self._known if is_point and self._definitions.events.get(name) is event else {}
                )
                true[row], false[row] = known[name] = known.get(name) or valuation.chances(event)
        for row, event in enumerate(events) if given else ():
            if event.name in given:
                true[row], false[row] = given[event.name], 1 - given[event.name]
        self.keep_exclusive(true, false, valuation if valuation.is_sampling else None)
        return (false, true) if self._logic.dual else (true, false)

    def keep_exclusive(self, true: Floats, false: Floats, sampling: Valuation | None) -> None:
        """A group that adds up to more than 1 is an error. In a sample it is scaled down."""
        for group, rows in zip(self._logic.written_groups, self._logic.groups, strict=True):
            total = true[rows].sum(axis=0)
            if not (is_over := total > MOST_TOGETHER).any():
                continue
            if sampling is None:
                raise ModelError([too_much(group, float(total.max()))])
            true[rows] /= np.where(is_over, total, 1)
            false[rows] = np.where(is_over, 1 - true[rows], false[rows])
            sampling.clipped[f"sum of exclusive group '{group.name}'", group.place] = is_over.sum()

    def require_usable(self, given: Mapping[str, Value]) -> None:
        """`given` holds the probabilities that are set."""
        self._refuse_members(given)
        if missing := self._missing(given):
            raise _no_probability(missing)

    @cached_property
    def _numbers(self) -> tuple[Floats, list[int]]:
        """The probabilities that are plain numbers, as a column, and the rows of the others."""
        laws = [event.probability for event in self._logic.events]
        computed = [row for row, law in enumerate(laws) if type(law) is not float]
        for row in computed:
            laws[row] = 0.0
        events = self._logic.events
        return np.array(laws).reshape(-1, 1), [
            r for r in computed if events[r].probability is not None
        ]

    def _chances(self, overrides: Overrides, cases: slice) -> tuple[Floats, Floats]:
        parameters, events = (
            {name: each if isinstance(each, float) else each[cases] for name, each in group.items()}
            for group in (overrides.parameters, overrides.events)
        )
        valuation = Valuation(self._definitions, self._time, parameters, None, self._new_budget())
        count = len(range(math.prod(overrides.shape or ()))[cases])
        return self.chances_from(valuation, events, count, overrides is self._overrides)

    def _refuse_members(self, given: Mapping[str, Value]) -> None:
        if given and self._definitions.is_dynamic:
            from ftbdd.expansion.dynamic.chains import refuse_to_set_members

            refuse_to_set_members(self._logic.events, given)

    def _missing(self, given: Container[str]) -> list[BasicEvent]:
        events, rows = self._logic.events, np.flatnonzero(self._numbers[0] == 0).tolist()
        unknown = [r for r in rows if events[r].probability is None and events[r].name not in given]
        if not unknown:
            return []
        matters = self._logic.matters()
        return [events[row] for row in unknown if matters[row]]


def _no_probability(events: list[BasicEvent]) -> ModelError:
    problems = [
        Problem(f"basic event '{event.name}' has no probability", *event.place)
        for event in events[:_MISSING_SHOWN]
    ]
    if len(events) > _MISSING_SHOWN:
        problems.append(Problem(f"{len(events) - _MISSING_SHOWN} more events have no probability"))
    hint = "define it, add the file that does, or set it; cut sets alone need no probabilities"
    return ModelError([*problems[:-1], problems[-1]._replace(hint=hint)])
