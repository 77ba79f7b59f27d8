from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats, Indices
from ftbdd.engines.pivotal._trees import JoinTree

class Workspace:
    def __init__(self, size: int = 0) -> None: ...

class Tables:
    def __init__(
        self,
        tree: JoinTree,
        rows: Indices,
        variables: int,
        root: int,
        wide: bool,
        workspace: Workspace,
        budget: Budget,
    ) -> None: ...
    def forward(self, true: Floats, false: Floats) -> tuple[Floats, bool]: ...
    def backward(self, true: Floats, false: Floats, outcome: int) -> Floats: ...
