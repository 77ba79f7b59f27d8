"""A model while it is being read or built, with the problems met so far."""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

from ftbdd.errors import NOWHERE, Place, Problem, suggestion
from ftbdd.model.alignments import Alignment
from ftbdd.model.attributes import Attribute, Owner
from ftbdd.model.corrections import Correction, CutSetRule, Substitution, Success
from ftbdd.model.definitions import (
    KIND_NAMES,
    CommonCauseGroup,
    Event,
    ExclusiveGroup,
    InputFile,
    Lack,
    Parameter,
)
from ftbdd.model.event_trees import EndState, EventTree, Initiator, Procedure
from ftbdd.model.expression import ParameterUse
from ftbdd.model.formula import Dynamic
from ftbdd.model.sameness import is_repeated
from ftbdd.model.ties import Dependency, Dormancy, Restriction, Tie

Definition: TypeAlias = (
    Event
    | Parameter
    | CommonCauseGroup
    | ExclusiveGroup
    | Initiator
    | EventTree
    | Procedure
    | EndState
    | Correction
    | Alignment
    | Success
    | Tie
    | Dormancy
)
_NAME_SPACES: dict[type, str] = {
    Parameter: "parameters",
    CommonCauseGroup: "groups",
    ExclusiveGroup: "exclusive_groups",
    Initiator: "initiators",
    EventTree: "event_trees",
    Procedure: "rules",
    EndState: "end_states",
    Substitution: "corrections",
    CutSetRule: "corrections",
    Alignment: "alignments",
    Success: "successes",
    Dependency: "ties",
    Restriction: "ties",
    Dormancy: "dormancies",
}
MAX_SUGGESTIONS = 20
"""A search for a near name reads all names, so only the first errors get one."""


class Draft:
    def __init__(self) -> None:
        self.events: dict[str, Event] = {}
        self.parameters: dict[str, Parameter] = {}
        self.groups: dict[str, CommonCauseGroup] = {}
        self.exclusive_groups: dict[str, ExclusiveGroup] = {}
        self.initiators: dict[str, Initiator] = {}
        self.event_trees: dict[str, EventTree] = {}
        self.rules: dict[str, Procedure] = {}
        self.end_states: dict[str, EndState] = {}
        self.corrections: dict[str, Correction] = {}
        self.alignments: dict[str, Alignment] = {}
        self.successes: dict[str, Success] = {}
        self.ties: dict[str, Tie] = {}
        self.dormancies: dict[str, Dormancy] = {}
        self.lacks: dict[str, Lack] = {}
        self.tops: dict[str, Place] = {}
        self.mission_time: float | None = None
        self.inputs: list[InputFile] = []
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []
        # Names whose definition was refused: their uses are no further error.
        self.broken: set[str] = set()
        # Set when a whole file was refused, so that any name might have been defined there.
        self.incomplete = False
        self.dynamic_gates: list[tuple[str, Dynamic]] = []
        self.attributes: dict[Owner, tuple[Place, list[Attribute]]] = {}
        self.used_parameters: set[str] = set()
        # Unused names of which a reader has warned already.
        self.known_unused: set[str] = set()
        self.omitted: set[str] = set()
        # Parameters whose unit comes from a format in which other tools convert nothing.
        self.disputed_units: set[str] = set()
        # Uses that state the unit that they expect; None for a number without dimension.
        self.expected_units: list[tuple[ParameterUse, str | None]] = []

    def error(self, message: str, place: Place = NOWHERE, hint: str | None = None) -> None:
        self.errors.append(Problem(message, *place, hint))

    def warn(self, message: str, place: Place = NOWHERE, hint: str | None = None) -> None:
        self.warnings.append(Problem(message, *place, hint))

    def undefined(self, subject: str, name: str, place: Place, known: Iterable[str]) -> None:
        if name not in self.broken and not self.incomplete:
            near = suggestion(name, known) if len(self.errors) < MAX_SUGGESTIONS else None
            hint = near or "define it, or add the file that does"
            self.error(f"{subject} is not defined", place, hint)

    def name_space(self, definition: Definition) -> dict[str, Any]:
        found: dict[str, Any] = getattr(self, _NAME_SPACES.get(type(definition), "events"))
        return found

    def name_spaces(self) -> list[dict[str, Any]]:
        return [getattr(self, each) for each in dict.fromkeys(["events", *_NAME_SPACES.values()])]

    def definitions(self) -> list[Definition]:
        return [each for space in self.name_spaces() for each in space.values()]

    def define(self, definition: Definition) -> None:
        name_space = self.name_space(definition)
        earlier = name_space.setdefault(definition.name, definition)
        if earlier is definition:
            return
        if is_repeated(earlier, definition):
            name_space[definition.name] = (
                earlier if earlier.label else earlier._replace(label=definition.label)
            )
            return
        kind, hint = KIND_NAMES[type(earlier)], "rename or remove one"
        where = f" at {earlier.place}" if earlier.place != NOWHERE else ""
        if earlier.place.file != definition.place.file:
            hint += ", or give `ftbdd risk --separate` if each file is a model of its own"
        self.error(
            f"'{definition.name}' is defined twice" + ", differently" * bool(where),
            definition.place,
            f"it is already {'an' if kind[0] in 'aei' else 'a'} {kind}{where}; {hint}",
        )

    def annotate(self, owner: Owner, attributes: list[Attribute], place: Place) -> None:
        """A definition that is repeated brings its attributes again."""
        if attributes:
            held = self.attributes.setdefault(owner, (place, []))[1]
            known = set(held)
            held += [each for each in attributes if each not in known]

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
