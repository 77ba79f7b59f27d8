"""The lifetime laws that need special functions or a chain of stages.

Each gives the chances of having failed and of still working, and the density of the lifetime.
"""

import math
from typing import Any

import numpy as np

from ftbdd.budget import Budget, Memory
from ftbdd.laws.chains.dense import distributions
from ftbdd.laws.hazard import from_hazard
from ftbdd.laws.signature import Value

Life = tuple[Value, Value, Value]


def lognormal_life(mu: Value, sigma: Value, time: Value) -> Life:
    from scipy.special import ndtr

    z = (np.log(time) - mu) / sigma
    density = np.exp(-z * z / 2) / (math.sqrt(2 * math.pi) * sigma * time)
    return ndtr(z), ndtr(-z), np.where(time > 0, density, 0.0)


def erlang(stages: Value, rate: Value, time: Value) -> Life:
    from scipy.special import gammainc, gammaincc, gammaln, xlogy

    x = np.minimum(rate * time, 1e300)
    density = rate * np.exp(xlogy(stages - 1, x) - x - gammaln(stages))
    return gammainc(stages, x), gammaincc(stages, x), density


def hyperexponential(*arguments: Value) -> Life:
    shares, rates, time = arguments[:-1:2], arguments[1::2], arguments[-1]
    failed: Any = 0.0
    working: Any = 0.0
    density: Any = 0.0
    for share, rate in zip(shares, rates, strict=True):
        fails, works = from_hazard(rate * time)
        failed, working = failed + share * fails, working + share * works
        density = density + share * rate * works
    total = failed + working
    return failed / total, working / total, density / total


def hypoexponential(*arguments: Value) -> Life:
    *rates, time = arguments
    return cox(rates[0], *(each for rate in rates[1:] for each in (1.0, rate)), time)


def cox(*arguments: Value) -> Life:
    """The closed form divides by differences of rates, so the stages are solved as a chain."""
    shape = np.broadcast_shapes(*map(np.shape, arguments))
    times = np.broadcast_to(arguments[-1], shape).ravel()
    fixed = not any(map(np.ndim, arguments[:-1]))
    columns = [np.broadcast_to(each, 1 if fixed else shape).ravel() for each in arguments[:-1]]
    rates, go_on = np.column_stack(columns[::2]), np.column_stack([*columns[1::2], 0 * columns[0]])
    stages = np.arange(rates.shape[1])
    start, budget = np.eye(len(stages) + 1)[0], Budget(math.inf, Memory(None))
    result = np.empty((3, len(times)))
    step = 2**22 // len(start) ** (1 if fixed else 2)
    for first in range(0, len(times), step):
        cases = slice(first, first + step)
        rows = slice(None) if fixed else cases
        matrices = np.zeros((len(rates[rows]), len(start), len(start)))
        matrices[:, stages, stages + 1] = rates[rows] * go_on[rows]
        matrices[:, stages, -1] = ending = rates[rows] * (1 - go_on[rows])
        states = distributions(matrices, start, times[cases].reshape(len(matrices), -1), budget)
        failed, alive = np.split(states.reshape(-1, len(start)), [-1], axis=1)[::-1]
        result[:, cases] = failed[:, 0], alive.sum(axis=1), (alive * ending).sum(axis=1)
    return (
        result[0].reshape(shape),
        np.minimum(result[1], 1).reshape(shape),
        result[2].reshape(shape),
    )
