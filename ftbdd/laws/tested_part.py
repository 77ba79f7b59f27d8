"""A periodically tested part whose repair takes time: a Markov chain in phases.

The states are working, failed unseen, and in repair. A test may fail a working part as it
begins, and sends a failed part to repair as it ends. A part in repair at its start is not tested.
All is done with non-negative transition matrices, so small probabilities keep their digits.
"""

from typing import Any

import numpy as np

from ftbdd.laws.hazard import from_hazard, periods
from ftbdd.laws.signature import Chances, Value


def chances_of_tested_part(*arguments: Value) -> Chances:
    """Takes the arguments of `periodic_test_repair`, and the time."""
    rate, repair_rate, interval, first, duration, *rest = np.broadcast_arrays(*arguments)
    test_rate, test_failure, available, coverage, bad_restart, time = rest
    zero = np.zeros(time.shape)

    def in_service(span: Any) -> Any:
        fails, works = from_hazard(rate * span)
        repaired, in_repair = from_hazard(repair_rate * span)
        gap = np.abs(rate - repair_rate) * span
        overlap = np.where(gap > 0, -np.expm1(-gap) / gap, 1.0)
        back = repair_rate * span * np.maximum(works, in_repair) * overlap * (1 - bad_restart)
        from_repair = [back, np.maximum(repaired - back, 0.0), in_repair]
        return _matrix([works, fails, zero], [zero, zero + 1, zero], from_repair)

    def in_test(span: Any, found: Any, usable: Any) -> Any:
        fails, works = from_hazard(test_rate * span)
        fails, works = test_failure + (1 - test_failure) * fails, (1 - test_failure) * works
        return _matrix(
            [works * usable, fails * (1 - found) + works * (1 - usable), fails * found],
            [zero, 1 - found, found],
            list(np.moveaxis(in_service(span)[..., 2, :], -1, 0)),
        )

    whole, since = periods(interval, first, time)
    state = in_service(np.minimum(time, first))[..., :1, :]
    test = in_test(duration, coverage, 1.0)
    cycle = test @ in_service(interval - duration)
    whole = np.minimum(whole, 2.0**62)
    while whole.any():
        state = np.where(_each(whole % 2 == 1), state @ cycle, state)
        cycle, whole = cycle @ cycle, whole // 2
        cycle /= cycle.sum(axis=-1, keepdims=True)
    last = np.where(
        _each(since <= duration),
        in_test(since, zero, available),
        test @ in_service(np.maximum(since - duration, 0.0)),
    )
    state = np.where(_each(time <= first), state, state @ last)[..., 0, :]
    return np.minimum(state[..., 1] + state[..., 2], 1.0), np.minimum(state[..., 0], 1.0)


def _matrix(*rows: list[Any]) -> Any:
    return np.stack([np.stack(row, axis=-1) for row in rows], axis=-2)


def _each(condition: Any) -> Any:
    return np.asarray(condition)[..., None, None]
