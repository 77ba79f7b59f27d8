import numpy as np
from numpy.typing import NDArray

from ftbdd.engines.arrays import Indices

UNKNOWN: int
MAX_INPUTS: int

def propagate(rows: Indices, variables: int, values: NDArray[np.int8]) -> bool: ...
def restrict(
    rows: Indices, variables: int, root: int, values: NDArray[np.int8]
) -> tuple[Indices, Indices, int]: ...
