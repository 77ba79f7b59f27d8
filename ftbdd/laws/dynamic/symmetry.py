"""Finds the inputs of a gate that can change places, with all that only they lead to."""

from collections import defaultdict
from collections.abc import Mapping

from ftbdd.laws.dynamic.machine import NONE, Kind, Machine, Node, reach

_LARGEST = 3000
"""The search takes time in the square of the nodes."""


def symmetries(machine: Machine) -> list[list[list[int]]]:
    """Groups of blocks, the smallest first. Exchanging two blocks of a group, node for node, gives
    the same machine: each is checked, since equal shape is not enough."""
    if len(machine.nodes) > _LARGEST:
        return []
    search, groups = _Search(machine), []
    for node in machine.nodes:
        alike = defaultdict(list)
        for each in dict.fromkeys(node.inputs) if node.kind is Kind.VOTE else ():
            alike[search.shapes[each]].append(each)
        for heads in (heads for heads in alike.values() if heads[1:]):
            found: list[list[list[int]]] = []
            for block in map(search.block, heads):
                group = next((g for g in found if search.can_swap(g[0], block)), None)
                found.append([block]) if group is None else group.append(block)
            groups += [group for group in found if group[1:]]
    return _nested(groups)[::-1]


def _nested(groups: list[list[list[int]]]) -> list[list[list[int]]]:
    """The largest first, without any that overlaps another: its twins would be counted twice."""
    kept: list[list[list[int]]] = []
    innermost: dict[int, tuple[int, int]] = {}
    for group in sorted(groups, key=lambda each: (-len(each[0]), -len(each))):
        if len({innermost.get(node) for block in group for node in block}) == 1:
            innermost |= {node: (len(kept), at) for at, block in enumerate(group) for node in block}
            kept.append(group)
    return kept


class _Search:
    def __init__(self, machine: Machine) -> None:
        self._nodes, self._root = machine
        self.shapes: list[int] = []
        known: dict[Node, int] = {}
        for node in self._nodes:
            below = [self.shapes[each] for each in node.inputs]
            inputs = tuple(sorted(below) if node.kind is Kind.VOTE else below)
            shape = node._replace(inputs=inputs, module=NONE, targets=())
            self.shapes.append(known.setdefault(shape, len(known)))
        over = machine.inverse("inputs", Kind.SEQ, Kind.MUTEX)
        causes = machine.inverse("targets", Kind.DEPENDENCY)
        self._below = [
            [
                *(
                    sorted(e.inputs, key=self.shapes.__getitem__)
                    if e.kind is Kind.VOTE
                    else e.inputs
                ),
                *(module for module in e.targets if e.kind is Kind.SPARE and module != NONE),
                *causes[at],
                *over[at],
            ]
            for at, e in enumerate(self._nodes)
        ]
        self._naming = list(zip(machine.inverse("inputs"), machine.inverse("targets"), strict=True))
        self._residents = defaultdict(list)
        for at, node in enumerate(self._nodes):
            self._residents[node.module].append(at)

    def block(self, head: int) -> list[int]:
        if not self._below[head]:
            return [head]
        others = set(reach([self._root], lambda at: () if at == head else self._below[at]))
        return reach([head], lambda at: (each for each in self._below[at] if each not in others))

    def can_swap(self, first: list[int], second: list[int]) -> bool:
        swap = dict(zip(first + second, second + first, strict=True))
        if len(first) != len(second) or len(swap) < 2 * len(first) or self._root in swap:
            return False
        touched = {user for at in swap for some in self._naming[at] for user in some}
        touched.update(swap, *(self._residents[at] for at in swap))
        return all(
            _image(self._nodes[at], swap) == _image(self._nodes[swap.get(at, at)], {})
            for at in touched
        )


def _image(node: Node, swap: Mapping[int, int]) -> Node:
    inputs, targets = (
        [swap.get(each, each) for each in some] for some in (node.inputs, node.targets)
    )
    return node._replace(
        inputs=tuple(sorted(inputs) if node.kind in (Kind.VOTE, Kind.MUTEX) else inputs),
        targets=tuple(sorted(targets) if node.kind is Kind.DEPENDENCY else targets),
        module=swap.get(node.module, node.module),
    )
