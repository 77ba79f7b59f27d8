"""Estimates each dynamic part by simulation. The logic around them stays exact."""

import hashlib
from typing import NamedTuple

import numpy as np

from ftbdd.analysis.dynamic.corners import parts_of, span, top_with
from ftbdd.analysis.dynamic.estimate import Estimate
from ftbdd.analysis.settings import Runs
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import LimitError, some_of
from ftbdd.laws.dynamic._simulation import Simulation
from ftbdd.laws.dynamic.law import DynamicChain

CONFIDENCE = 0.99
_NODES_AT_ONCE, _SHARE_OF_TIME = 20_000, 0.9


class Tally(NamedTuple):
    """The runs of one part, and in how many it was down at each time."""

    runs: int
    downs: Floats
    has_races: bool

    def interval(self, risk: float) -> tuple[Floats, Floats]:
        """Clopper and Pearson's, which misses with at most this probability."""
        from scipy.special import betaincinv

        downs, ups = self.downs, self.runs - self.downs
        lower = np.where(downs > 0, betaincinv(np.maximum(downs, 1), ups + 1, risk / 2), 0)
        return lower, np.where(ups > 0, betaincinv(downs + 1, np.maximum(ups, 1), 1 - risk / 2), 1)


class Simulated:
    """The parts share the risk that an interval misses, so the top's is on the safe side."""

    def __init__(self, top: Top, times: Floats, asked: Runs, budget: Budget) -> None:
        self._top, self._times, self._asked, self._budget = top, times, asked, budget
        self.parts = parts_of(top, top.overrides)
        self.tallies: dict[int, Tally] = {}
        for done, (row, part) in enumerate(self.parts.items()):
            share = budget.share(_SHARE_OF_TIME / (len(self.parts) - done))
            self.tallies[row] = _tally(*part, times, asked, share)
        self.runs = min(each.runs for each in self.tallies.values())

    def curves(self) -> tuple[Floats, Floats, Floats]:
        """The estimate, and the ends of its interval."""
        risk, given = (
            (1 - CONFIDENCE) / len(self.tallies),
            (self._top, self._top.overrides, self._times),
        )
        shares = {row: each.downs / each.runs for row, each in self.tallies.items()}
        ends = {row: each.interval(risk) for row, each in self.tallies.items()}
        return top_with(*given, shares, self._budget), *span(*given, ends, self._budget)

    def estimate(self) -> Estimate:
        """At the first of the times."""
        value, lower, upper = (float(each[0]) for each in self.curves())
        return Estimate(value, lower, upper, CONFIDENCE, self.runs, int(self._asked.seed))

    def warnings(self) -> list[str]:
        events, found = self._top.events, []
        if racing := [events[row].name for row, each in self.tallies.items() if each.has_races]:
            found.append(
                f"the order of failures at one instant may matter in {some_of(racing)}: the "
                "simulation drew it at random, and another order could give another probability"
            )
        if rare := [events[row].name for row, e in self.tallies.items() if e.downs.max() < 10]:
            found.append(
                f"{some_of(rare)} failed in fewer than 10 runs: go by the upper end of the "
                "interval, or give more --runs"
            )
        return found


def _tally(
    chain: DynamicChain, arguments: Floats, times: Floats, asked: Runs, budget: Budget
) -> Tally:
    """A limit leaves fewer runs. The stream goes by the name, so that parts are independent."""
    digest = hashlib.sha256(ascii((int(asked.seed), chain.name)).encode()).digest()
    simulation = Simulation(chain.machine, arguments, int.from_bytes(digest[:8]), budget)
    order, step = np.argsort(times), 1 + _NODES_AT_ONCE // len(chain.machine.nodes)
    runs, downs = 0, np.zeros(len(times))
    try:
        while runs < asked.runs:
            budget.check()
            budget.doing(f"simulating '{chain.name}'", runs / asked.runs)
            more, count = np.zeros(len(times), np.int64), min(step, asked.runs - runs)
            simulation.run(count, times[order], more)
            downs[order] += more
            runs += count
    except LimitError:
        if not runs:
            raise
    return Tally(runs, downs, simulation.races_run > 0)
