"""Checks the graph of a network. A misspelt node would otherwise cut a path in silence."""

from collections import defaultdict

from ftbdd.errors import suggestion
from ftbdd.model.draft import Draft
from ftbdd.model.formula import Network


def check_network(draft: Draft, name: str, network: Network) -> None:
    onward, backward = defaultdict(set), defaultdict(set)
    for start, end, two_way in network.links:
        for tail, head in [(start, end), (end, start)][: 1 + two_way]:
            onward[tail].add(head)
            backward[head].add(tail)
    nodes = dict.fromkeys(node for link in network.links for node in link[:2])
    ends = network.source, network.target
    unknown = [node for node in (*ends, *network.failing_nodes) if node not in nodes]
    for node in unknown:
        hint = suggestion(node, nodes) if node in unknown[:20] else None
        draft.error(f"no link of network '{name}' touches the node '{node}'", network.place, hint)
    if network.source == network.target:
        draft.error(f"network '{name}' leads from '{network.source}' to itself", network.place)
    elif unknown:
        return
    elif network.target not in (reached := _reach(network.source, onward)):
        draft.warn(
            f"network '{name}' has no path from '{ends[0]}' to '{ends[1]}', so it is always failed",
            network.place,
            "check the nodes' names and the direction of each ->",
        )
    else:
        useful = reached & _reach(network.target, backward)
        idle = [
            node
            for node in nodes
            if node not in useful
            or (node not in ends and len((onward[node] | backward[node]) - {node}) < 2)
        ]
        if idle:
            listed = ", ".join(f"'{node}'" for node in idle[:5]) + ", ..." * (len(idle) > 5)
            draft.warn(
                f"no path of network '{name}' can pass through {listed}",
                network.place,
                "check the nodes' names and the direction of each ->",
            )


def _reach(start: str, neighbours: dict[str, set[str]]) -> set[str]:
    reached, pending = {start}, [start]
    while pending:
        new = neighbours.get(pending.pop(), set()) - reached
        reached |= new
        pending += new
    return reached
