from collections.abc import Iterable
from enum import IntEnum

from ftbdd.engines.arrays import Floats, Indices, Longs

class Field(IntEnum):
    RANK = 0
    ORDER = 1
    PROBABILITY = 2
    SHORT_PROBABILITY = 3
    EVENTS = 4
    INITIATOR = 5

class RowFormat:
    def __init__(
        self,
        template: Iterable[bytes | tuple[Field, int]],
        names: Iterable[bytes],
        separator: bytes,
    ) -> None: ...
    def rows(
        self, rank: int, starts: Longs, members: Indices, probabilities: Floats | None
    ) -> bytes: ...
