"""Compiles one circuit, module by module, and keeps what has been built."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from ftbdd.budget import Budget, OutOfWorkError
from ftbdd.engines.choice import Choice, Contest
from ftbdd.engines.diagrams._pack import pack
from ftbdd.engines.diagrams.bdd import Race
from ftbdd.engines.diagrams.diagram import Diagram, DiagramStage, conjunction
from ftbdd.engines.exclusive import ExclusiveFunction
from ftbdd.engines.function import CompiledFunction, Stage
from ftbdd.engines.solved_modules import SolvedModules
from ftbdd.logic.circuit import Circuit, substituted
from ftbdd.logic.exclusive import Groups, encoded
from ftbdd.logic.modules import Module, Modules, listed
from ftbdd.logic.simplify import simplify

if TYPE_CHECKING:
    from ftbdd.engines.diagrams.cudd import Cudd
    from ftbdd.engines.pivotal.planning import Plan

METHODS = ("auto", "bdd", "cudd", "pivotal")
_BY_HARDNESS = ("bdd", "cudd", "autoref", "pivotal")
_LARGEST_WITHOUT_NOTE = 200
_NOTES_ON_SMALL_MODULES = 10
_WithDd = Callable[[Circuit, Budget], Choice]


class Solver:
    """`circuit` is the simplified circuit, and `notes` says why each engine was chosen.

    `method` is the engine of the hardest module. `groups` holds the exclusive events.
    """

    def __init__(
        self,
        circuit: Circuit,
        method: str,
        budget: Budget,
        groups: Groups = (),
        shared: SolvedModules | None = None,
    ) -> None:
        budget.doing("simplifying")
        self.groups = groups
        independent = encoded(circuit, groups, ())[0] if groups else circuit
        self._parts = Modules(simplify(independent, budget.check))
        self.circuit = self._parts.circuit
        self.method = "bdd" if method == "auto" else method
        self.notes = [_sizes(circuit, self.circuit, len(self._parts))]
        self.built: dict[int, Diagram] = {}
        """The diagrams so far, by position in `modules`. A module that is one AND has none."""
        self.is_too_big_for_diagrams = False
        self._tangled = self._parts.tangled()
        self._asked = method
        self._shared = shared or SolvedModules()
        self._plans: dict[int, Plan] = {}
        self._given_up_at: dict[int, float] = {}
        self._function: CompiledFunction | None = None
        self._cases = 1

    @cached_property
    def modules(self) -> list[Module]:
        return listed(self._parts)

    @property
    def has_diagrams(self) -> bool:
        return len(self.built) == len(self._tangled)

    def function(self, budget: Budget, cases: int = 1) -> CompiledFunction:
        """A plan pays for each case and a diagram once, so many `cases` can change the choice."""
        if self._asked == "auto" and self._plans and cases > 8 * self._cases:
            self._plans, self._function, self.method = {}, None, "bdd"
        if self._function is None:
            self._cases = cases
            usable = self.built if self._asked != "pivotal" else {}
            unsolved = [i for i in self._tangled if i not in self._plans and i not in usable]
            self._solve_all(unsolved, self._asked, budget, math.inf)
            stages = list(self._stages())
            if self.groups:
                self._function = ExclusiveFunction(self.circuit, stages, self.groups)
            else:
                self._function = CompiledFunction(self.circuit, stages)
        return self._function

    def build_diagrams(self, budget: Budget, max_steps: float = math.inf) -> None:
        """Raises OutOfWorkError if a module's diagram takes more than `max_steps`."""
        unsolved = [index for index in self._tangled if index not in self.built]
        self._solve_all(unsolved, "cudd" if self._asked == "cudd" else "bdd", budget, max_steps)

    def diagrams(self, budget: Budget, max_steps: float = math.inf) -> list[Diagram]:
        self.build_diagrams(budget, max_steps)
        return [
            self.built.get(index) or conjunction(self.circuit, module)
            for index, module in enumerate(self.modules)
        ]

    def packed_diagrams(self, budget: Budget, max_steps: float = math.inf) -> DiagramStage:
        self.build_diagrams(budget, max_steps)
        return DiagramStage(*pack(self._parts, 0, len(self._parts), self.built))

    def without_constant_modules(self, budget: Budget, max_steps: float = math.inf) -> "Solver":
        """A solver with diagrams, for the same function, in which no module is a constant in
        disguise. What asks which events matter needs that."""
        solver = self
        while True:
            solver.build_diagrams(budget, max_steps)
            roots = ((index, diagram.root) for index, diagram in solver.built.items())
            constants = {solver.modules[index].node: root for index, root in roots if root < 2}
            if not constants:
                return solver
            solver = Solver(substituted(solver.circuit, constants), "bdd", budget)

    def _solve_all(self, indices: list[int], method: str, budget: Budget, max_steps: float) -> None:
        if not indices:
            return
        with _dd() as with_dd:
            for index in indices:
                if max_steps <= self._given_up_at.get(index, 0):
                    raise OutOfWorkError("no diagram was found with the effort allowed")
                try:
                    self._solve(index, method, with_dd, budget, max_steps)
                except OutOfWorkError:
                    if max_steps < math.inf:
                        self._given_up_at[index] = max_steps
                    raise

    def _solve(
        self, index: int, method: str, with_dd: _WithDd, budget: Budget, max_steps: float
    ) -> None:
        circuit = self._parts.extract(index)
        key = method, circuit.key()
        if (choice := self._shared.get(key)) is None:
            budget.check()
            choice = _solved_by(method, circuit, self._cases, with_dd, budget, max_steps)
            self._shared.keep(key, len(circuit), choice)
        used, solution, reason, is_hopeless = choice
        self.is_too_big_for_diagrams |= is_hopeless
        if used != "bdd":
            self.method = max(self.method, used, key=_BY_HARDNESS.index)
        is_large = len(circuit) > _LARGEST_WITHOUT_NOTE
        if is_large or (used != "bdd" and len(self.notes) < _NOTES_ON_SMALL_MODULES):
            size = f"{circuit.variables} inputs and {len(circuit) - circuit.variables - 1} gates"
            self.notes.append(f"{used} for a module of {size}: {reason}")
        if isinstance(solution, Diagram):
            self.built[index] = solution
        else:
            self._plans[index] = solution

    def _stages(self) -> Iterator[Stage]:
        first = 0
        for index in (*sorted(self._plans), len(self._parts)):
            if first < index:
                yield DiagramStage(*pack(self._parts, first, index, self.built))
            if index in self._plans:
                from ftbdd.engines.pivotal.stage import PivotalStage

                yield PivotalStage(Module(*self._parts.nodes_of(index)), self._plans[index])
            first = index + 1


def hardest(methods: Iterable[str | None]) -> str | None:
    return max(filter(None, methods), key=_BY_HARDNESS.index, default=None)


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
        return with_dd(circuit, budget)
    race = Race(circuit)
    diagram = race.finish(budget, max_steps)
    return Choice(method, diagram, race.summary(diagram))


@contextmanager
def _dd() -> Iterator[_WithDd]:
    """Builds diagrams with dd, which is imported, and its process started, only if needed."""
    started: list[Cudd] = []

    def build(circuit: Circuit, budget: Budget) -> Choice:
        from ftbdd.engines.diagrams.cudd import Cudd

        started[:] = started or [Cudd()]
        diagram = started[0].build(circuit, budget)
        return Choice(started[0].name, diagram, f"{len(diagram.rows):,} nodes")

    try:
        yield build
    finally:
        for engine in started:
            engine.close()


def _sizes(written: Circuit, simplified: Circuit, modules: int) -> str:
    before, after = (len(each) - each.variables - 1 for each in (written, simplified))
    return f"events: {written.variables}; gates: {before}, simplified {after}; modules: {modules}"
