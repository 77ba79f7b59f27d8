from collections.abc import Sequence

from ftbdd.budget import Budget
from ftbdd.engines._table import Table
from ftbdd.engines.arrays import Indices

class Sweep(Table):
    levels_done: int
    def __init__(
        self,
        wires: list[Indices],
        top: Sequence[int],
        words: int,
        budget: Budget,
    ) -> None: ...
    def build(self, root: int) -> int: ...
