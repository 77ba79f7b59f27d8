"""Common-cause groups in an analysis: members that are set, and rows of the importance table."""

from collections import ChainMap
from collections.abc import Collection, Iterator

from ftbdd.expansion.common_cause import causes_of
from ftbdd.model.definitions import BasicEvent, CommonCauseGroup, Definitions, Event, Gate


def members_among(definitions: Definitions, names: Collection[str]) -> frozenset[str]:
    grouped = (name for name in names if name in definitions.group_of)
    return frozenset(name for name in grouped if isinstance(definitions.events[name], Gate))


def with_members_apart(definitions: Definitions, members: frozenset[str]) -> Definitions:
    """The members become independent events, to be given values. The other members keep theirs."""
    if not members:
        return definitions
    gates = (definitions.events[member] for member in members)
    apart: dict[str, Event] = {
        gate.name: BasicEvent(gate.name, None, gate.label, gate.place) for gate in gates
    }
    # A copy of all events for each of many tops would take quadratic time.
    return definitions._replace(events=ChainMap(apart, definitions.events))  # type: ignore[arg-type]


def event_sets(definitions: Definitions, present: Collection[str]) -> dict[str, list[str]]:
    """The events behind each member that is under a top, and behind each group as a whole."""
    sets = {}
    met = {definitions.group_of[name] for name in present if name in definitions.group_of}
    # Where paths or phases change a group's probabilities, it is no longer one set of events.
    met -= {definitions.group_of.get(each.original) for each in definitions.versions.values()}
    for group in (definitions.groups[name] for name in sorted(met)):
        members = []
        for member in group.members:
            causes = causes_of(definitions, [member])
            # The first cause is the member's own, so it is present only where the member is.
            if causes and causes[0] in present:
                sets[member] = causes
                members.append(member)
        if members:
            sets[_row_name(definitions, group)] = causes_of(definitions, members)
    return sets


def row_labels(definitions: Definitions) -> Iterator[tuple[str, str]]:
    for group in definitions.groups.values():
        whole = (
            f"{group.label} (the whole group)" if group.label else "The whole common-cause group"
        )
        yield _row_name(definitions, group), whole
        for member in group.members:
            yield member, definitions.events[member].label or f"Member of {group.name}"


def _row_name(definitions: Definitions, group: CommonCauseGroup) -> str:
    return f"{group.name}[any]" if group.name in definitions.events else group.name
