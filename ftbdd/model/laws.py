"""Failure laws: the chances that a part is failed, and that it works, at a time."""

from typing import Any

import numpy as np

from ftbdd.model.signature import (
    HOURS,
    PERIOD,
    POSITIVE,
    PROBABILITY,
    RATE,
    Argument,
    Chances,
    Operator,
    Value,
)


def from_hazard(cumulative_hazard: Value) -> Chances:
    return -np.expm1(-cumulative_hazard), np.exp(-cumulative_hazard)


def _exponential(rate: Value, time: Value) -> Chances:
    return from_hazard(rate * time)


def _repairable(rate: Value, repair_rate: Value, demand: Value, time: Value) -> Chances:
    both = rate + repair_rate
    settled, initial = from_hazard(both * time)
    both = np.where(both > 0, both, 1.0)
    return (
        np.minimum(rate / both * settled + demand * initial, 1.0),
        np.minimum(repair_rate / both * settled + (1 - demand) * initial, 1.0),
    )


def _weibull(scale: Value, shape: Value, shift: Value, time: Value) -> Chances:
    return from_hazard(np.power(np.maximum(time - shift, 0.0) / scale, shape))


def periods(interval: Value, first: Value, time: Value) -> tuple[Any, Any]:
    """The whole intervals since the first test, and the time since the last, in (0, interval].

    At the very time of a test, the test is still to come.
    """
    whole = np.maximum(np.ceil((time - first) / interval * (1 - 1e-15)) - 1, 0.0)
    return whole, np.clip(time - first - whole * interval, 0.0, interval)


def _periodic_test(rate: Value, interval: Value, first: Value, time: Value) -> Chances:
    return from_hazard(rate * np.where(time <= first, time, periods(interval, first, time)[1]))


def _periodic_test_repair(*arguments: Value) -> Chances:
    from ftbdd.model.tested_part import chances_of_tested_part

    return chances_of_tested_part(*arguments)


_RATE = Argument("rate", "failure rate", RATE)
_REPAIR_RATE = Argument("repair_rate", "repair rate", RATE)
_INTERVAL = Argument("interval", "test interval", PERIOD)
_FIRST = Argument("first", "time of the first test", HOURS)

LAWS: dict[str, Operator] = {
    "exponential": Operator("law", (_RATE,), _exponential),
    "repairable": Operator(
        "law",
        (_RATE, _REPAIR_RATE, Argument("demand", "probability on demand", PROBABILITY, 0.0)),
        _repairable,
        positional=2,
    ),
    "weibull": Operator(
        "law",
        (
            Argument("scale", "Weibull scale", PERIOD),
            Argument("shape", "Weibull shape", POSITIVE),
            Argument("shift", "time shift", HOURS, 0.0),
        ),
        _weibull,
        positional=0,
    ),
    "periodic_test": Operator(
        "law", (_RATE, _INTERVAL, _FIRST._replace(default=0.0)), _periodic_test, positional=1
    ),
    "periodic_test_repair": Operator(
        "law",
        (
            _RATE,
            _REPAIR_RATE,
            _INTERVAL,
            _FIRST,
            Argument("duration", "duration of the test", HOURS, 0.0),
            Argument("test_rate", "failure rate during the test", RATE, 0.0),
            Argument("test_failure", "probability that the test fails the part", PROBABILITY, 0.0),
            Argument("available", "availability during the test", PROBABILITY, 1.0),
            Argument("coverage", "coverage of the test", PROBABILITY, 1.0),
            Argument("bad_restart", "probability of a bad restart", PROBABILITY, 0.0),
        ),
        _periodic_test_repair,
        positional=1,
        condition=(
            lambda _rate, _repair, interval, _first, duration, *_: duration <= interval,
            "the test lasts longer than the interval between tests",
        ),
    ),
}
