"""A dynamic part of a tree, without names. A number is a position among the law's arguments."""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")

NONE, COLD = -1, -2
"""No node or number; as a dormancy, these are 1 and 0."""


class Kind(IntEnum):
    """The kernels have these numbers too, in `_kinds.pxd`."""

    PART = 0
    VOTE = 1
    PAND = 2
    POR = 3
    SPARE = 4
    MODULE = 5
    DEPENDENCY = 6
    SEQ = 7
    MUTEX = 8


class Life(IntEnum):
    """How a part wears out. Only stages have a chain."""

    STAGES = 0
    WEIBULL = 1
    LOGNORMAL = 2
    COX = 3
    BRANCHES = 4


class Node(NamedTuple):
    """A part or a spare gate waits while its `module` sleeps. `coin` is the probability that a
    switch works, or that a dependency passes a failure on.

    `targets` are a dependency's parts, or the module of each input of a spare gate. A dependency
    without an input acts at the start. `mending` is a part's repair rate, test interval and first
    test.
    """

    kind: Kind
    inputs: tuple[int, ...] = ()
    needs: int = 0
    is_strict: bool = False
    coin: int = NONE
    module: int = NONE
    dormancy: int = NONE
    targets: tuple[int, ...] = ()
    life: Life = Life.STAGES
    numbers: tuple[int, ...] = ()
    mending: tuple[int, int, int] = NONE, NONE, NONE


class Machine(NamedTuple):
    """Each node comes after its inputs."""

    nodes: tuple[Node, ...]
    root: int

    def column(self, field: str) -> NDArray[np.int32]:
        return np.array([getattr(each, field) for each in self.nodes], np.int32)

    def inverse(self, field: str, *kinds: Kind) -> list[list[int]]:
        """For each node, those of these kinds, or of any, that have it in this field."""
        found: list[list[int]] = [[] for _ in self.nodes]
        for at, node in enumerate(self.nodes):
            for each in dict.fromkeys(getattr(node, field)) if node.kind in (kinds or Kind) else ():
                if each >= 0:
                    found[each].append(at)
        return found

    def parts_under(self, node: int) -> list[int]:
        return [at for at in reach([node], self.inputs) if self.nodes[at].kind is Kind.PART]

    def inputs(self, node: int) -> tuple[int, ...]:
        return self.nodes[node].inputs


def reach(starts: Iterable[T], following: Callable[[T], Iterable[T]]) -> list[T]:
    """In the order in which they are met."""
    met = dict.fromkeys(starts)
    pending = list(met)
    for node in pending:
        for each in following(node):
            if each not in met:
                met[each] = None
                pending.append(each)
    return pending


def in_rows(lists: Sequence[Sequence[int]]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Where each list starts, and all their items."""
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int32)
    return starts, np.fromiter(chain.from_iterable(lists), np.int32, starts[-1])
