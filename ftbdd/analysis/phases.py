"""The phases of a model, as results name them."""

from typing import NamedTuple

from ftbdd.model.definitions import Definitions


class NamedPhase(NamedTuple):
    name: str
    fraction: float
    event: str


def phases_of(definitions: Definitions) -> list[NamedPhase]:
    """With several alignments, a phase goes by the name of its event."""
    is_alone = len(definitions.alignments) == 1
    return [
        NamedPhase(phase.name if is_alone else event, phase.fraction, event)
        for alignment in definitions.alignments.values()
        for phase in alignment.phases
        for event in [alignment.event_of(phase)]
    ]
