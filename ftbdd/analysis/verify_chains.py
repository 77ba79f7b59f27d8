"""Holds each chain against a simulation, which shares none of its steps."""

from dataclasses import replace

import numpy as np

from ftbdd.analysis.dynamic.simulation import Simulated
from ftbdd.analysis.results import Result, Verification
from ftbdd.analysis.settings import Runs
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget

_FALSE_ALARMS, _SECONDS = 1e-7, 20


def with_simulation(top: Top, result: Result, asked: Runs, budget: Budget) -> Result:
    """A verification that agrees so far gives way to a simulation that does not."""
    times = np.array([float(top.settings.time)])
    simulated, agrees = Simulated(top, times, asked, budget.share(0.5, _SECONDS)), True
    for row, (chain, arguments) in simulated.parts.items():
        lower, upper = simulated.tallies[row].interval(_FALSE_ALARMS / len(simulated.parts))
        solved = chain.range(arguments, times, budget)
        agrees &= bool(lower[0] <= solved.upper[0, 0] and solved.lower[0, 0] <= upper[0])
    estimate = simulated.estimate()
    if not result.verification or (result.verification.agrees and not agrees):
        second = estimate.probability
        first = min(max(second, result.lower or 0), result.upper or 0)
        difference = abs(first - second) / max(first, second, 1e-290)
        check = Verification("simulation", False, second, difference, agrees)
        result = replace(result, verification=check)
    return result if top.settings.mean else replace(result, estimate=estimate)
