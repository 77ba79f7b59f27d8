"""Formulas and laws, written in code."""

import numbers
from typing import Any

from ftbdd.analysis.settings import is_number
from ftbdd.errors import UsageError
from ftbdd.model.expression import MISSION_TIME, Expression, Operation, ParameterUse
from ftbdd.model.formula import Connective, Formula, Reference


def all_of(*inputs: Formula | str) -> Formula:
    """An AND gate. An input may be a name, defined before or after."""
    return Connective("and", tuple(map(as_formula, inputs)))


def any_of(*inputs: Formula | str) -> Formula:
    """An OR gate."""
    return Connective("or", tuple(map(as_formula, inputs)))


def atleast(k: int, *inputs: Formula | str) -> Formula:
    """True when `k` or more of the inputs are."""
    if not isinstance(k, numbers.Integral):
        raise UsageError(f"k must be a whole number, not {k!r}")
    return Connective("atleast", tuple(map(as_formula, inputs)), minimum=int(k))


def exponential(rate: Expression) -> Expression:
    """The probability of failing within the mission time, at a constant rate per hour."""
    return Operation("exponential", (as_expression(rate, "a failure rate"), MISSION_TIME))


def as_formula(given: Formula | str) -> Formula:
    if isinstance(given, str):
        return Reference(given)
    if not isinstance(given, Formula):
        raise UsageError(f"expected a formula or a name, not {type(given).__name__}")
    return given


def as_number(given: object, what: str) -> float:
    if not is_number(given):
        raise UsageError(f"{what} must be a number, not {given!r}")
    return float(given)  # type: ignore[arg-type]


def as_expression(given: object, what: str) -> Expression:
    return given if isinstance(given, Operation | ParameterUse) else as_number(given, what)


def law(name: str, /, *arguments: Any, **keywords: Any) -> Expression:
    """Any law, deviate or function of the native format, with its arguments as they stand there.

    An argument is a number, a parameter, another law, or a text such as "400 fit" or "2 * lam".

    >>> valve = law("proof_test", "400 fit", interval="1 year", coverage=0.7)
    """
    from ftbdd.formats.native.fragments import expression_in

    given = [*((None, each) for each in arguments), *keywords.items()]
    held = [each for _, each in given if isinstance(each, Operation | ParameterUse)]
    slots = iter(range(len(held)))

    def text(value: Any) -> str:
        if isinstance(value, Operation | ParameterUse):
            return f"`\0{next(slots)}`"
        if isinstance(value, str | bool):
            return f"({value})" if isinstance(value, str) else str(value)
        return repr(as_number(value, f"an argument of {name}"))

    def filled(term: Expression) -> Expression:
        if isinstance(term, Operation):
            return term._replace(arguments=tuple(map(filled, term.arguments)))
        is_slot = isinstance(term, ParameterUse) and term.name.startswith("\0")
        return held[int(term[0][1:])] if is_slot and isinstance(term, ParameterUse) else term

    texts = (f"{keyword}=" * bool(keyword) + text(value) for keyword, value in given)
    return filled(expression_in(f"{name}({', '.join(texts)})"))
