"""Compiles one circuit, module by module, and keeps what has been built."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING, Any

from ftbdd.budget import Budget, OutOfWorkError
from ftbdd.engines.choice import Choice, Contest
from ftbdd.engines.diagrams.bdd import Race
from ftbdd.engines.diagrams.diagram import Diagram, DiagramStage, conjunction
from ftbdd.engines.function import CompiledFunction, Stage
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.modules import decompose
from ftbdd.logic.simplify import simplify

if TYPE_CHECKING:
    from ftbdd.engines.pivotal.planning import Plan

METHODS = ("auto", "bdd", "cudd", "pivotal")
_LARGEST_REMEMBERED = 200
"""Plants repeat their small modules, so one solution often serves many."""
_NOTES_ON_SMALL_MODULES = 10

_WithDd = Callable[[Circuit, Budget], Diagram]


class Solver:
    """`circuit` is the simplified circuit, and `notes` says why each engine was chosen.

    `method` is the engine of the hardest module.
    """

    def __init__(self, circuit: Circuit, method: str, budget: Budget) -> None:
        budget.doing("simplifying")
        self.circuit, self.modules = decompose(simplify(circuit, budget.check))
        self.method = "bdd" if method == "auto" else method
        self.notes = [_sizes(circuit, self.circuit, len(self.modules))]
        self.built: dict[int, Diagram] = {}
        """The diagrams so far, by their module's position in `modules`."""
        self._asked = method
        self._plans: dict[int, Plan] = {}
        self._alike: dict[Any, Diagram | Plan] = {}
        self._given_up_at: dict[int, float] = {}
        self._function: CompiledFunction | None = None
        self._cases = 1

    @property
    def has_diagrams(self) -> bool:
        return len(self.built) == len(self.modules)

    def function(self, budget: Budget, cases: int = 1) -> CompiledFunction:
        """A plan pays for each case and a diagram once, so many `cases` can change the choice."""
        if self._asked == "auto" and self._plans and cases > 8 * self._cases:
            self._plans, self._alike, self._function, self.method = {}, {}, None, "bdd"
        if self._function is None:
            self._cases = cases
            with _dd() as with_dd:
                for index in range(len(self.modules)):
                    if index not in self._plans and not self._has_usable_diagram(index):
                        self._solve(index, self._asked, with_dd, budget, math.inf)
            self._function = CompiledFunction(self.circuit, list(self._stages()))
        return self._function

    def diagrams(self, budget: Budget, max_steps: float = math.inf) -> list[Diagram]:
        """Each module's diagram. Raises OutOfWorkError if one takes more than `max_steps`."""
        with _dd() as with_dd:
            for index in range(len(self.modules)):
                if index in self.built:
                    continue
                if max_steps <= self._given_up_at.get(index, 0):
                    raise OutOfWorkError("no diagram was found with the effort allowed")
                try:
                    method = "cudd" if self._asked == "cudd" else "bdd"
                    self._solve(index, method, with_dd, budget, max_steps)
                except OutOfWorkError:
                    self._given_up_at[index] = max_steps
                    raise
        return [self.built[index] for index in range(len(self.modules))]

    def _has_usable_diagram(self, index: int) -> bool:
        return index in self.built and (self._asked != "pivotal" or self._is_conjunction(index))

    def _is_conjunction(self, index: int) -> bool:
        module = self.modules[index]
        return len(module.gates) == 1 and self.circuit.is_and(module.node)

    def _solve(
        self, index: int, method: str, with_dd: _WithDd, budget: Budget, max_steps: float
    ) -> None:
        budget.check()
        module = self.modules[index]
        if self._is_conjunction(index):
            self.built[index] = conjunction(self.circuit, module)
            return
        circuit = module.extract(self.circuit)
        is_small = len(circuit) <= _LARGEST_REMEMBERED
        key = (method, *circuit.needs, *circuit.inputs) if is_small else index
        solution = self._alike.get(key)
        if solution is None:
            used, solution, reason = _solved_by(
                method, circuit, self._cases, with_dd, budget, max_steps
            )
            if method == "auto":
                self.method = max(self.method, used, key=METHODS.index)
            if not is_small or (used != "bdd" and len(self.notes) < _NOTES_ON_SMALL_MODULES):
                size = f"{circuit.variables} inputs and {len(module.gates)} gates"
                self.notes.append(f"{used} for a module of {size}: {reason}")
            if is_small:
                self._alike[key] = solution
        if isinstance(solution, Diagram):
            self.built[index] = solution
        else:
            self._plans[index] = solution

    def _stages(self) -> Iterator[Stage]:
        for planned, run in groupby(range(len(self.modules)), self._plans.__contains__):
            if planned:
                from ftbdd.engines.pivotal.stage import PivotalStage

                yield from (PivotalStage(self.modules[each], self._plans[each]) for each in run)
            else:
                indices = list(run)
                modules = [self.modules[each] for each in indices]
                yield DiagramStage(modules, [self.built[each] for each in indices])


def _solved_by(
    method: str, circuit: Circuit, cases: int, with_dd: _WithDd, budget: Budget, max_steps: float
) -> Choice:
    if method == "auto":
        return Contest(circuit, cases, with_dd).decide(budget)
    if method == "pivotal":
        from ftbdd.engines.pivotal.planning import Planner

        plan = Planner(circuit, budget).finish(budget)
        return Choice(method, plan, plan.summary)
    budget.doing("building diagrams")
    if method == "cudd":
        diagram = with_dd(circuit, budget)
        return Choice(method, diagram, f"{len(diagram.rows):,} nodes")
    race = Race(circuit)
    diagram = race.finish(budget, max_steps)
    return Choice(method, diagram, race.summary(diagram))


@contextmanager
def _dd() -> Iterator[_WithDd]:
    """Builds diagrams with dd, which is imported, and its process started, only if needed."""
    with ExitStack() as stack:

        @cache
        def engine() -> Any:
            from ftbdd.engines.diagrams.cudd import Cudd

            return stack.enter_context(Cudd())

        yield lambda circuit, budget: engine().build(circuit, budget)


def _sizes(written: Circuit, simplified: Circuit, modules: int) -> str:
    before, after = (len(each) - each.variables - 1 for each in (written, simplified))
    return f"events: {written.variables}; gates: {before}, simplified {after}; modules: {modules}"
