"""One top of a model under given settings, and its variants."""

import copy
import threading
from collections.abc import Callable, Mapping, Sequence

from ftbdd.analysis.common_cause import members_among
from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.event_data import EventData
from ftbdd.analysis.joining import joined_logic, joined_point
from ftbdd.analysis.overrides import Overrides, certain_events, sort_overrides
from ftbdd.analysis.settings import Settings
from ftbdd.analysis.top_logic import TopLogic, logic_under
from ftbdd.analysis.top_solver import TopSolver
from ftbdd.budget import Budget
from ftbdd.errors import UsageError
from ftbdd.model.definitions import Definitions, Gate
from ftbdd.model.values import Valuation

_FOLDINGS_KEPT = 8


class Top:
    """Joins a top's `logic`, its events' `data` and the `engine` that solves it.

    The basic events in `fold` are constants, and are not among `events`. A top with `parts` is
    their OR, and is named after the first.
    """

    def __init__(
        self,
        model: CompiledModel,
        name: str,
        settings: Settings,
        new_budget: Callable[[], Budget],
        fold: Mapping[str, bool] | None = None,
        parts: Sequence[str] = (),
    ) -> None:
        self.model, self.name, self.settings, self.new_budget = model, name, settings, new_budget
        self.definitions = definitions = model.definitions
        self.kind = _kind(definitions, name)
        self.label = definitions.events[name].label
        self.overrides = sort_overrides(definitions, settings.values)
        if self.overrides.shape is not None:
            raise UsageError("give arrays of cases to the tree's probability, not to compile")
        self.members_apart = members_among(definitions, self.overrides.events)
        self._parts = parts or [name]
        self._lower(fold or {})

    def _lower(self, fold: Mapping[str, bool]) -> None:
        self._fold, houses = fold, self.overrides.houses
        whole, constants = (
            self.model.logic(self.members_apart, self.settings.as_storm),
            {**fold, **houses} if houses else fold,
        )
        self._use(logic_under(whole, self._parts, constants, self.definitions))

    def _use(self, logic: TopLogic) -> None:
        self.logic, self.events, time = logic, logic.events, float(self.settings.time)
        known = self.model.known_chances(time, self.overrides.parameters)
        self.data = EventData(self.definitions, logic, time, self.overrides, self.new_budget, known)
        self.engine = TopSolver(logic, self.settings.engine, self.model.solved)
        self._certain: dict[str, bool] | None = None
        self._foldings: dict[frozenset[tuple[str, bool]], Top] = {}
        self._lock = threading.Lock()
        self._folded: Top | None = None

    @property
    def has_chains(self) -> bool:
        """Whether any event stands for a dynamic part."""
        if not self.definitions.is_dynamic:
            return False
        from ftbdd.expansion.dynamic.chains import chains_among

        return any(chains_among(self.events))

    def certain_in(self, overrides: Overrides) -> dict[str, bool]:
        """The events of probability 0 or 1, but for those that `overrides` gives another value."""
        if self._certain is None:
            events = self.events if self.overrides.events else self.data.not_between
            self._certain = certain_events(self.definitions, events, self.overrides)
        given = overrides.events
        return {
            name: value
            for name, value in self._certain.items()
            if name not in given or (isinstance(given[name], float) and given[name] == value)
        }

    def with_folded(self, fold: Mapping[str, bool]) -> "Top":
        """This top with some of its events as constants, which can be far easier to solve."""
        if not fold:
            return self
        key = frozenset(fold.items())
        with self._lock:
            top = self._foldings.pop(key, None) or self._lowered_again({**self._fold, **fold})
            self._foldings[key] = top
            if len(self._foldings) > _FOLDINGS_KEPT:
                del self._foldings[next(iter(self._foldings))]
        return top

    @property
    def folded(self) -> "Top":
        """The top for the probability alone: every event of probability 0 or 1 is folded."""
        # A top that cached itself would keep its diagrams until the next garbage collection.
        if self._folded is None and (certain := self.certain_in(self.overrides)):
            self._folded = self.with_folded(certain)
        return self._folded or self

    def unfolded(self) -> "Top":
        """This top with none of its events as constants."""
        return self._lowered_again({}) if self._fold else self

    def independent(self, dual: bool = False) -> "Top":
        """This top, or its dual, with exclusive events taken as independent: the logic alone."""
        if not (dual or self.logic.groups):
            return self
        top = copy.copy(self)
        top._use(TopLogic(self.logic.cone, (), dual))
        return top

    def conventional(self) -> "Top":
        """This top with the successes that conventional tools keep in a cut set, as events."""
        if not self.definitions.successes:
            return self
        model = self.model.conventional
        return Top(model, self.name, self.settings, self.new_budget, parts=self._parts)

    def joined_with(self, others: Sequence["Top"]) -> "Top":
        """The OR of tops of separate models, which share their events by name, as one case."""
        top, tops = copy.copy(self), [self, *others]
        top._use(joined_logic([each.logic for each in tops]))
        top.data.point = joined_point(top.events, [(e.events, e.data.point) for e in tops])
        return top

    def _lowered_again(self, fold: Mapping[str, bool]) -> "Top":
        top = copy.copy(self)
        top._lower(fold)
        return top


def frequency_of(top: Top) -> float | None:
    """That of the top's initiator, in its own unit."""
    if (outcome := top.definitions.sequences.get(top.name)) is None:
        return None
    valuation = Valuation(top.definitions, float(top.settings.time), top.overrides.parameters)
    rate = valuation.frequency(outcome.initiator, top.overrides.frequencies)
    return None if rate is None else float(rate)


def _kind(definitions: Definitions, name: str) -> str:
    if name in definitions.sequences:
        return "sequence"
    is_gate = isinstance(definitions.events[name], Gate)
    return "gate" if is_gate and not members_among(definitions, {name}) else "event"
