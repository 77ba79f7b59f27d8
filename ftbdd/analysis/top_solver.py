"""Solves a top once, for any number of questions and threads."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ftbdd.analysis.top_logic import TopLogic
from ftbdd.budget import Budget
from ftbdd.engines.function import CompiledFunction
from ftbdd.engines.solved_modules import SolvedModules
from ftbdd.engines.solver import Solver


class TopSolver:
    def __init__(self, logic: TopLogic, method: str, shared: SolvedModules) -> None:
        self._logic, self._method, self._shared = logic, method, shared
        self._solver: Solver | None = None
        self._lock = threading.RLock()

    @contextmanager
    def solver(self, budget: Budget) -> Iterator[Solver]:
        """The solver, for one thread at a time."""
        while not self._lock.acquire(timeout=0.05):
            budget.check()
        try:
            if self._solver is None:
                logic = self._logic
                self._solver = Solver(
                    logic.circuit, self._method, budget, logic.groups, self._shared
                )
            yield self._solver
        finally:
            self._lock.release()

    def function(self, budget: Budget, cases: int = 1) -> CompiledFunction:
        """`cases` is how many the caller will evaluate."""
        with self.solver(budget) as solver:
            return solver.function(budget, cases)

    @property
    def method(self) -> str | None:
        return self._solver.method if self._solver else None

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._solver.notes) if self._solver else ()
