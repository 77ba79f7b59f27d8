from ftbdd.budget import Budget
from ftbdd.engines._table import Table
from ftbdd.engines.arrays import Indices

class Builder(Table):
    def __init__(
        self, needs: Indices, starts: Indices, inputs: Indices, levels: Indices, budget: Budget
    ) -> None: ...
    @property
    def gates_done(self) -> int: ...
    def build(self, root: int) -> int: ...
