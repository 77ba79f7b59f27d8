"""How an event goes through time: not only its probability, but how it fails and is restored."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from functools import partial
from typing import Any

import numpy as np

from ftbdd.laws import lifetimes
from ftbdd.laws.chains.dense import Floats
from ftbdd.laws.hazard import from_hazard, periods
from ftbdd.laws.signature import Chances
from ftbdd.laws.table import LAWS


class Kind(Enum):
    CONSTANT = "does not depend on time"
    LIFETIME = "fails once and for all"
    REPAIRED = "is repaired"
    TESTED = "is tested periodically"
    FORMULA = "is a formula of time, which does not say how it fails and is restored"


Curve = Callable[[Floats], Any]


@dataclass(frozen=True)
class LongRun:
    """`stuck` is the part of `down` that is never restored, and `frequency` that of failures."""

    down: float
    up: float
    stuck: float
    frequency: float = 0.0


@dataclass(frozen=True)
class Process:
    """`chances` gives the probabilities of down and up at times, and `failing` the failure
    intensity: the expected failures per hour. `restoring` is the maintainability.

    `tests` holds the first time and the period of each series of jumps in the curves.
    """

    kind: Kind
    chances: Callable[[Floats], Chances]
    failing: Curve | None = None
    long_run: Callable[[], LongRun] | None = None
    restoring: Curve | None = None
    tests: tuple[tuple[float, float], ...] = ()
    is_common_cause: bool = False

    def faster(self, speed: float) -> "Process":
        """The process on a clock that runs `speed` times as fast as the mission's."""
        chances, failing, long_run, restoring = (
            self.chances,
            self.failing,
            self.long_run,
            self.restoring,
        )
        return replace(
            self,
            chances=lambda times: chances(speed * times),
            failing=failing and (lambda times: speed * failing(speed * times)),
            long_run=long_run
            and (lambda: replace(long_run(), frequency=speed * long_run().frequency)),
            restoring=restoring and (lambda times: restoring(speed * times)),
            tests=tuple((first / speed, period / speed) for first, period in self.tests),
        )

    def thinned(self, share: float) -> "Process":
        """The process together with an independent condition of probability `share`."""
        failing, long_run = self.failing, self.long_run

        def chances(times: Floats) -> Chances:
            down, up = self.chances(times)
            return share * down, (1 - share) + share * up

        def in_the_end() -> LongRun:
            assert long_run
            end = long_run()
            up = (1 - share) + share * end.up
            return LongRun(share * end.down, up, share * end.stuck, share * end.frequency)

        return replace(
            self,
            chances=chances,
            failing=failing and (lambda times: share * failing(times)),
            long_run=long_run and in_the_end,
        )


def constant(down: float, up: float) -> Process:
    return Process(
        Kind.CONSTANT, lambda _: (down, up), lambda _: 0.0, lambda: LongRun(down, up, down)
    )


def of_law(name: str, arguments: list[float]) -> Process:
    chances = partial(LAWS[name].compute, *arguments)
    if name in _PROCESSES:
        return _PROCESSES[name](chances, *arguments)
    life = partial(getattr(lifetimes, name), *arguments)
    return _lifetime(chances, lambda times: life(times)[2], *_ever_fails(name, arguments))


def _lifetime(chances: Any, density: Curve, down: float, up: float) -> Process:
    return Process(Kind.LIFETIME, chances, density, lambda: LongRun(down, up, down))


def _ever_fails(name: str, arguments: list[float]) -> tuple[float, float]:
    """The chances of a law of stages at infinity. They are 1 and 0 unless some rate is 0."""
    if name == "hyperexponential":
        shares, rates = np.array(arguments[::2]), np.array(arguments[1::2])
        return shares[rates > 0].sum() / shares.sum(), shares[rates == 0].sum() / shares.sum()
    if name == "cox":
        idle = [stage for stage, rate in enumerate(arguments[::2]) if rate == 0]
        stays = math.prod(arguments[1::2][: idle[0]]) if idle else 0.0
    else:
        stays = float(name != "lognormal_life" and 0 in arguments)
    return 1 - stays, stays


def _repairable(chances: Any, rate: float, repair_rate: float, demand: float) -> Process:
    def failing(times: Floats) -> Any:
        return rate * chances(times)[1]

    if not repair_rate or not (rate or demand):
        return _lifetime(chances, failing, *((1.0, 0.0) if rate else (demand, 1 - demand)))
    down, up = rate / (rate + repair_rate), repair_rate / (rate + repair_rate)
    return Process(
        Kind.REPAIRED,
        chances,
        failing,
        lambda: LongRun(down, up, 0.0, rate * up),
        lambda times: from_hazard(repair_rate * times)[0],
    )


def _weibull(chances: Any, scale: float, shape: float, shift: float) -> Process:
    def density(times: Floats) -> Any:
        hazard = shape / scale * np.power(np.maximum(times - shift, 0) / scale, shape - 1)
        working = chances(times)[1]
        return np.where((times >= shift) & (working > 0), hazard * working, 0.0)

    return _lifetime(chances, density, 1.0, 0.0)


def _periodic_test(chances: Any, rate: float, interval: float, first: float) -> Process:
    tests = ((first, interval),)
    return Process(Kind.TESTED, chances, lambda times: rate * chances(times)[1], tests=tests)


def _periodic_test_repair(chances: Any, *arguments: float) -> Process:
    rate, _, interval, first, duration, test_rate, test_failure, available, *_ = arguments

    def failing(times: Floats) -> Any:
        working = chances(times)[1]
        if not duration:
            return rate * working
        since = periods(interval, first, times)[1]
        under_test = chances(times - since)[1] * np.exp(-test_rate * since)
        under_test = np.where((times > first) & (since <= duration), under_test, 0.0)
        return test_rate * under_test + rate * np.maximum(working - under_test, 0)

    # A test that takes the part down does so at an instant, where no intensity exists.
    is_sudden = test_failure > 0 or (duration > 0 and available < 1)
    tests = (first, interval), (first + duration, interval)
    return Process(Kind.TESTED, chances, None if is_sudden else failing, tests=tests)


def _proof_test(chances: Any, *arguments: float) -> Process:
    """A detected failure that trips the process leaves the channel down, but is no hazard."""
    rate, interval, coverage, overhaul, first, _, detected, trips = arguments
    tests = ((first, interval),) * (coverage > 0) + ((0.0, overhaul),) * (coverage < 1)
    hazardous = rate + detected * (1 - trips)
    return Process(Kind.TESTED, chances, lambda times: hazardous * chances(times)[1], tests=tests)


_PROCESSES: dict[str, Callable[..., Process]] = {
    "exponential": lambda chances, rate: _repairable(chances, rate, 0.0, 0.0),
    "repairable": _repairable,
    "weibull": _weibull,
    "periodic_test": _periodic_test,
    "periodic_test_repair": _periodic_test_repair,
    "proof_test": _proof_test,
}
