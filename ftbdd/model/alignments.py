"""The configurations in which a plant spends its time."""

from typing import NamedTuple

from ftbdd.errors import NOWHERE, Place
from ftbdd.model.event_trees import Setting


class Phase(NamedTuple):
    name: str
    fraction: float
    settings: tuple[Setting, ...]
    label: str | None = None
    place: Place = NOWHERE


class Alignment(NamedTuple):
    name: str
    phases: tuple[Phase, ...]
    label: str | None = None
    place: Place = NOWHERE

    @property
    def gate(self) -> str:
        """The name of the gate that says that the plant is in one of the phases."""
        return f"{self.name}[]"

    def event_of(self, phase: Phase) -> str:
        """The name of the event that the plant is in this phase."""
        return f"{self.name}[{phase.name}]"
