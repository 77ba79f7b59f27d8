"""The classical approximations from cut sets, computed on the diagram without listing them."""

import math

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.sets.family import Family, Weights

_SUM_THAT_IS_CERTAIN = 40
"""exp(-40) is lost beside 1."""
_LIKELY = 0.25


def min_cut_upper_bound(family: Family, chances: Floats, count: int, budget: Budget) -> float:
    """1 - prod(1 - P(set)), by the series -log(1 - p) = p + p^2/2 + ... summed over all sets.

    The series is slow for likely sets, but there can be few of those, so they are listed.
    """
    rare_event = family.sum_of_products(chances)
    if rare_event > _SUM_THAT_IS_CERTAIN:
        return 1.0
    likely = np.empty(0)
    if rare_event > _LIKELY:
        most = min(count, int(rare_event / _LIKELY))
        blocks = family.lightest_first(Weights.of(chances).of_event, most, budget)
        likely = np.concatenate([block.products(chances) for block in blocks])
        if likely.max() == 1:
            return 1.0
    exponent = -float(np.log1p(-likely).sum())
    for power in range(1, 64):
        budget.check()
        term = (family.sum_of_products(chances**power) - float((likely**power).sum())) / power
        exponent += max(term, 0)
        if term <= exponent * 1e-17:
            break
    return min(-math.expm1(-exponent), rare_event)
