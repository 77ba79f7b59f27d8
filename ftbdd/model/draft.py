"""A model while it is being read or built, with the problems met so far."""

import math

from ftbdd.errors import NOWHERE, Place, Problem
from ftbdd.model.definitions import KIND_NAMES, Event, InputFile, Parameter


class Draft:
    def __init__(self) -> None:
        self.events: dict[str, Event] = {}
        self.parameters: dict[str, Parameter] = {}
        self.tops: dict[str, Place] = {}
        self.mission_time: float | None = None
        self.inputs: list[InputFile] = []
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        # Names whose definition was refused: their uses are no further error.
        self.broken: set[str] = set()
        # Set when a whole file was refused, so that any name might have been defined there.
        self.incomplete = False

    def error(self, message: str, place: Place = NOWHERE, hint: str | None = None) -> None:
        self.errors.append(Problem(message, *place, hint))

    def warn(self, message: str, place: Place = NOWHERE, hint: str | None = None) -> None:
        self.warnings.append(Problem(message, *place, hint))

    def define(self, definition: Event | Parameter) -> None:
        earlier: Event | Parameter
        if isinstance(definition, Parameter):
            earlier = self.parameters.setdefault(definition.name, definition)
        else:
            earlier = self.events.setdefault(definition.name, definition)
        if earlier is not definition:
            where = f" at {earlier.place}" if earlier.place != NOWHERE else ""
            self.error(
                f"'{definition.name}' is defined twice",
                definition.place,
                f"it is already a {KIND_NAMES[type(earlier)]}{where}; rename or remove one",
            )

    def set_mission_time(self, hours: float, place: Place = NOWHERE) -> None:
        if not 0 <= hours < math.inf:
            self.error(f"the mission time is {hours:g}", place, "give hours, 0 or more")
        elif self.mission_time not in (None, hours):
            self.error(
                f"the mission time is given twice: {self.mission_time:g} and {hours:g}",
                place,
                "keep one",
            )
        else:
            self.mission_time = hours
