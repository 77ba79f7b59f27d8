"""What all the tops of one model share: its circuit, and the modules solved so far."""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache, partial
from typing import Any

from ftbdd.analysis.common_cause import row_labels, with_members_apart
from ftbdd.engines.solved_modules import SolvedModules
from ftbdd.expansion.phases import with_phases
from ftbdd.laws.signature import Chances
from ftbdd.logic.lowering import ModelLogic
from ftbdd.model.definitions import Definitions
from ftbdd.model.pickling import Picklable
from ftbdd.model.values import Valuation, Value, is_timed

_VARIANTS_KEPT = 4


class CompiledModel:
    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.solved = SolvedModules()
        self._known_chances: Callable[..., dict[str, Chances]] = lru_cache(1)(lambda *_: {})
        self.logic = lru_cache(_VARIANTS_KEPT)(partial(_lowered, definitions))
        """The model's circuit, given the members of common-cause groups that are set, and
        whether spares are read as Storm reads them."""

    def known_chances(self, time: float, parameters: Mapping[str, Value]) -> dict[str, Chances]:
        """Where tops under the same settings keep the chances that they have worked out."""
        return self._known_chances(time, tuple(parameters.items()))

    @cached_property
    def conventional(self) -> "CompiledModel":
        from ftbdd.expansion.successes import with_successes

        return CompiledModel(with_successes(self.definitions)).sharing(self.solved)

    def sharing(self, solved: SolvedModules) -> "CompiledModel":
        """This model, with its solved modules kept there."""
        twin = object.__new__(CompiledModel)
        vars(twin).update(vars(self), solved=solved)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (Picklable(self.definitions),)

    @cached_property
    def timed_parameters(self) -> list[str]:
        """Those that depend on the time, each after those that it uses."""
        varies = Valuation(self.definitions, 0.0, {}).varies
        return [name for name, each in self.definitions.parameters.items() if varies(each.value)]

    @cached_property
    def is_timed(self) -> bool:
        return is_timed(self.definitions)

    @cached_property
    def labels(self) -> dict[str, str]:
        events = self.definitions.events
        labels = {name: event.label for name, event in events.items() if event.label}
        return labels | dict(row_labels(self.definitions))


def _lowered(definitions: Definitions, members_apart: frozenset[str], as_storm: bool) -> ModelLogic:
    events = with_phases(with_members_apart(definitions, members_apart))
    return ModelLogic(events, definitions, as_storm)


def _unpickled(carried: Picklable) -> CompiledModel:
    return CompiledModel(carried.definitions)
