"""Failure laws: the chances that a part is failed, and that it works, at a time."""

from collections.abc import Callable

import numpy as np

from ftbdd.laws.hazard import from_hazard, periods
from ftbdd.laws.signature import (
    HOURS,
    PERIOD,
    POSITIVE,
    PROBABILITY,
    RATE,
    Argument,
    Chances,
    Domain,
    Operator,
    Value,
)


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


def _periodic_test(rate: Value, interval: Value, first: Value, time: Value) -> Chances:
    return from_hazard(rate * np.where(time <= first, time, periods(interval, first, time)[1]))


def _periodic_test_repair(*arguments: Value) -> Chances:
    from ftbdd.laws.tested_part import chances_of_tested_part

    return chances_of_tested_part(*arguments)


def _lifetime(name: str) -> Callable[..., Chances]:
    def chances(*arguments: Value) -> Chances:
        from ftbdd.laws import lifetimes

        failed, working, _ = getattr(lifetimes, name)(*arguments)
        return failed, working

    return chances


MAX_STAGES = 100
_TOO_MANY_STAGES = f"the law has more than {MAX_STAGES} stages: write it as a markov block"

_GO_ON = Argument("", "probability of going on to the next stage", PROBABILITY)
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
    "lognormal_life": Operator(
        "law",
        (Argument("mu", "mean of the logarithm"), Argument("sigma", "lognormal sigma", POSITIVE)),
        _lifetime("lognormal_life"),
        positional=0,
    ),
    "erlang": Operator(
        "law",
        (Argument("stages", "number of stages", Domain(1, 1e5, "from 1 to 100,000")), _RATE),
        _lifetime("erlang"),
        positional=0,
        condition=(lambda stages, *_: stages % 1 == 0, "the stages must be a whole number"),
    ),
    "hypoexponential": Operator(
        "law",
        (_RATE,),
        _lifetime("hypoexponential"),
        repeat=1,
        condition=(lambda *values: len(values) <= MAX_STAGES + 1, _TOO_MANY_STAGES),
    ),
    "hyperexponential": Operator(
        "law",
        (Argument("", "probability of a branch", PROBABILITY), _RATE),
        _lifetime("hyperexponential"),
        repeat=2,
        condition=(
            lambda *values: abs(sum(values[:-1:2]) - 1) <= 1e-9,
            "the probabilities of a hyperexponential law must add up to 1",
        ),
    ),
    "cox": Operator(
        "law",
        (_RATE, _GO_ON, _RATE),
        _lifetime("cox"),
        repeat=2,
        condition=(lambda *values: len(values) <= 2 * MAX_STAGES, _TOO_MANY_STAGES),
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
