"""The transient solution of a small chain, by squaring its transition matrix.

Only non-negative numbers are added and multiplied, and each row is brought back to a sum of 1, so
a small probability keeps its digits however stiff the chain is. The cost grows with log(time).
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ftbdd.budget import Budget
from ftbdd.errors import model_error

Floats: TypeAlias = NDArray[np.float64]

NEGLIGIBLE = 1e-300
"""What is smaller is set to 0: subnormal numbers are many times as slow."""
_ROUNDING = 2.0**-54
_LEAST_RATE_RATIO = 1e-250


def require_comparable(rates: Floats, fastest: Floats | float) -> None:
    """A rate that is negligible beside the fastest would be lost, and a result of 0 be wrong."""
    if ((rates > 0) & (rates < _LEAST_RATE_RATIO * fastest)).any():
        raise model_error(
            f"the rates of one law or chain differ by a factor of over {1 / _LEAST_RATE_RATIO:g}",
            hint="check their exponents",
        )


def distributions(rates: Floats, start: Floats, times: Floats, budget: Budget) -> Floats:
    """The state probabilities, by case, time and state.

    `rates` is by case, source and target, with zeros on the diagonals; `times` by case and time.
    """
    size = rates.shape[-1]
    leaving = rates.sum(axis=-1)
    # With a power of two as the unit, times split into whole steps and a rest without rounding.
    pace = np.ldexp(2.0, np.frexp(leaving.max(axis=-1))[1])[:, None]
    require_comparable(rates, leaving.max(axis=-1)[:, None, None])
    jump = rates / pace[..., None]
    jump[:, range(size), range(size)] = 1 - leaving / pace
    with np.errstate(over="ignore"):
        rest, steps = np.modf(np.minimum(times * pace, 1e308))
    state = _short_time(np.broadcast_to(start, (*times.shape, size)), jump, rest[..., None])
    if steps.any():
        power = _short_time(np.broadcast_to(np.eye(size), jump.shape), jump, 1.0)
    while steps.any():
        budget.check()
        half, steps = np.modf(steps / 2)
        if len(power) == 1:
            state[0, half[0] > 0] = state[0, half[0] > 0] @ power[0]
        else:
            state = np.where(half[..., None] > 0, state @ power, state)
        power = _stochastic(power @ power)
    return _stochastic(state)


def _short_time(start: Floats, jump: Floats, steps: Floats | float) -> Floats:
    """The exponential series for at most one step, summed until no entry changes any more."""
    total, term, count = start.copy(), start, 0
    while (term > _ROUNDING * total + NEGLIGIBLE).any():
        count += 1
        term = term @ jump * (steps / count)
        total += term
    return _stochastic(total)


def _stochastic(rows: Floats) -> Floats:
    rows /= rows.sum(axis=-1, keepdims=True)
    rows[rows < NEGLIGIBLE] = 0
    return rows
