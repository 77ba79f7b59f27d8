"""Cuts a tree into sheets of a bounded size. Each gate is drawn once, and transfers lead to it."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ftbdd.reports.drawing.outline import Input, Key, Node, Outline

TALLEST_STACK = 4
"""Events and transfers under one gate stand in stacks, which keeps a sheet narrow."""


@dataclass(eq=False)
class Box:
    """One place of a node on a sheet. A gate without `children` is a transfer."""

    input: Input
    node: Node
    depth: int
    children: list["Box"] = field(default_factory=list)

    @property
    def is_transfer(self) -> bool:
        return bool(self.node.inputs) and not self.children

    def walk(self) -> Iterator["Box"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def columns(self, stack: int) -> int:
        gates = [child.columns(stack) for child in self.children if child.children]
        return max(1, sum(gates) + math.ceil((len(self.children) - len(gates)) / stack))


class Sheets(NamedTuple):
    """`homes` has the number, from 1, of the sheet where a gate is drawn, and `sources` those
    of the sheets with a transfer to it. `whole` is false if some gates are on no sheet."""

    roots: list[Box]
    columns: int
    homes: dict[Key, int]
    sources: dict[Key, dict[int, None]]
    whole: bool


def cut_into_sheets(
    outline: Outline, tops: Iterable[str], columns: int, levels: int, most_boxes: float = math.inf
) -> Sheets:
    """Breadth first, so that it is the lowest gates that `most_boxes` leaves out."""
    waiting: deque[Key] = deque(tops)
    heads = set(waiting)
    widest = TALLEST_STACK * (columns - 2)
    sheets = Sheets([], columns, {}, {}, True)

    def box(place: Input, depth: int) -> Box:
        return Box(place, outline.part(place.key, widest), depth)

    while waiting:
        key = waiting.popleft()
        if key in sheets.homes:
            continue
        if most_boxes <= 0:
            return sheets._replace(whole=False)
        root, number = box(Input(key), 0), len(sheets.roots) + 1
        sheets.roots.append(root)
        sheets.homes[key] = number
        root.children = [box(each, 1) for each in root.node.inputs]
        used = root.columns(TALLEST_STACK)
        parents = deque([root])
        while parents:
            parent = parents.popleft()
            stacked = len(parent.children)
            most_boxes -= stacked
            for child in parent.children:
                below, key = len(child.node.inputs), child.input.key
                if not below:
                    continue
                more = _stacks(below) + _stacks(stacked - 1) - _stacks(stacked)
                fits = used + more <= columns and child.depth < levels
                if fits and key not in sheets.homes and key not in heads:
                    child.children = [box(each, child.depth + 1) for each in child.node.inputs]
                    sheets.homes[key] = number
                    used, stacked = used + more, stacked - 1
                    parents.append(child)
                else:
                    sheets.sources.setdefault(key, {})[number] = None
                    waiting.append(key)
    return sheets


def _stacks(boxes: int) -> int:
    return math.ceil(boxes / TALLEST_STACK)
