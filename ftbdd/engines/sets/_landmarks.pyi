from ftbdd.budget import Budget
from ftbdd.engines.arrays import Indices, Longs

class Landmarks:
    work: int
    def __init__(
        self, needs: Indices, starts: Indices, inputs: Indices, weights: Longs
    ) -> None: ...
    def least(self, goal: int, given: int, max_work: int, budget: Budget) -> int: ...
