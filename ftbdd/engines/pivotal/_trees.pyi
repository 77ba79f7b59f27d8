from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats, Indices

JOIN: int
MAX_RANK: int

class JoinTree:
    too_wide: bool
    def __init__(
        self, postfix: Indices, scopes: Indices, output: int, first_partial: int, index_count: int
    ) -> None: ...
    def measure(self, burden: Floats | None = None) -> tuple[float, int, float]: ...
    def postfix(self) -> Indices: ...
    def anneal(self, sweeps: int, hot: float, cold: float, seed: int, budget: Budget) -> None: ...
