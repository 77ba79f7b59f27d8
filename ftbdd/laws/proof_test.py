"""A channel of a safety function, with IEC 61508's kinds of dangerous failure.

It is three independent parts in series: the failure modes that a proof test reveals, those that
stay hidden until the overhaul, and those that diagnostics detect at once.
"""

import numpy as np

from ftbdd.laws.hazard import periodically_tested, repaired
from ftbdd.laws.signature import Chances, Value
from ftbdd.laws.tested_part import chances_of_tested_part

_SHORTEST_REPAIR = 1e-100


def chances_of_channel(*arguments: Value) -> Chances:
    """Takes the arguments of `proof_test`, and the time."""
    rate, interval, coverage, overhaul, first, mttr, detected, _, time = arguments
    repair_rate = 1 / np.maximum(mttr, _SHORTEST_REPAIR)
    parts = [
        _hidden(rate * coverage, repair_rate, interval, first, time),
        _hidden(rate * (1 - coverage), repair_rate, overhaul, 0.0, time),
        repaired(np.where(mttr > 0, detected, 0.0), repair_rate, 0.0, time),
    ]
    down, up = parts[0]
    for fails, works in parts[1:]:
        down, up = down + up * fails, up * works
    return np.minimum(down, 1.0), up


def _hidden(rate: Value, repair_rate: Value, interval: Value, first: Value, time: Value) -> Chances:
    at_once = periodically_tested(rate, interval, first, time)
    takes_time = repair_rate * _SHORTEST_REPAIR < 0.5
    if not np.any(takes_time & (rate > 0) & (time > first)):
        return at_once
    perfect_test = 0.0, 0.0, 0.0, 1.0, 1.0, 0.0
    down, up = chances_of_tested_part(rate, repair_rate, interval, first, *perfect_test, time)
    return np.where(takes_time, down, at_once[0]), np.where(takes_time, up, at_once[1])
