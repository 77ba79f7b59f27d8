from enum import IntEnum

from ftbdd.engines.arrays import Indices
from ftbdd.engines.sets._families import Families

class Change(IntEnum):
    HOLDING = 0
    LACKING = 1
    ADDING = 2
    REMOVING = 3

class Edits(Families):
    def load(self, rows: Indices, root: int, level_of: Indices) -> int: ...
    def union(self, a: int, b: int) -> int: ...
    def minus(self, family: int, others: int) -> int: ...
    def changed(self, family: int, level: int, how: Change) -> int:
        """The sets that hold or lack the level, or all sets with it added or removed."""

    def least(self, family: int) -> int:
        """The sets that hold no other."""
