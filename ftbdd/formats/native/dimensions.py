"""Checks that the units written inside a law's argument make a time or a rate, as it needs."""

from ftbdd.errors import Place, model_error
from ftbdd.laws.signature import Argument
from ftbdd.laws.table import LAWS
from ftbdd.model.expression import Expression, Operation
from ftbdd.model.units import CONVERSIONS, MEAN_TIME, UNITS

_POWERS = {None: 0, "time": 1, "rate": -1}
_NOUNS = {0: "a plain number", 1: "a time", -1: "a rate"}
_OF_ONE_DIMENSION = (
    *("add", "sub", "neg", "abs", "min", "max", "mean"),
    *("uniform", "loguniform", "triangular", "normal"),
)
_SCALED_BY = {"lognormal": 0, "gamma": 1}
"""The argument that gives these deviates their dimension."""
_BRACKETS = "a unit belongs to the number before it, so use brackets: (1 / 5) per_year"


def check_dimension(written: Expression, argument: Argument, place: Place) -> None:
    power, wanted = _power(written), _POWERS[argument.domain.dimension]
    if power not in (None, wanted):
        found = _NOUNS.get(power or 0, "neither a time nor a rate")
        is_sum = isinstance(written, Operation) and written.operator not in CONVERSIONS
        message = f"the {argument.meaning} must be {_NOUNS[wanted]}, but is {found}"
        other = f"write {argument.inverse}= before a mean time" if argument.inverse else None
        raise model_error(message, place, _BRACKETS if is_sum else other)


def _power(expression: Expression) -> int | None:
    """That of the hour in the expression's unit, or None if it names no unit."""
    if not isinstance(expression, Operation):
        return None
    name, arguments, place, _ = expression
    powers = list(map(_power, arguments))
    known = {power for power in powers if power is not None}
    if name in CONVERSIONS and not known:
        return _POWERS[UNITS[CONVERSIONS[name]].dimension]
    if not known or name not in (*_OF_ONE_DIMENSION, *_SCALED_BY, "mul", "div", *CONVERSIONS):
        return _without_units(expression) if known else None
    if name in ("mul", "div"):
        first, *rest = (power or 0 for power in powers)
        return first + sum(rest) * (1 if name == "mul" else -1)
    if name in _SCALED_BY and powers.count(None) == len(powers) - 1:
        return powers[_SCALED_BY[name]] or _without_units(expression)
    named = [power for power, each in zip(powers, arguments, strict=True) if each != 0.0]
    if name in _OF_ONE_DIMENSION and len(set(named)) == 1:
        return named[0]
    raise model_error(
        "these numbers do not have one kind of unit",
        place,
        "give each its unit, or put one unit after the closing bracket",
    )


def _without_units(operation: Operation) -> int | None:
    """A law has checked its own arguments. No other function can take a unit."""
    if operation.operator not in LAWS and operation.operator != MEAN_TIME:
        message = f"this argument of '{operation.operator}' can have no unit"
        raise model_error(message, operation.place, "put the unit after the closing bracket")
    return None
