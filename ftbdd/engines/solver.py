"""Compiles one circuit: chooses an engine for each module, and keeps what has been built."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ftbdd.budget import Budget, OutOfWorkError
from ftbdd.engines.bdd import Race
from ftbdd.engines.diagram import Diagram, DiagramStage, conjunction
from ftbdd.engines.function import CompiledFunction
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.modules import decompose
from ftbdd.logic.simplify import simplify

if TYPE_CHECKING:
    from ftbdd.engines.cudd import Cudd

METHODS = ("auto", "bdd", "cudd")


class Solver:
    """`circuit` is the simplified circuit, and `notes` says why each engine was chosen."""

    def __init__(self, circuit: Circuit, method: str, budget: Budget) -> None:
        budget.doing("simplifying")
        self.circuit, self.modules = decompose(simplify(circuit, budget.check))
        self.method = "cudd" if method == "cudd" else "bdd"
        self.notes: list[str] = []
        self.built: dict[int, Diagram] = {}
        """The diagrams so far, by their module's position in `modules`."""
        self._given_up_at: dict[int, float] = {}
        self._function: CompiledFunction | None = None

    @property
    def has_diagrams(self) -> bool:
        return len(self.built) == len(self.modules)

    def function(self, budget: Budget) -> CompiledFunction:
        if self._function is None:
            stages = [DiagramStage(self.modules, self.diagrams(budget))] if self.modules else []
            self._function = CompiledFunction(self.circuit, stages)
        return self._function

    def diagrams(self, budget: Budget, max_steps: float = math.inf) -> list[Diagram]:
        """Each module's diagram. Raises OutOfWorkError if one takes more than `max_steps`."""
        budget.doing("building diagrams")
        with self._cudd() as cudd:
            for index in range(len(self.modules)):
                if index not in self.built:
                    self.built[index] = self._diagram(index, cudd, budget, max_steps)
        return [self.built[index] for index in range(len(self.modules))]

    def _diagram(
        self, index: int, cudd: "Cudd | None", budget: Budget, max_steps: float
    ) -> Diagram:
        budget.check()
        module = self.modules[index]
        if len(module.gates) == 1 and self.circuit.is_and(module.node):
            return conjunction(self.circuit, module)
        if max_steps <= self._given_up_at.get(index, 0):
            raise OutOfWorkError("no diagram was found with the effort allowed")
        circuit = module.extract(self.circuit)
        try:
            return cudd.build(circuit, budget) if cudd else Race(circuit).finish(budget, max_steps)
        except OutOfWorkError:
            self._given_up_at[index] = max_steps
            raise

    @contextmanager
    def _cudd(self) -> Iterator["Cudd | None"]:
        if self.method != "cudd":
            yield None
            return
        from ftbdd.engines.cudd import Cudd

        cudd = Cudd()
        try:
            yield cudd
        finally:
            cudd.close()
