"""Numeric expressions: parameters, the mission time, arithmetic, laws and random deviates."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ftbdd.errors import NOWHERE, Place

if TYPE_CHECKING:
    from ftbdd.laws.chain import Chain
    from ftbdd.laws.dynamic.law import DynamicChain

MAX_EXPRESSION_NESTING = 100


class ParameterUse(NamedTuple):
    name: str
    place: Place = NOWHERE


class Operation(NamedTuple):
    """An entry of `operators.OPERATORS` applied to all its arguments, defaults filled in.

    The law "markov" is no such entry: its `chain` says what its arguments are.
    """

    operator: str
    arguments: tuple["Expression", ...] = ()
    place: Place = NOWHERE
    chain: "Chain | DynamicChain | None" = None

    def __repr__(self) -> str:
        shown = (each.name if isinstance(each, ParameterUse) else repr(each) for each in self[1])
        return f"{self.operator}({', '.join(shown)})"


class StateTest(NamedTuple):
    """In an event tree, 1 if a functional event is in a state, else 0.

    Without a state, it tests whether the initiator has this name.
    """

    name: str
    state: str | None
    place: Place = NOWHERE


Expression: TypeAlias = float | ParameterUse | Operation | StateTest

MISSION_TIME = Operation("time")
UNSET = Operation("unset")
"""The value of a parameter that each analysis must set."""


def terms(expression: Expression | None) -> Iterator[Expression]:
    """The expression and all that it holds, from left to right."""
    pending = [] if expression is None else [expression]
    while pending:
        term = pending.pop()
        yield term
        if isinstance(term, Operation):
            pending += term.arguments[::-1]


def parameter_uses(expression: Expression | None) -> Iterator[ParameterUse]:
    return (term for term in terms(expression) if isinstance(term, ParameterUse))


def is_mission_time(expression: Expression) -> bool:
    return isinstance(expression, Operation) and expression.operator == "time"
