"""Failure laws: the chances that a part is failed, and that it works, at a time."""

from collections.abc import Callable

import numpy as np

from ftbdd.laws.hazard import from_hazard, periodically_tested, repaired
from ftbdd.laws.signature import (
    HOURS,
    PERIOD,
    POSITIVE,
    PROBABILITY,
    RATE,
    TRUTH,
    Argument,
    Chances,
    Domain,
    Operator,
    Value,
)


def _exponential(rate: Value, time: Value) -> Chances:
    return from_hazard(rate * time)


def _weibull(scale: Value, shape: Value, shift: Value, time: Value) -> Chances:
    return from_hazard(np.power(np.maximum(time - shift, 0.0) / scale, shape))


def _periodic_test_repair(*arguments: Value) -> Chances:
    from ftbdd.laws.tested_part import chances_of_tested_part

    return chances_of_tested_part(*arguments)


def _proof_test(*arguments: Value) -> Chances:
    from ftbdd.laws.proof_test import chances_of_channel

    return chances_of_channel(*arguments)


def _lifetime(name: str) -> Callable[..., Chances]:
    def chances(*arguments: Value) -> Chances:
        from ftbdd.laws import lifetimes

        failed, working, _ = getattr(lifetimes, name)(*arguments)
        return failed, working

    return chances


NEVER = 1e300
MAX_STAGES = 100
_TOO_MANY_STAGES = f"the law has more than {MAX_STAGES} stages: write it as a markov block"

_GO_ON = Argument("", "probability of going on to the next stage", PROBABILITY)
_STAGE_RATE = Argument("rate", "failure rate", RATE)
_RATE = _STAGE_RATE._replace(inverse="mttf", causes_failure=True)
_REPAIR_RATE = Argument("repair_rate", "repair rate", RATE, inverse="mttr")
_DEMAND = Argument("demand", "probability on demand", PROBABILITY, 0.0, causes_failure=True)
_INTERVAL = Argument("interval", "test interval", PERIOD)
_FIRST = Argument("first", "time of the first test", HOURS)

LAWS: dict[str, Operator] = {
    "exponential": Operator("law", (_RATE,), _exponential),
    "repairable": Operator(
        "law",
        (_RATE, _REPAIR_RATE, _DEMAND),
        repaired,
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
        (Argument("stages", "number of stages", Domain(1, 1e5, "from 1 to 100,000")), _STAGE_RATE),
        _lifetime("erlang"),
        positional=0,
        condition=(lambda stages, *_: stages % 1 == 0, "the stages must be a whole number"),
    ),
    "hypoexponential": Operator(
        "law",
        (_STAGE_RATE,),
        _lifetime("hypoexponential"),
        repeat=1,
        condition=(lambda *values: len(values) <= MAX_STAGES + 1, _TOO_MANY_STAGES),
    ),
    "hyperexponential": Operator(
        "law",
        (Argument("", "probability of a branch", PROBABILITY), _STAGE_RATE),
        _lifetime("hyperexponential"),
        repeat=2,
        condition=(
            lambda *values: abs(sum(values[:-1:2]) - 1) <= 1e-9,
            "the probabilities of a hyperexponential law must add up to 1",
        ),
    ),
    "cox": Operator(
        "law",
        (_STAGE_RATE, _GO_ON, _STAGE_RATE),
        _lifetime("cox"),
        repeat=2,
        condition=(lambda *values: len(values) <= 2 * MAX_STAGES, _TOO_MANY_STAGES),
    ),
    "periodic_test": Operator(
        "law", (_RATE, _INTERVAL, _FIRST._replace(default=0.0)), periodically_tested, positional=1
    ),
    "periodic_test_repair": Operator(
        "law",
        (
            _RATE,
            _REPAIR_RATE,
            _INTERVAL,
            _FIRST,
            Argument("duration", "duration of the test", HOURS, 0.0),
            Argument("test_rate", "failure rate during the test", RATE, 0.0, causes_failure=True),
            Argument(
                "test_failure",
                "probability that the test fails the part",
                PROBABILITY,
                0.0,
                causes_failure=True,
            ),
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
    "proof_test": Operator(
        "law",
        (
            _RATE,
            _INTERVAL,
            Argument("coverage", "coverage of the proof test", PROBABILITY, 1.0),
            Argument("overhaul", "time between overhauls", PERIOD, NEVER),
            _FIRST._replace(default=0.0),
            Argument("mttr", "mean time to restoration", HOURS, 0.0),
            Argument("detected", "rate of detected failures", RATE, 0.0, causes_failure=True),
            Argument("trips", "share of detected failures that trip", TRUTH, 0.0),
        ),
        _proof_test,
        positional=1,
        condition=(
            lambda *values: (values[5] > 0) | (values[6] == 0) | (values[7] == 1),
            "detected failures need the time that they last: give mttr=",
        ),
    ),
}

TESTED_LAWS = ("periodic_test", "periodic_test_repair", "proof_test")
