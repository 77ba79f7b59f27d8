"""The explored states of a machine, with their rates still as products of the law's arguments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ftbdd.laws.chains.dense import Floats

SAFE, DOWN, UNKNOWN = 0, 1, 2
TIMED, CHANCE, CHOICE = 1, 2, 3
"""As in `_kinds.pxd`."""


def term_values(arguments: Floats, terms: Sequence[tuple[int, ...]]) -> Floats:
    """`arguments` may have a row for each case."""
    ones = np.ones((*arguments.shape[:-1], 1))
    table = np.concatenate((arguments, ones, 1 - arguments[..., ::-1]), axis=-1)
    width, one = max(1, *map(len, terms)), arguments.shape[-1]
    values: Floats = table[..., [[*each, *[one] * (width - len(each))] for each in terms]].prod(-1)
    return values


@dataclass(frozen=True, eq=False)
class Graph:
    """State i has the rows of `edges` from `starts[i]`: a lower state, a term and a count.

    What was not explored is the state UNKNOWN.
    """

    kinds: Any
    starts: Any
    edges: Any
    start: int
    terms: Sequence[tuple[int, ...]]
    is_whole: bool

    @cached_property
    def sources(self) -> Any:
        return np.repeat(np.arange(len(self.kinds), dtype=np.int32), np.diff(self.starts))

    @cached_property
    def targets(self) -> Any:
        return np.ascontiguousarray(self.edges[:, 0])

    @cached_property
    def has_choices(self) -> bool:
        return bool((self.kinds == CHOICE).any())

    def weights(self, arguments: Floats) -> Floats:
        """Each edge's rate or probability."""
        weights: Floats = (
            term_values(arguments, self.terms)[..., self.edges[:, 1]] * self.edges[:, 2]
        )
        return weights
