"""Joins tops of separate models, in which basic events of one name are one event."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ftbdd.analysis.top_logic import TopLogic
from ftbdd.engines.arrays import Floats
from ftbdd.errors import model_error
from ftbdd.logic.circuit import Circuit
from ftbdd.model.definitions import BasicEvent


class _JoinedCone(NamedTuple):
    events: list[BasicEvent]
    circuit: Circuit


def joined_logic(parts: Sequence[TopLogic]) -> TopLogic:
    by_name = {event.name: event for part in parts for event in part.events}
    literal = {name: 2 * row + 2 for row, name in enumerate(sorted(by_name))}
    circuit = Circuit(len(literal), any(part.circuit.has_network for part in parts))
    roots = []
    for part in parts:
        nodes, own = range(1, len(part.events) + 1), (literal[each.name] for each in part.events)
        roots += part.circuit.copy_into(circuit, [part.circuit.root], nodes, own)
    circuit.root = circuit.any_of(roots)
    groups = {group.members: group for part in parts for group in part.written_groups}
    cone = _JoinedCone([by_name[name] for name in literal], circuit)
    return TopLogic(cone, list(groups.values()))  # type: ignore[arg-type]


def joined_point(
    events: Sequence[BasicEvent],
    parts: Sequence[tuple[Sequence[BasicEvent], tuple[Floats, Floats]]],
) -> tuple[Floats, Floats]:
    row_of = {event.name: row for row, event in enumerate(events)}
    true, false = np.full((2, len(events), 1), np.nan)
    for own, point in parts:
        rows = [row_of[each.name] for each in own]
        for index in np.flatnonzero(abs(true[rows] - point[0]) > 1e-12 * point[0]).tolist():
            name, place = own[index].name, own[index].place
            message = f"'{name}' has two probabilities in the files of one initiator"
            raise model_error(message, place, "rename it, or its functional event, in one of them")
        true[rows], false[rows] = point
    return true, false
