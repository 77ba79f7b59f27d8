from collections.abc import Callable, Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from ftbdd.logic._circuit import Circuit
from ftbdd.model.definitions import Event
from ftbdd.model.formula import Formula

HAS_NETWORK: int
HAS_DYNAMIC_GATE: int

class Lowering:
    """Variable i + 1 is `leaves[i]`. `lower_other` takes what is no AND, OR, NOT or vote."""

    circuit: Circuit
    keys: list[str | Formula]
    def __init__(
        self,
        events: Mapping[str, Event],
        leaves: list[str],
        lower_other: Callable[[Circuit, Formula, list[int]], int],
    ) -> None: ...
    def literal(self, name: str) -> int: ...
    def has(self, name: str, flag: int) -> bool: ...
    def under(self, names: Iterable[str], leaves_only: bool) -> NDArray[np.int32]:
        """The positions in `keys` of all that is written under the names, ascending."""
