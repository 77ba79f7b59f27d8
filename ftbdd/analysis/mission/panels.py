"""Cuts the mission into stretches in which no curve jumps."""

from collections.abc import Iterable

import numpy as np

from ftbdd.engines.arrays import Floats
from ftbdd.laws.processes import Process

MAX_TESTS = 200_000
TOO_MANY_TESTS = f"the mission holds more than {MAX_TESTS:,} tests"
EARLY = np.array([1e-15, 1e-10, 1e-7, 1e-5, 1e-3, 1e-2, 1e-1, 1])
"""The first panels of a mean, as shares of the mission."""


def edges_of(processes: Iterable[Process], mission: float) -> Floats | None:
    """None if there are too many tests."""
    series = {test for process in processes for test in process.tests}
    counts = [max(0, mission - first) / period for first, period in series]
    if sum(counts) > MAX_TESTS:
        return None
    jumps = (a + period * np.arange(n) for (a, period), n in zip(series, counts, strict=True))
    edges: Floats = np.unique(np.concatenate([mission * EARLY, *jumps]))
    return np.extract((edges >= mission * EARLY[0]) & (edges <= mission), edges)
