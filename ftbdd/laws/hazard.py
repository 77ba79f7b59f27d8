"""What several laws share: chances from a hazard, and the time since a test."""

from typing import Any

import numpy as np

from ftbdd.laws.signature import (
    Chances,
    Value,
)


def from_hazard(cumulative_hazard: Value) -> Chances:
    return -np.expm1(-cumulative_hazard), np.exp(-cumulative_hazard)


def periods(interval: Value, first: Value, time: Value) -> tuple[Any, Any]:
    """The whole intervals since the first test, and the time since the last, in (0, interval].

    At the very time of a test, the test is still to come.
    """
    whole = np.maximum(np.ceil((time - first) / interval * (1 - 1e-15)) - 1, 0.0)
    return whole, np.clip(time - first - whole * interval, 0.0, interval)
