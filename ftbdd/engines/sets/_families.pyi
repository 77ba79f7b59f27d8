import numpy as np
from numpy.typing import NDArray

from ftbdd.budget import Budget
from ftbdd.engines._table import Table
from ftbdd.engines.arrays import Indices, Longs

class Families(Table):
    def __init__(self, levels: int, budget: Budget) -> None: ...
    def single(self, level: int) -> int: ...
    def minimal(
        self,
        rows: Indices,
        leaves: Indices,
        layout: Longs,
        level: Indices,
        at_rest: NDArray[np.uint8],
        family_at: Indices,
        monotone: bool,
    ) -> None: ...
    def expand(self, family: int, family_at: Indices) -> int: ...
    def restrict(
        self, rows: Indices, root: int, weights: Longs, lightest: Longs, heaviest: Longs, limit: int
    ) -> int: ...
