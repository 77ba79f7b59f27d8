"""A top's events and circuit."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ftbdd.errors import model_error
from ftbdd.logic.circuit import Circuit, substituted
from ftbdd.logic.exclusive import Groups
from ftbdd.logic.lowering import Cone, ModelLogic
from ftbdd.model.definitions import Definitions, ExclusiveGroup
from ftbdd.model.expression import Operation


class TopLogic:
    """Variable i + 1 of `circuit` is `events[i]`. The events are sorted by name.

    `groups` has the rows of the exclusive events, and `written_groups` their definitions. The
    circuit does not know of them. A `dual` is true where the top is not, over the events' absence.
    """

    def __init__(
        self, cone: Cone, written_groups: Sequence[ExclusiveGroup] = (), dual: bool = False
    ) -> None:
        self.cone, self.written_groups, self.dual = cone, written_groups, dual
        self.events = cone.events

    @cached_property
    def circuit(self) -> Circuit:
        circuit = self.cone.circuit
        if self.dual:
            nodes = range(1, circuit.variables + 1)
            circuit = substituted(circuit, {node: 2 * node + 1 for node in nodes})
            circuit.root ^= 1
        return circuit

    @cached_property
    def groups(self) -> Groups:
        """Events that the logic does not use come last in their group, where they cost nothing."""
        if not self.written_groups:
            return ()
        row_of = {event.name: row for row, event in enumerate(self.events)}
        is_used = self.circuit.is_used()
        rows = ([row_of[name] for name in group.members] for group in self.written_groups)
        return [sorted(each, key=lambda row: (not is_used[row], row)) for each in rows]

    def matters(self) -> NDArray[np.bool_]:
        """Whether the logic uses each event, or another of its group."""
        matters = self.circuit.is_used()
        for rows in self.groups:
            matters[rows] = matters[rows].any()
        return matters


def logic_under(
    logic: ModelLogic,
    tops: Sequence[str],
    constants: Mapping[str, bool],
    definitions: Definitions,
) -> TopLogic:
    """An exclusive event brings its whole group: each of them says something about the others."""
    given, exclusive_of = [*filter(None, [definitions.constraint])], definitions.exclusive_of
    cone = logic.cone(tops, constants, (), given)
    if not exclusive_of:
        return TopLogic(cone)
    for event in cone.events:
        law = event.probability
        chain = law.chain if isinstance(law, Operation) else None
        for name in filter(exclusive_of.__contains__, getattr(chain, "members", ())):
            raise model_error(
                f"'{name}' is an exclusive event, which is not supported under a dynamic gate",
                exclusive_of[name].place,
                "write the failure modes as a mutex, or as a markov block",
            )
    names = [event.name for event in cone.events if event.name in exclusive_of]
    groups = list({exclusive_of[name].members[0]: exclusive_of[name] for name in names}.values())
    members = tuple(name for group in groups for name in group.members)
    # The plant is always in some phase, so each cut set names one.
    phased = [
        each.gate
        for each in definitions.alignments.values()
        if each.event_of(each.phases[0]) in members
    ]
    if phased or len(members) > len(names):
        cone = logic.cone(tops, constants, members, given + phased)
    return TopLogic(cone, groups)
