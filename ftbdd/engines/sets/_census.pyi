from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats, Indices, Longs

HEAVIEST: int

def weight_ranges(rows: Indices, weights: Longs) -> tuple[Longs, Longs]: ...
def sum_of_products(rows: Indices, root: int, factors: Floats) -> float: ...
def count_by_order(rows: Indices, root: int, budget: Budget) -> dict[int, int]: ...
def arrange(starts: Longs, members: Indices, order: Longs) -> tuple[Longs, Indices]: ...
def products(starts: Longs, members: Indices, factors: Floats) -> Floats: ...

class Walk:
    highest: int
    def __init__(
        self,
        rows: Indices,
        root: int,
        events: Indices,
        weights: Longs,
        ranges: tuple[Longs, Longs],
        lowest: int,
        skip: int,
        highest: int,
        ties: int,
    ) -> None: ...
    def take(
        self, weights: Longs, starts: Longs | None, members: Indices | None, budget: Budget
    ) -> int: ...
