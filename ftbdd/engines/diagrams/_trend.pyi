from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats, Indices

CASES_IN_BLOCK: int

def in_slots(rows: Indices, root: int) -> tuple[Indices, int, int]: ...
def climb(
    steps: Indices, root: int, slots: int, leaves: Indices, node: int, nodes: Floats, budget: Budget
) -> None: ...
