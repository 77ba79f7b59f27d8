"""What several laws share: chances from a hazard, with repair, and between tests."""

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


def periodically_tested(rate: Value, interval: Value, first: Value, time: Value) -> Chances:
    return from_hazard(rate * np.where(time <= first, time, periods(interval, first, time)[1]))


def repaired(rate: Value, repair_rate: Value, demand: Value, time: Value) -> Chances:
    both = rate + repair_rate
    settled, initial = from_hazard(both * time)
    both = np.where(both > 0, both, 1.0)
    return (
        np.minimum(rate / both * settled + demand * initial, 1.0),
        np.minimum(repair_rate / both * settled + (1 - demand) * initial, 1.0),
    )
