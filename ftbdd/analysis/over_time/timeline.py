"""A top as a function of time: its events' processes, put through the compiled function."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ftbdd.analysis.mission.timing import Timing
from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget, OutOfWorkError
from ftbdd.engines.arrays import Floats
from ftbdd.engines.directions import LOWERS, Directions
from ftbdd.engines.trend import Trend
from ftbdd.laws.processes import Kind, LongRun, Process, constant
from ftbdd.model.checks.exclusive import MOST_TOGETHER

_CELLS_AT_ONCE = 2**21
_TIMES_AT_ONCE = 2**13
"""A law cannot be stopped within a call, and some hold a matrix for each time."""
_POINTS_FOR_MEASURES = 500
_MOST_COMPARISONS = 3_000_000
_LEAST_WEAR = 1e-200


class Timeline:
    """`moving` holds the process of each event that depends on time, by its row."""

    def __init__(self, top: Top, overrides: Overrides, points: int, budget: Budget) -> None:
        top.data.require_usable(overrides.events)
        self.top, self._budget = top, budget
        timing = Timing(top.definitions, float(top.settings.time), overrides.parameters, budget)
        matters = top.logic.matters()
        self._fixed = np.zeros((2, len(top.events), 1))
        self.moving: dict[int, Process] = {}
        for row, event in enumerate(top.events):
            if event.name in overrides.events or not matters[row]:
                given = float(overrides.events.get(event.name, 0.0))
                process = constant(given, 1 - given)
            else:
                process = timing.process(event)
            if process.kind is Kind.CONSTANT:
                self._fixed[:, row, 0] = process.chances(np.zeros(1))
            else:
                self.moving[row] = process
        self.chains = timing.chains
        with top.engine.solver(budget) as solver:
            self._trend = Trend(solver, points + _POINTS_FOR_MEASURES * bool(self.moving), budget)
        self._function = self._trend.function

    def first(self, kind: Kind) -> str | None:
        """The name of an event of this kind, if there is one."""
        return next(
            (self.name(row) for row, each in self.moving.items() if each.kind is kind), None
        )

    def name(self, row: int) -> str:
        return self.top.events[row].name

    @property
    def sole(self) -> int | None:
        """The row of the event that the top is, if it is just one."""
        node, negated = divmod(self.top.logic.circuit.root, 2)
        return node - 1 if node - 1 in self.moving and not negated else None

    def chances(self, times: Floats) -> Floats:
        """The top's probabilities of down and of up, in two rows."""
        parts = [
            self._function.probability(true, false, self._budget)[:2]
            for true, false in map(self._inputs, self._batches(times))
        ]
        return np.concatenate(parts, axis=1)

    def chances_and_failing(self, times: Floats) -> Floats:
        """A third row: the failure intensity of a monotone top. Each event adds its own, for as
        long as it is critical."""
        parts = []
        for part in self._batches(times):
            intensities = np.zeros((len(self.top.events), len(part)))
            true, false = self._inputs(part, intensities)
            parts.append(self._trend(true, false, intensities, self._budget))
        return np.maximum(np.concatenate(parts, axis=1), 0)

    def wear(self, times: Floats) -> Floats:
        """How far the lifetimes have come, each as a share of its way in the mission: their sum,
        and its slope, in two rows.

        A lifetime can be so sharp that it passes between the points at which the top is sampled.
        This sum only rises, so an integration that follows it too cannot miss one.
        """
        result = np.zeros((2, len(times)))
        with np.errstate(all="ignore"):
            for process, way in self._lifetimes:
                assert process.failing
                self._budget.check()
                result[0] += process.chances(times)[0] / way
                result[1] += process.failing(times) / way
        return result

    @cached_property
    def _lifetimes(self) -> list[tuple[Process, float]]:
        end = np.array([float(self.top.settings.time)])
        lifetimes = (each for each in self.moving.values() if each.kind is Kind.LIFETIME)
        with np.errstate(all="ignore"):
            ways = [(each, float(np.ravel(each.chances(end)[0])[0])) for each in lifetimes]
        return [(each, way) for each, way in ways if way > _LEAST_WEAR]

    @cached_property
    def long_run(self) -> LongRun:
        """The top's limit. `stuck` and `frequency` hold if it is monotone."""
        inputs = np.repeat(self._fixed, 2, axis=2)
        intensities = np.zeros(inputs.shape[1:])
        for row, process in self.moving.items():
            assert process.long_run
            end = process.long_run()
            inputs[:, row] = (end.down, end.stuck), (end.up, 1 - end.stuck)
            intensities[row, 0] = end.frequency
        found = self._trend(inputs[0], inputs[1], intensities, self._budget)
        (down, stuck), (up, _), (frequency, _) = found.tolist()
        return LongRun(down / (down + up), up / (down + up), stuck, max(frequency, 0.0))

    @property
    def overfull_group(self) -> str | None:
        """An exclusive group whose probabilities come to add up to more than 1 in the end."""
        ends = self._fixed[0, :, 0].copy()
        for row, process in self.moving.items():
            ends[row] = process.long_run().down if process.long_run else 0
        pairs = zip(self.top.logic.written_groups, self.top.logic.groups, strict=True)
        return next((g.name for g, rows in pairs if ends[rows].sum() > MOST_TOGETHER), None)

    @cached_property
    def not_monotone(self) -> str | None:
        """Why a failure in time may end the top, or None if none can."""
        signs = self.top.logic.circuit.signs()
        suspects = [row for row in self.moving if signs[row + 1] & LOWERS]
        if not suspects:
            return None
        halves = np.full((len(self.top.events), 1), 0.5)
        engine = self.top.independent().engine
        slopes = engine.function(self._budget).slopes(halves, halves, self._budget)[:, 0]
        proved = [row for row in suspects if slopes[row] < -1e-12]
        try:
            if not proved:
                with engine.solver(self._budget) as solver:
                    found = Directions(solver, self._budget, _MOST_COMPARISONS).of_variables()
                proved = [row for row in suspects if found[row] & LOWERS]
        except OutOfWorkError:
            return (
                f"'{self.name(suspects[0])}' is negated, and the logic is not shown to be monotone"
            )
        if proved:
            return (
                f"the logic is not monotone: a failure of '{self.name(proved[0])}' can end the top"
            )
        return None

    def _batches(self, times: Floats) -> Iterator[Floats]:
        step = min(_TIMES_AT_ONCE, max(1, _CELLS_AT_ONCE // (len(self.top.events) + 1)))
        for start in range(0, len(times), step):
            self._budget.check()
            self._budget.doing("following the top in time", start / len(times))
            yield times[start : start + step]

    def _inputs(self, times: Floats, intensities: Floats | None = None) -> Floats:
        inputs = np.repeat(self._fixed, len(times), axis=2)
        with np.errstate(all="ignore"):
            for row, process in self.moving.items():
                inputs[0, row], inputs[1, row] = process.chances(times)
                if intensities is not None and process.failing:
                    intensities[row] = process.failing(times)
        self.top.data.keep_exclusive(inputs[0], inputs[1], None)
        return inputs
