"""Numeric expressions: parameters, the mission time, arithmetic and failure laws."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from ftbdd.errors import NOWHERE, Place


class ParameterUse(NamedTuple):
    name: str
    place: Place = NOWHERE


class Operation(NamedTuple):
    """An operator of `ARITY` applied to its arguments."""

    operator: str
    arguments: tuple["Expression", ...] = ()
    place: Place = NOWHERE


Expression: TypeAlias = float | ParameterUse | Operation

MISSION_TIME = Operation("time")

ARITY: dict[str, int | None] = {
    "time": 0,
    "neg": 1,
    "add": None,
    "sub": None,
    "mul": None,
    "div": None,
    "exponential": 2,
}
"""The number of arguments of each operator; None stands for one or more."""


def parameter_uses(expression: Expression | None) -> Iterator[ParameterUse]:
    pending = [expression]
    while pending:
        part = pending.pop()
        if isinstance(part, ParameterUse):
            yield part
        elif isinstance(part, Operation):
            pending += part.arguments[::-1]
