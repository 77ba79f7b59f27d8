"""Says what waits, and with which member of a standby gate it wakes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ftbdd.expansion.dynamic.web import Key, Web, standby_gates
from ftbdd.laws.dynamic.machine import reach
from ftbdd.model.formula import Dynamic


def own_homes(web: Web, keys: Sequence[Key]) -> dict[Key, list[Key]]:
    """The members that each key waits with: those that it lies under, short of a standby gate."""
    gates, homes = standby_gates(keys), defaultdict(list)
    for member in _members(web, gates):
        for key in reach([member], lambda at: () if standby_gates([at]) else web.inputs(at)):
            homes[key].append(member)
    return _asleep(web, gates, homes)


def storm_homes(
    web: Web, keys: Sequence[Key], parts: Mapping[Key, Key | None]
) -> dict[Key, list[Key]]:
    """For Storm, all of a connected part waits with its member, unless that part holds a top."""
    gates, members = standby_gates(keys), defaultdict(list)

    def part_of(key: Key) -> Key | None:
        """What a dependency has made goes with what it was made from."""
        origin = key[:-1] if isinstance(key, str) else next(iter(web.inputs(key)), key)
        return parts[key] if key in parts else parts.get(origin)

    for member in _members(web, gates):
        members[part_of(member)].append(member)
    members.pop(None, None)
    found = {key: members[part] for key in keys if (part := part_of(key)) in members}
    return _asleep(web, gates, found)


def _members(web: Web, gates: Sequence[Dynamic]) -> dict[Key, None]:
    return dict.fromkeys(member for gate in gates for member in web.members(gate))


def _asleep(
    web: Web, gates: Sequence[Dynamic], homes: Mapping[Key, list[Key]]
) -> dict[Key, list[Key]]:
    """Without what is in use from the start, as the first member of a gate that is."""
    active: set[Key] = set()
    count = -1
    while count < (count := len(active)):
        for gate in reversed(gates):
            if gate not in homes or not active.isdisjoint(homes[gate]):
                active.add(web.members(gate)[0])
    return {key: some for key, some in homes.items() if active.isdisjoint(some)}
