from ftbdd.budget import Budget
from ftbdd.engines.arrays import Indices
from ftbdd.engines.sets._families import Families

class Primes(Families):
    has_cut: bool
    def __init__(self, stand_for: Indices, budget: Budget) -> None: ...
    def primes(self, rows: Indices, root: int, level_of: Indices, max_order: int) -> int: ...
