"""Variable orders. A diagram's size can differ a thousandfold between them, and none always wins.

Each order lists a circuit's variables from the top of the diagram down.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ftbdd.logic.circuit import Circuit
from ftbdd.logic.neighbourhoods import Neighbourhoods

_MAX_NODES_FOR_SUPPORTS = 10_000
"""Supports are bit sets, whose total size grows as the square of the circuit's."""
_MAX_INPUTS_TO_RANK_AGAIN = 64


def most_influential_first(circuit: Circuit) -> list[int]:
    """Depth first. The root's weight flows down in equal shares, and heavy inputs go first."""
    influence = [0.0] * len(circuit)
    influence[circuit.root >> 1] = 1.0
    for node in reversed(circuit.gates()):
        share = influence[node] / len(circuit.inputs[node])
        for literal in circuit.inputs[node]:
            influence[literal >> 1] += share
    size = _unfolded_sizes(circuit)
    return _depth_first(circuit, lambda node: (-influence[node], size[node]))


def largest_first(circuit: Circuit) -> list[int]:
    size, uses = _unfolded_sizes(circuit), circuit.use_counts()
    return _depth_first(circuit, lambda node: (-size[node], -uses[node]))


def smallest_first(circuit: Circuit) -> list[int]:
    size, uses = _unfolded_sizes(circuit), circuit.use_counts()
    return _depth_first(circuit, lambda node: (size[node], -uses[node]))


def most_placed_first(circuit: Circuit) -> list[int]:
    """Depth first, always into the input with the largest share of its variables placed."""
    return _adaptive(circuit, lambda new, total: (new / total, -total)) or largest_first(circuit)


def fewest_new_first(circuit: Circuit) -> list[int]:
    """Depth first, always into the input that brings the fewest new variables."""
    return _adaptive(circuit, lambda new, total: (new, 0)) or smallest_first(circuit)


def by_attraction(circuit: Circuit) -> list[int]:
    """FORCE (Aloul, Markov and Sakallah, 2003): each gate pulls its inputs together."""
    order, gates = largest_first(circuit), circuit.gates()
    start = [0.0] * len(circuit)
    for place, variable in enumerate(order):
        start[variable] = place
    members: list[int] = []
    for node in gates:
        children = [literal >> 1 for literal in circuit.inputs[node]]
        start[node] = sum([start[child] for child in children]) / len(children)
        members += (node, *children)
    sizes = np.array([len(circuit.inputs[node]) + 1 for node in gates])
    nodes, groups = np.array(members), np.repeat(np.arange(len(gates)), sizes)
    degrees = np.maximum(1, np.bincount(nodes, minlength=len(circuit)))
    position = np.array(start)
    for _ in range(60):
        centres = np.bincount(groups, position[nodes]) / sizes
        pulled = np.bincount(nodes, centres[groups], len(circuit)) / degrees
        position[np.argsort(pulled, kind="stable")] = np.arange(len(circuit))
    return sorted(order, key=position.tolist().__getitem__)


ORDERS = (most_influential_first, most_placed_first, by_attraction, fewest_new_first, largest_first)


def _unfolded_sizes(circuit: Circuit) -> list[float]:
    """The number of leaves that each node would have as a tree."""
    size = [1.0] * len(circuit)
    for node in range(circuit.variables + 1, len(circuit)):
        size[node] = sum([size[literal >> 1] for literal in circuit.inputs[node]])
    return size


def _depth_first(circuit: Circuit, rank: Callable[[int], Any]) -> list[int]:
    order, seen, pending = [], {0}, [circuit.root >> 1]
    neighbourhoods = Neighbourhoods(circuit)
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            if inputs := circuit.inputs[node]:
                pending += neighbourhoods.sorted([literal >> 1 for literal in inputs], rank)[::-1]
            else:
                order.append(node)
    return order


def _adaptive(circuit: Circuit, rank: Callable[[int, int], tuple[float, int]]) -> list[int] | None:
    """Depth first, ranking inputs by how many of their variables are new, and of how many."""
    if len(circuit) > _MAX_NODES_FOR_SUPPORTS:
        return None
    uses = circuit.use_counts()
    support = [1 << node if node <= circuit.variables else 0 for node in range(len(circuit))]
    for node in range(circuit.variables + 1, len(circuit)):
        for literal in circuit.inputs[node]:
            support[node] |= support[literal >> 1]
    total = [each.bit_count() for each in support]
    unplaced = support[circuit.root >> 1]

    def current_rank(node: int) -> tuple[tuple[float, int], int]:
        return rank((support[node] & unplaced).bit_count(), total[node]), -uses[node]

    order, seen, path = [], set(), [[circuit.root >> 1]]
    neighbourhoods = Neighbourhoods(circuit)
    while path:
        choices = path[-1]
        if not choices:
            path.pop()
            continue
        if len(choices) <= _MAX_INPUTS_TO_RANK_AGAIN:
            choices.sort(key=current_rank)
        node = choices.pop(0)
        if node in seen:
            continue
        seen.add(node)
        if inputs := circuit.inputs[node]:
            children = [literal >> 1 for literal in inputs if literal >> 1 not in seen]
            path.append(neighbourhoods.sorted(children, current_rank))
        else:
            order.append(node)
            unplaced ^= 1 << node
    return order
