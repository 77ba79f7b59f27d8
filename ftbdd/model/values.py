"""Evaluates a model's expressions, for one case or for arrays of cases."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ftbdd.budget import DEFAULT_TIME_LIMIT, Budget, Memory
from ftbdd.errors import ModelError, Place, Problem, UsageError, model_error
from ftbdd.laws.signature import ANY, NON_NEGATIVE, PROBABILITY, Chances, Domain, Value
from ftbdd.model.definitions import BasicEvent, Definitions, Parameter
from ftbdd.model.expression import (
    UNSET,
    Expression,
    Operation,
    ParameterUse,
    StateTest,
    is_mission_time,
    parameter_uses,
    terms,
)
from ftbdd.model.operators import OPERATORS, operator_of
from ftbdd.model.units import UNITS

__all__ = ["UnsetError", "Valuation", "Value", "first_outside", "is_timed"]

_Result: TypeAlias = tuple[Value, Value | None]
"""A value, and 1 minus it where that is known to more digits than a subtraction gives."""


class _NoValueError(Exception):
    """A parameter is undefined or in a cycle, which the checks report by themselves."""


class UnsetError(ModelError):
    """A parameter has no value yet, which is no fault until a number is needed."""


class Valuation:
    """The numbers of a model at a mission time, with some parameters overridden.

    The time and the overrides may be arrays that broadcast together. A deviate is at its mean,
    unless `draw` is given: that returns its levels in (0, 1), and is asked once for each deviate.
    A sample that leaves its range is then moved to the nearest end, and counted in `clipped`.
    `budget` limits the solving of Markov chains.
    """

    def __init__(
        self,
        definitions: Definitions,
        time: Value,
        overrides: Mapping[str, Value],
        draw: Callable[[Operation], Value] | None = None,
        budget: Budget | None = None,
    ) -> None:
        for name in sorted(definitions.fixed_parameters.intersection(overrides)):
            raise UsageError(
                f"'{name}' decides a condition in an event tree, so it cannot be set: "
                "change it in the model"
            )
        self._definitions = definitions
        self._time = time
        self._draw = draw
        self._budget = budget
        self._overrides = overrides
        self._parameters: dict[str, _Result | ModelError | None] = {
            name: (value, None) for name, value in overrides.items()
        }
        # Both are keyed by identity; an entry keeps its expression alive.
        self._levels: dict[int, tuple[Operation, Value]] = {}
        self._chances: dict[int, tuple[Expression, Chances]] = {}
        self.clipped: dict[tuple[str, Place], int] = {}

    @property
    def is_sampling(self) -> bool:
        return self._draw is not None

    def chances(self, event: BasicEvent) -> Chances:
        """The probabilities that the event has and has not occurred, each to full precision."""
        expression = event.probability
        assert expression is not None
        if isinstance(expression, float) and 0 <= expression <= 1:
            return expression, 1 - expression
        if known := self._chances.get(id(expression)):
            return known[1]
        with np.errstate(all="ignore"):
            true, false = self._evaluate(expression, None)
        if (wrong := first_outside(true, 0, 1)) is not None:
            subject = f"probability of '{event.name}'"
            if self._draw is None:
                raise model_error(
                    f"the {subject} is {wrong:.15g}, outside [0, 1]",
                    event.place,
                    _hint_for_probability(expression),
                )
            true, false = self._within(true, PROBABILITY, subject, event.place, None), None
        chances = true, 1 - true if false is None else false
        self._chances[id(expression)] = expression, chances
        return chances

    def value(self, expression: Expression) -> Value:
        with np.errstate(all="ignore"):
            return self._evaluate(expression, None)[0]

    def arguments(self, operation: Operation) -> list[Value]:
        """The operation's arguments, checked, with rates and times in hours."""
        with np.errstate(all="ignore"):
            return self._arguments(operation, None)

    def varies(self, expression: Expression) -> bool:
        """Whether the expression depends on the time."""
        return _varies(expression, self._varying)

    @cached_property
    def _varying(self) -> set[str]:
        varying: set[str] = set()
        for name, parameter in self._definitions.parameters.items():
            if name not in self._overrides and _varies(parameter.value, varying):
                varying.add(name)
        return varying

    def frequency(self, initiator: str | None, given: Mapping[str, Value] = {}) -> Value | None:
        """An initiator's frequency in its own unit, from `given` or the model, or None."""
        if initiator and initiator in given:
            return given[initiator]
        source = self._definitions.initiators[initiator] if initiator else None
        if source is None or source.frequency is None:
            return None
        subject = f"frequency of '{initiator}'"
        return self._within(self.value(source.frequency), NON_NEGATIVE, subject, source.place, None)

    def problems(self) -> list[Problem]:
        """Every value that is out of its range."""
        found: list[Problem] = []

        def attempt(compute: Callable[[Any], object], subject: object) -> None:
            try:
                compute(subject)
            except (_NoValueError, UnsetError):
                pass
            except ModelError as error:
                found.extend(error.problems)

        for name in self._definitions.parameters:
            attempt(self.value, ParameterUse(name))
        for name in self._definitions.initiators:
            attempt(self.frequency, name)
        for event in self._definitions.computed_events:
            if event.probability is not None:
                law = event.probability
                if isinstance(law, Operation) and law.chain:
                    attempt(self.arguments, law)
                else:
                    attempt(self.chances, event)
        return found

    def _evaluate(self, expression: Expression, cases: Any) -> _Result:
        """`cases` masks the cases that a switch sends here; None stands for all."""
        if isinstance(expression, ParameterUse):
            return self._parameter(expression.name)
        if isinstance(expression, StateTest):
            raise _NoValueError
        if not isinstance(expression, Operation):
            return expression, None
        name, written, place, chain = expression
        if chain:
            budget = self._budget or Budget(DEFAULT_TIME_LIMIT, Memory(None))
            down, up = chain.chances(self._arguments(expression, cases), budget)
            return _unwrapped(down), _unwrapped(up)
        if name == "time":
            return self._time, None
        if name == "switch":
            return self._switch(written, cases)
        if name == "sub" and len(written) == 2 and written[0] == 1.0:
            value, complement = self._evaluate(written[1], cases)
            return 1 - value if complement is None else complement, value
        operator, arguments = OPERATORS[name], self._arguments(expression, cases)
        if operator.kind == "law":
            true, false = map(_unwrapped, operator.compute(*arguments))
            return _finite(true, name, place, cases), false
        if operator.quantile and self._draw:
            if id(expression) not in self._levels:
                self._levels[id(expression)] = expression, self._draw(expression)
            value = operator.quantile(self._levels[id(expression)][1], *arguments)
        else:
            value = operator.compute(*arguments)
        complement = -np.expm1(arguments[0]) + 0.0 if name == "exp" else None
        return _finite(_unwrapped(value), name, place, cases), complement

    def _arguments(self, operation: Operation, cases: Any) -> list[Value]:
        operator = operator_of(operation)
        expected = operator.spread(len(operation.arguments))
        assert expected is not None
        if operation.chain and any(map(self.varies, operation.arguments[:-1])):
            raise model_error(
                "a number of this Markov chain depends on the time",
                operation.place,
                "its rates must be constant; ageing can be written as a row of states",
            )
        values = []
        for written, (_, meaning, domain, *_) in zip(operation.arguments, expected, strict=True):
            value = self._evaluate(written, cases)[0]
            if domain is not ANY:
                if domain.dimension and isinstance(written, ParameterUse):
                    unit = self._definitions.units.get(written.name)
                    value = value * UNITS[unit].in_hours if unit else value
                value = self._within(value, domain, meaning, operation.place, cases)
            values.append(value)
        if operator.condition:
            holds, message = operator.condition
            if not np.all(holds(*values) | (False if cases is None else ~cases)):
                raise model_error(message, operation.place)
        return values

    def _within(self, value: Value, domain: Domain, what: str, place: Place, cases: Any) -> Value:
        lowest, highest = domain[:2]
        if cases is not None:
            value = np.where(cases, value, min(max(1.0, lowest), highest))
        wrong = first_outside(value, lowest, highest)
        if wrong is None:
            return value
        if self._draw is None or not np.ndim(value):
            raise model_error(f"the {what} is {wrong:.15g}", place, f"it must be {domain.wording}")
        inside = np.clip(value, lowest, highest)
        self.clipped[what, place] = int(np.count_nonzero(inside != value))
        return inside

    def _switch(self, written: tuple[Expression, ...], cases: Any) -> _Result:
        """Only the cases that take a branch can fail in it: it may guard a division."""
        value: Any = 0.0
        complement: Any = 1.0
        for condition, branch in zip(
            (*written[:-1:2], 1.0), (*written[1::2], written[-1]), strict=True
        ):
            holds = np.not_equal(self._evaluate(condition, cases)[0], 0)
            if cases is None and holds.ndim == 0:
                if holds:
                    return self._evaluate(branch, None)
                continue
            taken, cases = (holds, ~holds) if cases is None else (cases & holds, cases & ~holds)
            true, false = self._evaluate(branch, taken) if taken.any() else (0.0, None)
            value = np.where(taken, true, value)
            complement = np.where(taken, 1 - true if false is None else false, complement)
        return value, complement

    def _parameter(self, name: str) -> _Result:
        if name not in self._parameters:
            self._evaluate_parameters(name)
        result = self._parameters[name]
        if result is None:
            raise _NoValueError
        if isinstance(result, ModelError):
            raise type(result)(result.problems)
        return result

    def _evaluate_parameters(self, name: str) -> None:
        """Evaluates a parameter after those that it uses, without recursion: chains are long."""
        defined, known = self._definitions.parameters, self._parameters
        path, pending = list[str](), [iter([ParameterUse(name)])]
        while pending:
            for use in pending[-1]:
                if use.name not in known:
                    known[use.name] = None
                    if use.name in defined:
                        path.append(use.name)
                        pending.append(parameter_uses(defined[use.name].value))
                        break
            else:
                pending.pop()
                if path:
                    ready = path.pop()
                    try:
                        known[ready] = self._evaluate(_value_of(defined[ready]), None)
                    except ModelError as error:
                        known[ready] = error
                    except _NoValueError:
                        continue


def _value_of(parameter: Parameter) -> Expression:
    name, value, _, place, _ = parameter
    if value == UNSET:
        hint = f"give it one: --set {name}=VALUE"
        raise UnsetError([Problem(f"parameter '{name}' has no value", *place, hint)])
    return value


def _hint_for_probability(expression: Expression) -> str:
    if isinstance(expression, Operation) and expression.operator == "exp":
        return "exp(x) is e to the power x; the law of a constant failure rate is exponential(rate)"
    return "write 5% as 0.05; a failure rate goes inside exponential"


def _varies(expression: Expression, parameters: set[str]) -> bool:
    return any(
        is_mission_time(term) or (isinstance(term, ParameterUse) and term.name in parameters)
        for term in terms(expression)
    )


def first_outside(value: Value, lowest: float, highest: float) -> float | None:
    """The first number that is not within the range; NaN is within none."""
    if isinstance(value, float):
        return None if lowest <= value <= highest else value
    value = np.asarray(value)
    outside = value[~((value >= lowest) & (value <= highest))]
    return float(outside[0]) if outside.size else None


def _unwrapped(value: Any) -> Value:
    return value if isinstance(value, np.ndarray) and value.ndim else float(value)


def _finite(value: Value, operator: str, place: Place, cases: Any) -> Value:
    if cases is not None:
        value = np.where(cases, value, 0.0)
    if first_outside(value, ANY.lowest, ANY.highest) is None:
        return value
    if operator in ("add", "sub", "mul", "div"):
        raise model_error("the expression divides by zero or overflows", place)
    raise model_error(f"'{operator}' has no finite value for these arguments", place)


def is_timed(definitions: Definitions) -> bool:
    """Whether the probability of any event depends on the mission time."""
    laws = (each.probability for each in definitions.computed_events)
    return any(map(Valuation(definitions, 0.0, {}).varies, filter(None, laws)))
