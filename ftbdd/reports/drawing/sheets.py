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

    @property
    def is_home(self) -> bool:
        """A named gate is drawn here."""
        return isinstance(self.input.key, str) and bool(self.children)

    def walk(self) -> Iterator["Box"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def columns(self, stack: int) -> int:
        gates = [child.columns(stack) for child in self.children if child.children]
        return max(1, sum(gates) + math.ceil((len(self.children) - len(gates)) / stack))


class Sheets(NamedTuple):
    """`homes` has the number, from 1, of the sheet where a gate is drawn, and `sources` those
    of the sheets with a transfer to it. `whole` is false if some gates are on no sheet.
    `repeated` has the basic events that stand in several places."""

    roots: list[Box]
    homes: dict[Key, int]
    sources: dict[Key, dict[int, None]]
    whole: bool
    repeated: set[Key]

    def symbol_of(self, box: Box) -> str:
        is_repeated = box.input.key in self.repeated and box.node.symbol == "basic"
        return "repeated" if is_repeated else box.node.symbol


def cut_into_sheets(
    outline: Outline, tops: Iterable[str], columns: int, levels: int, most_boxes: float = math.inf
) -> Sheets:
    """Breadth first, so that it is the lowest gates that `most_boxes` leaves out."""
    waiting: deque[Key] = deque(tops)
    cutter = _Cutter(outline, set(waiting), columns, levels)
    sheets = Sheets([], cutter.homes, {}, True, set())
    drawn: set[Key] = set()
    while waiting:
        key = waiting.popleft()
        if key in sheets.homes:
            continue
        if most_boxes <= 0:
            return sheets._replace(whole=False)
        number = len(sheets.roots) + 1
        sheets.roots.append(cutter.sheet(key, number))
        for box in sheets.roots[-1].walk():
            most_boxes -= 1
            if box.is_transfer:
                sheets.sources.setdefault(box.input.key, {})[number] = None
                waiting.append(box.input.key)
            elif box.node.symbol in ("basic", "undeveloped"):
                (sheets.repeated if box.input.key in drawn else drawn).add(box.input.key)
    return sheets


class _Cutter:
    """A branch that fits on a sheet is never split, so that few sheets are nearly empty."""

    def __init__(self, outline: Outline, heads: set[Key], columns: int, levels: int) -> None:
        self._outline, self._heads = outline, heads
        self._columns, self._levels = columns, levels
        self.homes: dict[Key, int] = {}

    def sheet(self, key: Key, number: int) -> Box:
        root = self._box(Input(key), 0)
        self._open(root)
        self.homes[key] = number
        used = root.columns(TALLEST_STACK)
        parents = deque([root])
        while parents:
            parent = parents.popleft()
            stacked = len(parent.children)
            for child in parent.children:
                if not self._is_free(child) or child.depth >= self._levels:
                    continue
                branch: set[Key] = set()
                deepest = self._open_branch(child, child.depth + self._levels, branch)
                if deepest is None:
                    branch = {child.input.key}
                    self._open(child)
                more = child.columns(TALLEST_STACK) + _stacks(stacked - 1) - _stacks(stacked)
                if used + more > self._columns or (deepest or 0) > self._levels:
                    child.children = []
                    continue
                self.homes.update(dict.fromkeys(branch, number))
                used, stacked = used + more, stacked - 1
                if deepest is None:
                    parents.append(child)
        return root

    def _open_branch(self, box: Box, last_level: int, opened: set[Key]) -> int | None:
        """The depth that the whole branch reaches, or None if no sheet would hold it."""
        if box.depth >= last_level:
            return None
        self._open(box)
        opened.add(box.input.key)
        deepest = box.depth + 1
        for child in box.children:
            if self._is_free(child) and child.input.key not in opened:
                depth = self._open_branch(child, last_level, opened)
                if depth is None or box.columns(TALLEST_STACK) > self._columns:
                    return None
                deepest = max(deepest, depth)
        return deepest

    def _is_free(self, box: Box) -> bool:
        key = box.input.key
        return bool(box.node.inputs) and key not in self.homes and key not in self._heads

    def _open(self, box: Box) -> None:
        box.children = [self._box(each, box.depth + 1) for each in box.node.inputs]

    def _box(self, place: Input, depth: int) -> Box:
        widest = TALLEST_STACK * (self._columns - 2)
        return Box(place, self._outline.part(place.key, widest), depth)


def _stacks(boxes: int) -> int:
    return math.ceil(boxes / TALLEST_STACK)
