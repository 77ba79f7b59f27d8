"""The named things of a model, and the checked whole."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from ftbdd.errors import NOWHERE, Place, Problem
from ftbdd.model.expression import Expression
from ftbdd.model.formula import Formula

DEFAULT_MISSION_TIME = 8760.0


class Gate(NamedTuple):
    name: str
    formula: Formula
    label: str | None = None
    place: Place = NOWHERE


class BasicEvent(NamedTuple):
    name: str
    probability: Expression | None
    label: str | None = None
    place: Place = NOWHERE


class HouseEvent(NamedTuple):
    name: str
    value: bool
    label: str | None = None
    place: Place = NOWHERE


class Parameter(NamedTuple):
    name: str
    value: Expression
    label: str | None = None
    place: Place = NOWHERE


Event: TypeAlias = Gate | BasicEvent | HouseEvent

KIND_NAMES: dict[type, str] = {
    Gate: "gate",
    BasicEvent: "basic event",
    HouseEvent: "house event",
    Parameter: "parameter",
}


class InputFile(NamedTuple):
    file: str
    sha256: str


class Definitions(NamedTuple):
    """A checked model: every name is defined and nothing depends on itself.

    Events share one name space, and parameters have another. A parameter comes after those
    that it uses.
    """

    events: Mapping[str, Event]
    parameters: Mapping[str, Parameter]
    tops: tuple[str, ...]
    mission_time: float
    inputs: tuple[InputFile, ...]
    warnings: tuple[Problem, ...]
