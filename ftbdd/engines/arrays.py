"""Names for the array types that the kernels take, and the rounding by which they rank."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]


def rounded(values: Floats) -> Floats:
    """To 36 bits, so that equal figures rank as equal, in whatever order they were summed."""
    mantissa, exponent = np.frexp(values)
    result: Floats = np.ldexp(np.round(mantissa * 2**36), exponent - 36)
    return result
