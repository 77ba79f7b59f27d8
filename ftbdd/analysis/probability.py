"""The top's probability: exact, or within bounds where a limit is reached."""

import math
from typing import NamedTuple

import numpy as np

from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import LimitError

_CELLS_AT_ONCE = 2**21


class Estimate(NamedTuple):
    """`shortfall` says why only bounds are known; it is None for an exact value."""

    lower: float
    upper: float
    shortfall: str | None = None
    warnings: tuple[str, ...] = ()


def estimate(top: Top, budget: Budget) -> Estimate:
    true, false = top.point
    try:
        function = top.function(budget)
        budget.doing("computing the probability")
        outcome = function.probability(true, false, budget)
    except LimitError as error:
        return Estimate(0.0, 1.0, str(error))
    probability = float(outcome.true[0])
    warnings = []
    if outcome.underflow:
        warnings.append(
            f"the probability of '{top.name}' is too small for floating point (below 1e-295), "
            "so it is shown as 0 or with few right digits"
        )
    elif probability == 0:
        warnings.append(f"'{top.name}' is impossible: its probability is 0")
    elif outcome.false[0] == 0 and probability == 1:
        warnings.append(f"'{top.name}' is certain: its probability is 1")
    return Estimate(probability, probability, None, tuple(warnings))


def probability_of_cases(top: Top, overrides: Overrides, budget: Budget) -> Floats:
    """The exact probability of each case, in a flat array."""
    result = np.empty(math.prod(overrides.shape or ()))
    step = max(1, _CELLS_AT_ONCE // (len(top.events) + 1))
    for start in range(0, len(result), step):
        cases = slice(start, start + step)
        true, false = top.chances(overrides, cases)
        function = top.function(budget)
        budget.doing("computing the probability", start / len(result))
        result[cases] = function.probability(true, false, budget).true
    return result
