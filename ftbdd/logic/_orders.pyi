import numpy as np
from numpy.typing import NDArray

from ftbdd.logic._circuit import Circuit

_Floats = NDArray[np.float64]

def unfolded_sizes(circuit: Circuit) -> _Floats:
    """The number of leaves that each node would have as a tree."""

def influences(circuit: Circuit) -> _Floats:
    """The root's weight of 1, flowing down in equal shares."""

def use_counts(circuit: Circuit) -> _Floats: ...
def depth_first(circuit: Circuit, first: _Floats, second: _Floats) -> list[int]:
    """Enters each gate's inputs by their ranks in `first`, and then in `second`."""

def adaptive(circuit: Circuit, by_share: bool) -> list[int]:
    """Depth first, into the input with the fewest unplaced variables, or the least share."""

def attracted(circuit: Circuit, start: list[int], rounds: int) -> list[int]: ...
