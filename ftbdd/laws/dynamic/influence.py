"""What a node's future depends on, and which failures at one instant need no order."""

from collections import defaultdict

from ftbdd.laws.dynamic.machine import NONE, Kind, Machine, reach

_RESTRICTIONS = Kind.SEQ, Kind.MUTEX


def wants(machine: Machine) -> list[list[int]]:
    """Beyond its inputs: pairs of a node that it needs, and one whose failure ends that need."""
    found: list[list[int]] = [[] for _ in machine.nodes]
    claimers = machine.inverse("inputs", Kind.SPARE)
    for at, node in enumerate(machine.nodes):
        if node.kind is Kind.PART and NONE not in (node.module, node.dormancy):
            found[at] += node.module, at
        for part in node.targets if node.kind is Kind.DEPENDENCY else ():
            found[part] += at, part
        for each in node.inputs if node.kind in _RESTRICTIONS else ():
            for part in machine.parts_under(each):
                found[part] += at, each
        for each, module in zip(node.inputs, node.targets, strict=False):
            if node.kind is Kind.SPARE:
                found[at] += (x for rival in claimers[each] if rival != at for x in (rival, each))
                if module != NONE:
                    found[module] += (at, module, *(node.module, at) * (node.module != NONE))
    return found


def order_matters(machine: Machine) -> list[bool]:
    """Whether a part, when a dependency fails it, may race another one to some effect."""
    sudden = {p for e in machine.nodes if e.kind is Kind.DEPENDENCY for p in e.targets}
    racing: set[int] = set()
    for entries, counts_parts in _sites(machine) if len(sudden) > 1 else ():
        reached = [some for each in entries if (some := sudden & {*machine.parts_under(each)})]
        parts = set[int]().union(*reached)
        if len(parts) > 1 and (counts_parts or len(reached) > 1):
            racing |= parts
    return [at in racing for at in range(len(machine.nodes))]


def _sites(machine: Machine) -> list[tuple[list[int], bool]]:
    """The inputs of each place where order counts, and whether it does even within one input."""
    nodes, users, sites = machine.nodes, machine.inverse("inputs"), []
    claimers, residents = machine.inverse("inputs", Kind.SPARE), defaultdict(set)
    for at, node in enumerate(nodes):
        residents[node.module].add(at)

    def rivals(gate: int) -> list[int]:
        return [rival for each in nodes[gate].inputs for rival in claimers[each]]

    def is_heard_outside(root: int, module: int) -> bool:
        """Then it matters whether the module woke before it failed."""
        inside = set(reach([root], machine.inputs))
        is_used = any(user not in inside for each in inside - {root} for user in users[each])
        return module != NONE and (is_used or not residents[module] <= inside)

    for at, node in enumerate(nodes):
        if node.kind in (Kind.PAND, Kind.POR, *_RESTRICTIONS):
            sites.append((list(node.inputs), node.kind in _RESTRICTIONS))
        elif node.kind is Kind.SPARE:
            gates = reach([at], rivals)
            if (
                gates[1:]
                or node.coin != NONE
                or any(map(is_heard_outside, node.inputs, node.targets))
            ):
                sites.append((list({each for gate in gates for each in nodes[gate].inputs}), True))
    return sites
