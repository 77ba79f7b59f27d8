"""Compiles one circuit: chooses an engine for each module, and keeps what has been built."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ftbdd.budget import Budget
from ftbdd.engines.bdd import Race
from ftbdd.engines.diagram import Diagram, DiagramStage, conjunction
from ftbdd.engines.function import CompiledFunction
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.modules import Module, decompose
from ftbdd.logic.simplify import simplify

if TYPE_CHECKING:
    from ftbdd.engines.cudd import Cudd

METHODS = ("auto", "bdd", "cudd")


class Solver:
    def __init__(self, circuit: Circuit, method: str, budget: Budget) -> None:
        budget.doing("simplifying")
        self.circuit, self.modules = decompose(simplify(circuit, budget.check))
        self.method = "cudd" if method == "cudd" else "bdd"
        self.notes: list[str] = []
        self._diagrams: list[Diagram] = []
        self._function: CompiledFunction | None = None

    def function(self, budget: Budget) -> CompiledFunction:
        if self._function is None:
            stages = [DiagramStage(self.modules, self.diagrams(budget))] if self.modules else []
            self._function = CompiledFunction(self.circuit, stages)
        return self._function

    def diagrams(self, budget: Budget) -> list[Diagram]:
        budget.doing("building diagrams")
        with self._cudd() as cudd:
            for module in self.modules[len(self._diagrams) :]:
                self._diagrams.append(self._diagram(module, cudd, budget))
        return self._diagrams

    def _diagram(self, module: Module, cudd: "Cudd | None", budget: Budget) -> Diagram:
        budget.check()
        if len(module.gates) == 1 and self.circuit.is_and(module.node):
            return conjunction(self.circuit, module)
        circuit = module.extract(self.circuit)
        return cudd.build(circuit, budget) if cudd else Race(circuit).finish(budget)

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
