"""Builds a model in code."""

import copy
import numbers

import numpy as np

from ftbdd.analysis.settings import is_number
from ftbdd.errors import NOWHERE, UsageError
from ftbdd.expansion.freeze import freeze
from ftbdd.library.model import Model
from ftbdd.model.definitions import BasicEvent, Gate, HouseEvent
from ftbdd.model.draft import Draft
from ftbdd.model.expression import MISSION_TIME, Expression, Operation
from ftbdd.model.formula import Connective, Formula, Reference


class ModelBuilder:
    """Collects definitions. Each method returns a formula, to combine with `&`, `|` and `~`.

    >>> builder = ModelBuilder()
    >>> a, b = builder.event("a", 0.5), builder.event("b", 0.25)
    >>> _ = builder.gate("both", a & b)
    >>> builder.build().compile().probability()
    0.125
    """

    def __init__(self, mission_time: float | None = None) -> None:
        self._draft = Draft()
        if mission_time is not None:
            self._draft.set_mission_time(_number(mission_time, "the mission time"))

    def event(
        self, name: str, probability: Expression | None = None, label: str | None = None
    ) -> Formula:
        """A basic event, with a probability, a law such as `exponential(1e-4)`, or neither."""
        if probability is not None and not isinstance(probability, Operation):
            probability = _number(probability, f"the probability of '{name}'")
        return self._define(BasicEvent(name, probability, label))

    def house(self, name: str, value: bool, label: str | None = None) -> Formula:
        if np.ndim(value) or value not in (True, False):
            raise UsageError(f"house event '{name}' must be True or False")
        return self._define(HouseEvent(name, bool(value), label))

    def gate(self, name: str, formula: Formula | str, label: str | None = None) -> Formula:
        return self._define(Gate(name, _formula(formula), label))

    def build(self, top: Formula | str | None = None) -> Model:
        """The checked model. A ModelError lists all that is wrong with it."""
        draft = copy.copy(self._draft)
        vars(draft).update({name: copy.copy(part) for name, part in vars(draft).items()})
        if top is not None:
            if not isinstance(named := _formula(top), Reference):
                raise UsageError("the top must have a name: make it a gate")
            draft.tops[named.name] = NOWHERE
        return Model(freeze(draft))

    def _define(self, event: BasicEvent | HouseEvent | Gate) -> Formula:
        if not isinstance(event.name, str) or not event.name:
            raise UsageError(f"a name must be a string that is not empty, not {event.name!r}")
        if not isinstance(event.label, str | None):
            raise UsageError(f"the label of '{event.name}' must be a string")
        self._draft.define(event)
        return Reference(event.name)


def all_of(*inputs: Formula | str) -> Formula:
    """An AND gate. An input may be a name, defined before or after."""
    return Connective("and", tuple(map(_formula, inputs)))


def any_of(*inputs: Formula | str) -> Formula:
    """An OR gate."""
    return Connective("or", tuple(map(_formula, inputs)))


def atleast(k: int, *inputs: Formula | str) -> Formula:
    """True when `k` or more of the inputs are."""
    if not isinstance(k, numbers.Integral):
        raise UsageError(f"k must be a whole number, not {k!r}")
    return Connective("atleast", tuple(map(_formula, inputs)), minimum=int(k))


def exponential(rate: float) -> Expression:
    """The probability of failing within the mission time, at a constant rate per hour."""
    return Operation("exponential", (_number(rate, "a failure rate"), MISSION_TIME))


def _formula(given: Formula | str) -> Formula:
    if isinstance(given, str):
        return Reference(given)
    if not isinstance(given, Formula):
        raise UsageError(f"expected a formula or a name, not {type(given).__name__}")
    return given


def _number(given: object, what: str) -> float:
    if not is_number(given):
        raise UsageError(f"{what} must be a number, not {given!r}")
    return float(given)  # type: ignore[arg-type]
