"""A top's curves and measures over time. `docs/measures.md` defines them, and when they exist."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ftbdd.analysis.mission.panels import EARLY, TOO_MANY_TESTS, edges_of
from ftbdd.analysis.mission.quadrature import integrals
from ftbdd.analysis.over_time.life import Life
from ftbdd.analysis.over_time.timeline import Timeline
from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.results import ChainState, Reliability
from ftbdd.analysis.settings import checked_times
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import UsageError
from ftbdd.laws.chain import Chain
from ftbdd.laws.chain_process import SolvedChain
from ftbdd.laws.chains.solution import LARGEST_DENSE
from ftbdd.laws.processes import Kind

HOURS_PER_YEAR = 8760.0

_LIFE = ("mttf", "median_ttf")
_MEANS = ("mean_unavailability", "mean_availability", "pfd_avg")
_STEADY = ("steady_state_unavailability", "steady_state_availability", "downtime_hours_per_year")
_CYCLE = ("failure_frequency", "mtbf", "mean_up_time", "mean_down_time")
MEASURES = (*_LIFE, *_MEANS, "pfh", *_STEADY, *_CYCLE)
_BYTES_PER_POINT = 1200
"""A point of the curve, and its line in a report."""
_SMALLEST_ACCURATE = 1e-295
_SMALLEST_FROM_LARGE_CHAIN = 1e-30


def reliability(
    top: Top, overrides: Overrides, times: Any, states: bool, budget: Budget
) -> Reliability:
    """`times` defaults to 11 points over the mission, and `states` asks for
    those of the chains."""
    if overrides.shape is not None:
        raise UsageError("reliability takes one case, not arrays")
    hours = times_of(top, times)
    lease = budget.lease(_BYTES_PER_POINT * len(hours))
    timeline = Timeline(top, overrides, len(hours), budget)
    result = _Study(timeline).result(hours)
    del lease
    if not states:
        return result
    written = {name: each for name, each in timeline.chains.items() if type(each.chain) is Chain}
    rows = (row for each in written.items() for row in _states(*each, top.settings.time))
    return replace(result, states=tuple(rows))


def times_of(top: Top, given: Any) -> Floats:
    return checked_times(np.linspace(0, top.settings.time, 11) if given is None else given)


def _states(name: str, solved: SolvedChain, time: float) -> Iterable[ChainState]:
    chain, solution = solved.chain, solved.solution
    rewards = solved.rewards.tolist() if chain.rewards else [None] * len(chain.states)
    limit = solution.limit.tolist() if solution.settles else [None] * len(chain.states)
    now = solution.distribution(float(time)).tolist()
    for row in zip(chain.states, chain.is_down.tolist(), now, limit, rewards, strict=True):
        yield ChainState(name, *row)


class _Study:
    """A measure keeps the first reason for which it is undefined, and is then not computed."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._mission = float(timeline.top.settings.time)
        self._measures: dict[str, float | None] = dict.fromkeys(MEASURES)
        self._undefined: dict[str, str] = {}
        self._warnings: list[str] = []
        self._restored = timeline.first(Kind.TESTED) or timeline.first(Kind.REPAIRED)
        self._quantity = self._classify()

    def result(self, times: Floats) -> Reliability:
        for name, solved in self._timeline.chains.items():
            if not solved.solution.settles:
                self._rule_out(
                    (*_LIFE, *_STEADY, *_CYCLE, "steady_state_reward"),
                    f"the chain '{name}' takes longer to settle than floating point can hold",
                )
        columns = self._columns(times)
        self._add_life()
        self._add_means()
        self._add_long_run()
        if (row := self._timeline.sole) is not None:
            chain = self._timeline.chains.get(self._timeline.name(row))
            if chain and chain.chain.rewards:
                columns["reward"] = np.subtract(*chain.reward_parts(times))
                self._add_rewards(chain)
        table = np.array(list(columns.values())) + 0.0
        rows = np.where(np.isnan(table), np.array(None), table).T.tolist()
        curve = tuple(dict(zip(columns, row, strict=True)) for row in rows)
        undefined = {key: self._undefined[key] for key in self._measures if key in self._undefined}
        return Reliability(
            self._quantity, curve, self._measures, undefined, None, tuple(self._warnings)
        )

    def _classify(self) -> str:
        """Rules out what the model does not define, and names the top's probability."""
        timeline = self._timeline
        if not timeline.moving:
            self._rule_out(MEASURES, "no event depends on time")
            return "probability"
        if name := timeline.first(Kind.FORMULA):
            self._rule_out(MEASURES, f"'{name}' {Kind.FORMULA.value}")
            return "probability"
        if timeline.top.kind not in ("gate", "event"):
            self._rule_out(MEASURES, "a sequence follows its initiator, and has no life of its own")
            return "probability"
        if reason := timeline.not_monotone:
            self._rule_out(MEASURES if not self._restored else (*_LIFE, "pfh", *_CYCLE), reason)
        if name := timeline.overfull_group:
            self._rule_out(
                (*_LIFE, *_STEADY, *_CYCLE),
                f"in the long run, the events of exclusive group '{name}' add up to more than 1",
            )
        if not self._mission:
            self._rule_out((*_MEANS, "pfh"), "the mission time is 0")
        for row, process in timeline.moving.items():
            if process.failing is None:
                self._rule_out(["pfh"], f"a test of '{timeline.name(row)}' takes it down at once")
            if process.is_common_cause and process.kind is Kind.LIFETIME:
                self._rule_out(
                    _LIFE if not self._restored else (*_STEADY, *_CYCLE),
                    f"'{timeline.name(row)}' is a share of a common-cause group's probability, "
                    "which holds only while that is small",
                )
        if not self._restored:
            self._rule_out((*_STEADY, *_CYCLE), "a failed top is never restored")
            return "probability" if timeline.not_monotone else "unreliability"
        self._rule_out(
            _LIFE,
            f"'{self._restored}' is restored after failing; the time to the first failure needs "
            "a markov block whose down states are never left",
        )
        if name := timeline.first(Kind.TESTED):
            self._rule_out(
                (*_STEADY, *_CYCLE), f"'{name}' is tested periodically, and never settles"
            )
        return "unavailability"

    def _rule_out(self, keys: Iterable[str], reason: str) -> None:
        for key in keys:
            self._undefined.setdefault(key, reason)

    def _set(self, **values: float) -> None:
        for key, value in values.items():
            if math.isnan(value):
                self._rule_out([key], "it cannot be found within floating point")
            self._measures[key] = None if key in self._undefined else float(value)

    def _columns(self, times: Floats) -> dict[str, Floats]:
        timeline = self._timeline
        has_intensity = (
            self._quantity != "probability"
            and not timeline.not_monotone
            and all(each.failing for each in timeline.moving.values())
        )
        down, up, *rest = (timeline.chances_and_failing if has_intensity else timeline.chances)(
            times
        )
        columns = {"time": times, "probability": down}
        if self._quantity == "unreliability":
            (density,) = rest
            is_large = any(
                len(each.chain.states) > LARGEST_DENSE for each in timeline.chains.values()
            )
            smallest = _SMALLEST_FROM_LARGE_CHAIN if is_large else _SMALLEST_ACCURATE
            alive = np.where(up > smallest, up, np.nan)
            cumulative = np.where(down < 0.5, -np.log1p(-np.minimum(down, 0.5)), -np.log(alive))
            columns |= {"reliability": up, "density": density, "hazard": density / alive}
            columns["cumulative_hazard"] = cumulative
        elif self._quantity == "unavailability":
            columns["availability"] = up
            if has_intensity:
                (columns["failure_intensity"],) = rest
            if timeline.sole is not None and (curve := timeline.moving[timeline.sole].restoring):
                with np.errstate(over="ignore"):
                    columns["maintainability"] = curve(times)
        return columns

    def _add_life(self) -> None:
        if "mttf" not in self._undefined:
            life = Life(self._timeline)
            self._set(mttf=life.mean(), median_ttf=life.median())

    def _add_means(self) -> None:
        timeline, mission = self._timeline, self._mission
        edges = edges_of(timeline.moving.values(), mission)
        if edges is None:
            self._rule_out((*_MEANS, "pfh"), TOO_MANY_TESTS)
        if edges is None or "pfd_avg" in self._undefined:
            return
        ends = timeline.chances(np.array([0, edges[0], mission]))

        def chances(times: Floats) -> Floats:
            found = timeline.chances(times)
            return np.vstack((found, timeline.wear(times)[0])) if self._restored else found

        down, up = integrals(chances, edges)[:2] + edges[0] * ends[:, 1]
        self._set(mean_unavailability=down / (down + up), mean_availability=up / (down + up))
        self._set(pfd_avg=down / (down + up))
        if "pfh" not in self._undefined:
            self._set(pfh=self._failures(edges, ends[0]) / mission)

    def _failures(self, edges: Floats, down: Floats) -> float:
        """The expected number in the mission. `down` is at 0, the first edge and the end."""
        if not self._restored and down[0] < 1e3 * (down[2] - down[0]):
            return float(down[2] - down[0])

        timeline = self._timeline

        def failing(times: Floats) -> Floats:
            return np.vstack((timeline.chances_and_failing(times)[2], timeline.wear(times)))

        failures, _, worn = integrals(failing, edges)
        before, after = timeline.wear(edges[[0, -1]])[0]
        if abs(before + worn - after) > 1e-6 * after:
            return math.nan  # A lifetime is narrower than the steps of floating point.
        # Before the first edge nothing has been restored, but a lifetime may have got far.
        at_start = timeline.wear(np.zeros(1))[0, 0]
        early = max(0, down[1] - down[0]) if before - at_start > 1e-11 * after else 0
        return float(early + failures)

    def _add_long_run(self) -> None:
        if _STEADY[0] in self._undefined:
            return
        end = self._timeline.long_run
        self._warn_of_lasting_failures()
        self._set(steady_state_unavailability=end.down, steady_state_availability=end.up)
        self._set(
            downtime_hours_per_year=end.down * HOURS_PER_YEAR, failure_frequency=end.frequency
        )
        if not end.frequency:
            self._rule_out(_CYCLE[1:], "in the long run the top no longer fails and is restored")
            return
        if end.stuck:
            self._rule_out(
                ("mtbf", "mean_down_time"),
                "the top can be down with all repairs done, and such an outage has no length",
            )
        self._set(mtbf=1 / end.frequency, mean_up_time=end.up / end.frequency)
        self._set(mean_down_time=end.down / end.frequency)

    def _warn_of_lasting_failures(self) -> None:
        """The limit may lie far beyond the mission, and describe another system."""
        timeline = self._timeline
        lost = [
            row for row, each in timeline.moving.items() if each.long_run and each.long_run().stuck
        ]
        if lost:
            others = f" (like {len(lost) - 1} more)" if lost[1:] else ""
            self._warnings.append(
                f"'{timeline.name(lost[0])}'{others} can fail for good, and the steady state of "
                f"'{timeline.top.name}' lies after that; for the mission, see the means"
            )

    def _add_rewards(self, chain: SolvedChain) -> None:
        mean = 0.0
        if self._mission:
            gains, losses = integrals(chain.reward_parts, self._mission * EARLY)
            mean = (gains - losses) / self._mission
        else:
            self._rule_out(["mean_reward"], "the mission time is 0")
        self._set(mean_reward=mean, steady_state_reward=float(chain.solution.limit @ chain.rewards))
