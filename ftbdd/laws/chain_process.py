"""A Markov chain with its numbers known, as a process."""

from functools import cached_property
from typing import Any

import numpy as np

from ftbdd.budget import Budget
from ftbdd.laws.chain import Chain
from ftbdd.laws.chains.dense import Floats
from ftbdd.laws.chains.solution import Solution
from ftbdd.laws.processes import Kind, LongRun, Process
from ftbdd.laws.signature import Chances


class SolvedChain:
    def __init__(self, chain: Chain, arguments: list[float], budget: Budget) -> None:
        self.chain, self._budget = chain, budget
        self._rates = chain.rates(np.array(arguments))
        down, (sources, targets) = chain.is_down, chain.edges
        self._failures = self._rates * (~down[sources] & down[targets])
        self.rewards = np.zeros(len(down))
        self.rewards[list(chain.rewards)] = [arguments[at] for at in chain.rewards.values()]
        failing = np.bincount(sources, self._failures, len(down))
        gains, losses = np.maximum(self.rewards, 0), np.maximum(-self.rewards, 0)
        self._observers = np.column_stack((down, ~down, failing, gains, losses))
        self.solution = Solution(*chain.edges, self._rates, chain.initial, self._observers, budget)
        self._last: tuple[Floats, Floats] | None = None

    def process(self) -> Process:
        down, (sources, targets) = self.chain.is_down, self.chain.edges
        repairs = down[sources] & ~down[targets] & (self._rates > 0)
        is_repaired = repairs.any() and self.solution.reachable[sources[repairs]].any()
        return Process(
            Kind.REPAIRED if is_repaired else Kind.LIFETIME,
            self._chances,
            lambda times: self._observed(times)[2],
            lambda: self._long_run,
            self._restoring if is_repaired and self._failures.any() else None,
        )

    def reward_parts(self, times: Floats) -> Floats:
        """The expected positive part of the reward, and the negative part, in two rows."""
        return self._observed(times)[3:]

    def _observed(self, times: Floats) -> Floats:
        if self._last is None or self._last[0] is not times:
            self._budget.doing("solving a Markov chain")
            self._last = times, self.solution.observe(times).T
        return self._last[1]

    def _chances(self, times: Floats) -> Chances:
        down, up = self._observed(times)[:2]
        return down / (down + up), up / (down + up)

    @cached_property
    def _long_run(self) -> LongRun:
        limit, classes = self.solution.limit, self.solution.closed_classes
        down, up, frequency = (limit @ self._observers[:, :3]).tolist()
        stuck = float(limit[~np.isin(classes, classes[~self.chain.is_down])].sum())
        return LongRun(down / (down + up), up / (down + up), min(stuck, 1.0), frequency)

    def _restoring(self, times: Floats) -> Any:
        """Starts where failures lead in the long run, and stops at the first up state."""
        down, (sources, targets) = self.chain.is_down, self.chain.edges
        entering = np.bincount(targets, self._shares[sources] * self._failures, len(down))
        if not entering.any():
            return np.full(len(times), np.nan)
        rates, sides = self._rates * down[sources], self._observers[:, :2]
        outage = Solution(sources, targets, rates, entering / entering.sum(), sides, self._budget)
        return np.minimum(outage.observe(times)[:, 1], 1)

    @property
    def _shares(self) -> Floats:
        """Where failures cease, all that ever happen count alike."""
        return self.solution.limit if self._long_run.frequency else self.solution.occupancy
