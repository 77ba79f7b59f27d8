"""What a simulation gives."""

from typing import NamedTuple


class Estimate(NamedTuple):
    """From a simulation. The interval holds the true value with at least this `confidence`."""

    probability: float
    lower: float
    upper: float
    confidence: float
    runs: int
    seed: int
