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
        root: int,
        level_of: Indices,
        flipped: NDArray[np.uint8],
        monotone: bool,
    ) -> int: ...
    def expand(self, family: int, family_at: Indices) -> int: ...
    def restrict(
        self, rows: Indices, root: int, weights: Longs, lightest: Longs, heaviest: Longs, limit: int
    ) -> int: ...
