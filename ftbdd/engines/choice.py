"""`--method auto`: lets the engines compete for a module, under budgets of counted work.

The diagram race goes first, since most modules are easy. Then it takes turns with the planner,
whose estimate says when a diagram is no longer worth waiting for. The clock only ever decides
when to give up.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from ftbdd.budget import Budget, OutOfMemoryError, OutOfWorkError, core_count
from ftbdd.engines.diagrams.bdd import Race
from ftbdd.engines.diagrams.diagram import Diagram
from ftbdd.errors import LimitError, StartError
from ftbdd.logic.circuit import Circuit

if TYPE_CHECKING:
    from ftbdd.engines.pivotal.planning import Plan, Planner

_STEP_COST = 120
"""Nominal nanoseconds, the planner's unit, for a step of building a diagram."""
_EVALUATION_COST = 1
"""For one node and one case."""
_HEAD_START = 100e6
_HEAD_START_PER_NODE = 100_000
_NEARLY_DONE_PER_NODE = 400_000
"""A few times what the planner's first step costs."""
_RACE_SHARE_OF_PLAN = 0.5
_RACE_PER_PLANNING = 2
_RACE_WHEN_NEARLY_DONE = 4e9
_BEFORE_REORDERING = 20e9
_REORDERING_SHARE, _REORDERING_SECONDS = 0.15, 60


class Choice(NamedTuple):
    method: str
    solution: "Diagram | Plan"
    reason: str
    is_hopeless: bool = False
    """A diagram was tried at length, and got nowhere."""


class Contest:
    def __init__(
        self, circuit: Circuit, cases: int, with_dd: Callable[[Circuit, Budget], Choice]
    ) -> None:
        self._circuit = circuit
        self._cases = cases
        self._with_dd = with_dd
        self._race: Race | None = Race(circuit)
        self._story: list[str] = []

    def decide(self, budget: Budget) -> Choice:
        nodes = len(self._circuit)
        for effort in _HEAD_START + _HEAD_START_PER_NODE * nodes, _NEARLY_DONE_PER_NODE * nodes:
            if choice := self._race_to(effort, budget):
                return choice
            if not (self._race and self._race.is_nearly_done):
                break
        from ftbdd.engines.pivotal.planning import Planner

        planner: Planner | None = Planner(self._circuit, budget)
        while planner and planner.cost < math.inf:
            worth = _RACE_SHARE_OF_PLAN * self._cases * planner.cost
            if not planner.is_finished:
                patience = _RACE_WHEN_NEARLY_DONE * bool(self._race and self._race.is_nearly_done)
                pace = 1 if self._race and self._race.looks_hopeless else _RACE_PER_PLANNING
                worth = min(worth, max(patience, pace * planner.spent))
            if choice := self._race_to(worth, budget):
                return choice
            if planner.is_finished:
                plan = planner.plan()
                return self._choice("pivotal", plan, plan.summary)
            planner = self._improved(planner, budget)
        if planner:
            self._story.append("too wide for pivotal decomposition")
        choice = self._race_to(_BEFORE_REORDERING, budget) or self._reordering(budget)
        if choice := choice or self._race_to(math.inf, budget):
            return choice
        raise OutOfWorkError(f"{budget.memory.exhausted()}, and the logic is too wide to pivot")

    def _improved(self, planner: "Planner", budget: Budget) -> "Planner | None":
        left = 1e9 * core_count() * budget.seconds_left
        # A plan's cost has been seen to fall with about the square of the planning; allow a cube.
        if planner.spent > 0.05 * left and planner.cost * (planner.spent / left) ** 3 > left:
            self._story.append(f"the best pivotal plan would take {planner.cost / 1e9:.2g} s")
            return None
        try:
            planner.improve(budget)
        except OutOfMemoryError:
            if self._race is None:
                raise
            self._race = None
        return planner

    def _race_to(self, effort: float, budget: Budget) -> Choice | None:
        while self._race and _STEP_COST * self._race.work < effort:
            budget.doing("building diagrams")
            try:
                if self._race.looks_hopeless and budget.memory.used > budget.memory.free:
                    raise budget.memory.exhausted()  # Its tables cannot double again.
                diagram = self._race.run_round(budget, effort / _STEP_COST)
            except OutOfMemoryError:
                self._race = None
                self._story.append("no diagram fits the memory")
                break
            if diagram:
                spare = _EVALUATION_COST * len(diagram.rows) * self._cases / 4
                with suppress(OutOfMemoryError):
                    diagram = self._race.smaller_than(diagram, spare / _STEP_COST, budget)
                return self._choice("bdd", diagram, self._race.summary(diagram))
        return None

    def _reordering(self, budget: Budget) -> Choice | None:
        budget.pause()
        budget.doing("building diagrams, with reordering")
        try:
            choice = self._with_dd(
                self._circuit, budget.share(_REORDERING_SHARE, _REORDERING_SECONDS)
            )
        except LimitError:
            self._story.append("reordering did not finish")
            return None
        except StartError as error:
            self._story.append(str(error))
            return None
        return self._choice(choice.method, choice.solution, f"{choice.reason} after reordering")

    def _choice(self, method: str, solution: "Diagram | Plan", summary: str) -> Choice:
        if method != "bdd" and self._race:
            self._story.append(f"no fixed order gave a diagram in {self._race.work:,} steps")
        is_hopeless = method == "pivotal" and (not self._race or self._race.looks_hopeless)
        return Choice(method, solution, "; ".join([*self._story, summary]), is_hopeless)
