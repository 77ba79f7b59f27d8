"""Curves without one exact value at each time. They have no measures."""

import numpy as np

from ftbdd.analysis.dynamic.corners import top_with
from ftbdd.analysis.dynamic.ranges import range_of
from ftbdd.analysis.dynamic.simulation import CONFIDENCE, Simulated
from ftbdd.analysis.over_time.reliability import MEASURES
from ftbdd.analysis.results import Reliability
from ftbdd.analysis.settings import Runs
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import LimitError


def simulated_curve(top: Top, times: Floats, asked: Runs, budget: Budget) -> Reliability:
    simulated = Simulated(top, times, asked, budget)
    if simulated.runs < asked.runs:
        raise LimitError(f"the time limit left {simulated.runs:,} runs")
    value, lower, upper = simulated.curves()
    columns = {"time": times, "probability": value, "lower": lower, "upper": upper}
    why = f"the curve is simulated, with a {CONFIDENCE:.0%} interval at each time"
    return _curve("estimated probability", columns, why)


def curve_of_extremes(top: Top, times: Floats, budget: Budget) -> Reliability:
    """The best order depends on the time that is left, so each time is solved for itself."""
    lower, upper = np.empty((2, len(times)))
    for at in range(len(times)):
        found = range_of(top, top.overrides, times[[at]], budget)
        if found is None:
            lower[at] = upper[at] = top_with(top, top.overrides, times[[at]], {}, budget)[0]
        elif found.shortfall:
            raise LimitError(found.shortfall)
        else:
            lower[at], upper[at] = found.lower[0], found.upper[0]
    columns = {"time": times, "probability": upper, "least": lower}
    return _curve("greatest probability", columns, "the model leaves an order of failures open")


def _curve(quantity: str, columns: dict[str, Floats], why: str) -> Reliability:
    rows = np.array(list(columns.values())).T.tolist()
    curve = tuple(dict(zip(columns, row, strict=True)) for row in rows)
    return Reliability(quantity, curve, dict.fromkeys(MEASURES), dict.fromkeys(MEASURES, why))
