from ftbdd.budget import Budget
from ftbdd.engines.arrays import Indices

class Table:
    budget: Budget
    work_limit: int
    @property
    def size(self) -> int: ...
    @property
    def work(self) -> int: ...
    def finish(self, root: int) -> tuple[Indices, int]: ...
