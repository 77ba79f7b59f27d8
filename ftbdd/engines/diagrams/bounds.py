"""Proved bounds on a circuit's probability, which tighten with more work.

A module without a diagram is held between two small BDDs: one true only where it is,
and one true wherever it is. A probability is a sum of products of the leaves' probabilities of
being true and of being false, so bounds on those give bounds on it, for any logic.
"""

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.diagrams.bdd import Race
from ftbdd.engines.diagrams.diagram import Diagram, DiagramStage, conjunction
from ftbdd.engines.diagrams.squeeze import Squeeze
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.modules import Module

_ROUNDING_PER_LEAF = 2.0**-50
"""Four times what a level's two roundings, and two of its probability, can come to."""
_STEPS_FOR_AN_EASY_DIAGRAM = 2**15
_UNDERFLOW = 1e-300
_TIGHT = 1e-9
_SETTLED = 1e-13
"""A module this close needs no more work, whatever the others need."""
_LOWER, _UPPER = 0, 1


class Bounds:
    """`built` has the diagrams that exist already, by their module's position."""

    def __init__(
        self,
        circuit: Circuit,
        modules: list[Module],
        built: Mapping[int, Diagram],
        true: Floats,
        false: Floats,
    ) -> None:
        self._circuit = circuit
        self._modules = modules
        self._built = built
        self._rounding = _ROUNDING_PER_LEAF * (2 + sum(len(each.leaves) for each in modules))
        # By the node's value, the node, and the side.
        self._chances = np.zeros((2, len(circuit), 2))
        self._chances[:, :, _UPPER] = 1
        self._chances[:, : circuit.variables + 1] = np.array([[1, *false], [0, *true]])[..., None]
        self._is_exact = np.arange(len(circuit)) <= circuit.variables
        self._parts: list[tuple[list[Module], DiagramStage | Squeeze]] | None = None

    @property
    def interval(self) -> tuple[float, float]:
        root = self._circuit.root
        outward = np.array([-1, 1])
        sides = self._chances[:, root >> 1] * (1 + self._rounding * outward) + _UNDERFLOW * outward
        false, true = sides[::-1] if root & 1 else sides
        rest = np.nextafter(1 - false[::-1], 2 * outward)
        return float(max(0, true[_LOWER], rest[_LOWER])), float(min(1, true[_UPPER], rest[_UPPER]))

    @property
    def is_tight(self) -> bool:
        lower, upper = self.interval
        return bool(self._is_exact[self._circuit.root >> 1]) or upper - lower <= _TIGHT * upper

    @property
    def work(self) -> int:
        return sum(how.work for _, how in self._parts or () if isinstance(how, Squeeze))

    def tighten(self, budget: Budget) -> None:
        """One more pass over the modules. `interval` holds even if a limit ends it."""
        if self._parts is None:
            self._parts = list(self._divided(budget))
        for modules, how in self._parts:
            if self._is_exact[[module.node for module in modules]].all():
                continue
            if isinstance(how, DiagramStage):
                how.forward(self._chances[1], self._chances[0], budget)
            elif not self._narrow(modules[0], how, budget):
                continue
            for module in modules:
                self._is_exact[module.node] = self._is_exact[module.leaves].all()

    def _divided(self, budget: Budget) -> Iterator[tuple[list[Module], DiagramStage | Squeeze]]:
        """Runs of modules that have diagrams, and each other module on its own."""
        diagrams = {}
        for index, module in enumerate(self._modules):
            budget.check()
            if diagram := self._built.get(index) or self._easy_diagram(module, budget):
                diagrams[module.node] = diagram
        for has_diagram, run in groupby(self._modules, lambda module: module.node in diagrams):
            modules = list(run)
            if has_diagram:
                yield modules, DiagramStage.of(modules, [diagrams[each.node] for each in modules])
            else:
                yield from (([each], Squeeze(each.extract(self._circuit))) for each in modules)

    def _easy_diagram(self, module: Module, budget: Budget) -> Diagram | None:
        if len(module.gates) == 1 and self._circuit.is_and(module.node):
            return conjunction(self._circuit, module)
        race = Race(module.extract(self._circuit))
        if len(module.gates) == 1:
            return race.finish(budget)
        return race.run_round(budget) if race.steps <= _STEPS_FOR_AN_EASY_DIAGRAM else None

    def _narrow(self, module: Module, squeeze: Squeeze, budget: Budget) -> bool:
        """Says whether nothing more is to be gained on the module itself."""
        known = self._chances[:, module.node]
        if (known[:, _UPPER] - known[:, _LOWER] <= _SETTLED * known[:, _UPPER]).all():
            return True
        least, most = self._chances[:, module.leaves].transpose()
        lower, upper, is_one = squeeze.narrow(least, most, budget)
        known[:, _LOWER] = np.maximum(known[:, _LOWER], lower)
        known[:, _UPPER] = np.minimum(known[:, _UPPER], upper)
        return is_one
