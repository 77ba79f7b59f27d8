"""Turns a network into gates, without listing its paths.

Nodes are taken out one by one, as in Gaussian elimination: when v goes, each i gains a link to
each j that works if i to v, v itself and v to j do. That is exact with loops and shared causes,
and takes a number of gates that is polynomial in the number of nodes.
"""

import heapq
from collections import defaultdict

from ftbdd.logic.circuit import FALSE, Circuit
from ftbdd.model.formula import Network


def disconnection(circuit: Circuit, network: Network, failures: list[int]) -> int:
    """The literal of the network's failure, from those of its inputs."""
    source, target = network.source, network.target
    works: dict[str, dict[str, int]] = defaultdict(dict)
    neighbours: dict[str, set[str]] = defaultdict(set)

    def join(start: str, end: str, literal: int) -> None:
        if start != end:
            works[start][end] = circuit.any_of((works[start].get(end, FALSE), literal))
            neighbours[start].add(end)
            neighbours[end].add(start)

    for (start, end, two_way), failure in zip(network.links, failures, strict=False):
        join(start, end, failure ^ 1)
        if two_way:
            join(end, start, failure ^ 1)
    node_failure = dict(zip(network.failing_nodes, failures[len(network.links) :], strict=True))
    rank = _sweep(source, neighbours)

    def urgency(node: str) -> tuple[bool, int, str]:
        # Chains go first, since they add no link; then a front moves away from the source.
        return len(neighbours[node]) > 2, rank[node], node

    queue = [urgency(node) for node in rank if node not in (source, target)]
    heapq.heapify(queue)
    while queue:
        node = heapq.heappop(queue)[-1]
        if node not in neighbours:
            continue
        node_works = node_failure.get(node, FALSE) ^ 1
        around = sorted(neighbours.pop(node), key=rank.__getitem__)
        for start in around:
            neighbours[start].discard(node)
            arrives = works[start].pop(node, None)
            if arrives is None or start == target:
                continue
            for end, leaves in works[node].items():
                if end not in (start, source):
                    join(start, end, circuit.all_of((arrives, node_works, leaves)))
        for other in around:
            if other not in (source, target):
                heapq.heappush(queue, urgency(other))
    ends_fail = [node_failure.get(end, FALSE) for end in (source, target)]
    return circuit.any_of([works[source].get(target, FALSE) ^ 1, *ends_fail])


def _sweep(source: str, neighbours: dict[str, set[str]]) -> dict[str, int]:
    """Numbers the nodes breadth first, those with few links first (Cuthill and McKee, 1969)."""
    order, rank = [source], {source: 0}
    for node in order:
        new = (each for each in neighbours[node] if each not in rank)
        for each in sorted(new, key=lambda each: (len(neighbours[each]), each)):
            rank[each] = len(order)
            order.append(each)
    return rank
