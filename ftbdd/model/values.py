"""Evaluates a model's expressions, for one case or for arrays of cases."""

import operator
from collections.abc import Mapping
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ftbdd.errors import ModelError, Place, Problem, model_error
from ftbdd.model.definitions import BasicEvent, Definitions
from ftbdd.model.expression import Expression, Operation, ParameterUse

Value: TypeAlias = float | NDArray[np.float64]

_ARITHMETIC: dict[str, Any] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": np.divide,
}


class _NoValueError(Exception):
    """A parameter is undefined or in a cycle, which the checks report by themselves."""


class Valuation:
    """The numbers of a model at a mission time, with some parameters overridden."""

    def __init__(
        self, definitions: Definitions, time: float, overrides: Mapping[str, Value]
    ) -> None:
        self._definitions = definitions
        self._time = time
        self._parameters: dict[str, Value | ModelError] = {}
        for name, parameter in definitions.parameters.items():
            try:
                self._parameters[name] = (
                    overrides[name] if name in overrides else self._value(parameter.value)
                )
            except ModelError as error:
                self._parameters[name] = error
            except _NoValueError:
                continue

    def chances(self, event: BasicEvent) -> tuple[Value, Value]:
        """The probabilities that the event has and has not occurred, each to full precision."""
        expression = event.probability
        assert expression is not None
        if isinstance(expression, float) and 0 <= expression <= 1:
            return expression, 1 - expression
        if isinstance(expression, Operation) and expression.operator == "exponential":
            exposure = self._exposure(expression)
            return -np.expm1(-exposure), np.exp(-exposure)
        probability = self._value(expression)
        wrong = first_outside(probability, 0, 1)
        if wrong is not None:
            raise model_error(
                f"the probability of '{event.name}' is {wrong:.15g}, outside [0, 1]",
                event.place,
                "write 5% as 0.05; a failure rate goes inside exponential",
            )
        return probability, 1 - probability

    def problems(self) -> list[Problem]:
        """Every value that is out of its range."""
        errors = [each for each in self._parameters.values() if isinstance(each, ModelError)]
        for event in self._definitions.events.values():
            if isinstance(event, BasicEvent) and event.probability is not None:
                try:
                    self.chances(event)
                except ModelError as error:
                    errors.append(error)
                except _NoValueError:
                    continue
        return [problem for error in errors for problem in error.problems]

    def _value(self, expression: Expression) -> Value:
        if isinstance(expression, ParameterUse):
            value = self._parameters.get(expression.name)
            if value is None:
                raise _NoValueError
            if isinstance(value, ModelError):
                raise ModelError(value.problems)
            return value
        if not isinstance(expression, Operation):
            return expression
        if expression.operator == "time":
            return self._time
        if expression.operator == "exponential":
            return -np.expm1(-self._exposure(expression))
        arguments = [self._value(argument) for argument in expression.arguments]
        if expression.operator == "neg":
            return -arguments[0]
        with np.errstate(all="ignore"):
            result: Value = reduce(_ARITHMETIC[expression.operator], arguments)
        if not np.isfinite(result).all():
            raise model_error("the expression divides by zero or overflows", expression.place)
        return result

    def _exposure(self, exponential: Operation) -> Value:
        rate, time = (self._value(argument) for argument in exponential.arguments)
        _require_non_negative(rate, "failure rate", exponential.place)
        _require_non_negative(time, "time", exponential.place)
        with np.errstate(over="ignore"):
            return rate * time


def first_outside(value: Value, lowest: float, highest: float) -> float | None:
    """The first number that is not within the range; NaN is within none."""
    if isinstance(value, float):
        return None if lowest <= value <= highest else value
    outside = value[~((value >= lowest) & (value <= highest))]
    return float(outside[0]) if outside.size else None


def _require_non_negative(value: Value, what: str, place: Place) -> None:
    wrong = first_outside(value, 0, 1e300)
    if wrong is not None:
        raise model_error(f"the {what} is {wrong:.15g}", place, "it must be finite, and 0 or more")
