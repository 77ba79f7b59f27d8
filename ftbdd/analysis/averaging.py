"""Takes a measure of a top at the mission time or, if the settings say so, as its mean."""

from collections.abc import Callable

from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.function import CompiledFunction

Measure = Callable[[Floats, Floats], Floats]
"""Takes the events' chances, and gives an array whose last axis is the cases."""
CASES_OF_A_MEAN = 1000


def function_of(top: Top, budget: Budget, cases: int = 1) -> CompiledFunction:
    return top.engine.function(budget, cases * (CASES_OF_A_MEAN if top.settings.mean else 1))


def measurer(top: Top, overrides: Overrides, budget: Budget) -> Callable[[Measure], Floats]:
    if not top.settings.mean:
        chances = top.data.chances(overrides)
        return lambda measure: measure(*chances)[..., 0]
    from ftbdd.analysis.mission.mean import Mission

    return Mission(top, overrides, function_of(top, budget), budget).mean


def probability_by(
    function: CompiledFunction, top: Top, overrides: Overrides, budget: Budget
) -> float:
    measured = measurer(top, overrides, budget)
    return min(1.0, float(measured(lambda a, b: function.probability(a, b, budget).true)))
