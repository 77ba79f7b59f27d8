"""The top's probability: exact, or within bounds where a limit is reached."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import UNLIMITED, Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.exclusive import chances_of_variables
from ftbdd.errors import LimitError
from ftbdd.model.expression import Operation

_CELLS_AT_ONCE = 2**21
_STEEP_LAWS = ("markov", "erlang", "hypoexponential", "cox", "lognormal_life", "weibull")
_SHARE_FOR_EXACT = 0.75


class Estimate(NamedTuple):
    """`shortfall` says why only bounds are known; it is None for an exact value."""

    lower: float
    upper: float
    shortfall: str | None = None
    warnings: tuple[str, ...] = ()


def estimate(top: Top, budget: Budget, passes: int = 1) -> Estimate:
    """`passes` is how many evaluations' worth the caller wants of the function in all."""
    true, false = top.data.point
    exact = budget.share(_SHARE_FOR_EXACT)
    shortfall = None
    try:
        function = top.engine.function(exact, passes)
        exact.doing("computing the probability")
        outcome = function.probability(true, false, exact)
    except LimitError as error:
        shortfall = str(error)
    except MemoryError:
        shortfall = "the system has no more memory"
    if shortfall:
        # Only here, past the handlers, has the failed attempt given its memory back.
        return Estimate(*proved_bounds(top, budget), shortfall)
    probability = float(outcome.true[0])
    warnings = []
    if outcome.underflow:
        warnings.append(
            f"the probability of '{top.name}' is too small for floating point (below 1e-295), "
            "so it is shown as 0 or with few right digits"
        )
    elif probability == 0 and _may_have_underflowed(top):
        warnings.append(f"the probability of '{top.name}' is 0, or too small for floating point")
    elif probability == 0:
        warnings.append(f"'{top.name}' is impossible: its probability is 0")
    elif outcome.false[0] == 0 and probability == 1:
        warnings.append(f"'{top.name}' is certain: its probability is 1")
    return Estimate(probability, probability, None, tuple(warnings))


def _may_have_underflowed(top: Top) -> bool:
    """Whether a law that rises with a high power of the time gave 0."""
    laws = (top.events[row].probability for row in np.flatnonzero(top.data.point[0] == 0))
    return any(isinstance(law, Operation) and law.operator in _STEEP_LAWS for law in laws)


def has_free_probability(top: Top, budget: Budget) -> bool:
    """Whether the diagrams that the probability would be computed on exist already."""
    with top.engine.solver(budget) as solver:
        return solver.has_diagrams and top.settings.method != "pivotal"


def proved_bounds(top: Top, budget: Budget, max_work: int = UNLIMITED) -> tuple[float, float]:
    """The tightest bounds that the limits allow."""
    from ftbdd.engines.diagrams.bounds import Bounds

    bounds = None
    with suppress(LimitError, MemoryError):
        with top.engine.solver(budget) as solver:
            true, false = (e[:, 0] for e in chances_of_variables(*top.data.point, solver.groups))
            bounds = Bounds(solver.circuit, solver.modules, dict(solver.built), true, false)
        budget.doing("bounding the probability")
        bounds.tighten(budget, max_work)
    return bounds.interval if bounds else (0.0, 1.0)


def probability_of_cases(top: Top, overrides: Overrides, budget: Budget) -> Floats:
    """The exact probability of each case, in a flat array."""
    result = np.empty(math.prod(overrides.shape or ()))
    step = max(1, _CELLS_AT_ONCE // (len(top.events) + 1))
    for start in range(0, len(result), step):
        cases = slice(start, start + step)
        true, false = top.data.chances(overrides, cases)
        function = top.engine.function(budget, len(result))
        budget.doing("computing the probability", start / len(result))
        result[cases] = function.probability(true, false, budget).true
    return result
