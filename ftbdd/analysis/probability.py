"""The top's probability: exact, or within bounds where a limit is reached."""

import math
from typing import NamedTuple

import numpy as np

from ftbdd.analysis.averaging import function_of, probability_by
from ftbdd.analysis.bracket import Bracket
from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.settings import SIMULATE
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import LimitError
from ftbdd.model.expression import Operation

_CELLS_AT_ONCE = 2**21
_STEEP_LAWS = ("markov", "erlang", "hypoexponential", "cox", "lognormal_life", "weibull")
_KEPT_OF_FIRST_SECONDS, _FIRST_SECONDS, _KEPT_OF_THE_REST = 0.1, 10, 0.25
"""The time that the exact attempt leaves for what follows if it fails."""


class Answer(NamedTuple):
    """`shortfall` is the limit that left only bounds. With `open_order`, the model itself does."""

    lower: float
    upper: float
    shortfall: str | None = None
    warnings: tuple[str, ...] = ()
    open_order: bool = False


def estimate(top: Top, budget: Budget, share_for_bounds: float = 1) -> Answer:
    """Where the exact attempt fails, the bounds may take this share of the time that is left."""
    if top.settings.mean:
        return _mean(top, budget)
    if top.has_chains and (ranged := _of_chains(top, budget)):
        return ranged
    true, false = top.data.point
    bracket, shortfall = Bracket(top, budget), None
    first = min(budget.seconds_left, _FIRST_SECONDS)
    seconds = first * (1 - _KEPT_OF_FIRST_SECONDS)
    seconds += (budget.seconds_left - first) * (1 - _KEPT_OF_THE_REST)
    try:
        with bracket.beside(budget.share(1, seconds)) as exact:
            function = top.engine.function(exact)
            exact.doing("computing the probability")
            outcome = function.probability(true, false, exact)
    except LimitError as error:
        shortfall = str(error)
    except MemoryError:
        shortfall = "the system has no more memory"
    if shortfall:
        # Only here, past the handlers, has the failed attempt given its memory back.
        bracket.tighten(budget.share(share_for_bounds))
        return Answer(*bracket.interval, shortfall)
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
    return Answer(probability, probability, None, tuple(warnings))


def _of_chains(top: Top, budget: Budget) -> Answer | None:
    from ftbdd.analysis.dynamic.ranges import range_of

    found = range_of(top, top.overrides, np.array([float(top.settings.time)]), budget)
    if found is None:
        return None
    lower, upper, shortfall, warning = float(found.lower[0]), float(found.upper[0]), *found[2:]
    if shortfall:
        lower, upper = lower * (1 - 1e-12), min(upper * (1 + 1e-12), 1)
    elif lower == upper:
        return Answer(lower, upper)  # The part does not matter to this top.
    return Answer(lower, upper, shortfall, (warning,) if warning else (), not shortfall)


def has_values(top: Top, budget: Budget) -> bool:
    """Whether each event has one probability."""
    if top.data.missing or not top.has_chains:
        return not top.data.missing
    from ftbdd.analysis.dynamic.ranges import range_of
    from ftbdd.laws.dynamic.law import NoChainError

    try:
        times = np.array([float(top.settings.time)])
        return top.settings.method != SIMULATE and not range_of(top, top.overrides, times, budget)
    except NoChainError:
        return False


def _mean(top: Top, budget: Budget) -> Answer:
    """The bounds of an instant say nothing of a mean, so none are sought."""
    top.data.require_usable(top.overrides.events)
    try:
        share = budget.share(1 - _KEPT_OF_FIRST_SECONDS)
        mean = probability_by(function_of(top, share), top, top.overrides, share)
    except LimitError as error:
        return Answer(0.0, 1.0, str(error))
    tiny = f"the mean probability of '{top.name}' is 0, or too small for floating point"
    return Answer(mean, mean, None, (tiny,) * (mean < 1e-280))


def _may_have_underflowed(top: Top) -> bool:
    """Whether a law that rises with a high power of the time gave 0."""
    laws = (top.events[row].probability for row in np.flatnonzero(top.data.point[0] == 0))
    return any(isinstance(law, Operation) and law.operator in _STEEP_LAWS for law in laws)


def has_free_probability(top: Top, budget: Budget) -> bool:
    """Whether the diagrams that the probability would be computed on exist already."""
    with top.engine.solver(budget) as solver:
        return solver.has_diagrams and top.settings.method != "pivotal"


def probability_of_cases(top: Top, overrides: Overrides, budget: Budget) -> Floats:
    """The exact probability of each case, in a flat array."""
    if top.settings.mean:
        function, count = function_of(top, budget), math.prod(overrides.shape or ())
        cases = (overrides.case(number) for number in range(count))
        return np.array([probability_by(function, top, each, budget) for each in cases])
    if overrides is not top.overrides:
        return _of_cases(top, overrides, budget)
    with Bracket(top, budget).beside(budget) as exact:
        return _of_cases(top, overrides, exact)


def _of_cases(top: Top, overrides: Overrides, budget: Budget) -> Floats:
    result = np.empty(math.prod(overrides.shape or ()))
    step = max(1, _CELLS_AT_ONCE // (len(top.events) + 1))
    for start in range(0, len(result), step):
        cases = slice(start, start + step)
        true, false = top.data.chances(overrides, cases)
        function = top.engine.function(budget, len(result))
        budget.doing("computing the probability", start / len(result))
        result[cases] = function.probability(true, false, budget).true
    return result
