"""Proved bounds on a circuit's probability, which tighten with more work.

A module without a diagram is held between two BDDs of bounded width: one true only where it is,
and one true wherever it is. A probability is a sum of products of the leaves' probabilities of
being true and of being false, so bounds on those give bounds on it, for any logic.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import count, groupby
from typing import TypeAlias

import numpy as np

from ftbdd.budget import UNLIMITED, Budget, OutOfWorkError
from ftbdd.engines.arrays import Floats
from ftbdd.engines.diagrams._beam import Beam
from ftbdd.engines.diagrams.bdd import Race
from ftbdd.engines.diagrams.diagram import Diagram, DiagramStage, conjunction
from ftbdd.engines.gate_walk import GateWalk, Value
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.modules import Module
from ftbdd.logic.orders import ORDERS

_Heuristic: TypeAlias = Callable[[Circuit], list[int]]

_FIRST_WIDTH = 4
_DOUBLINGS_PER_RACE = 6
_ROUNDING_PER_LEAF = 2.0**-50
"""Four times what a level's two roundings, and two of its probability, can come to."""
_UNDERFLOW = 1e-300
_TIGHT = 1e-9
_LOWER, _UPPER = 0, 1


class _Pair(GateWalk):
    """A value is a BDD below the gate's function, and one above it."""

    never: Value = (0, 0)
    always: Value = (1, 1)

    def __init__(self, beam: Beam, circuit: Circuit, budget: Budget) -> None:
        super().__init__(beam, budget)
        self._beam = beam
        self._needs = circuit.needs

    def gate(self, node: int, inputs: list[tuple[Value, int]]) -> Value:
        operands = [_negation(value) if is_negated else value for value, is_negated in inputs]
        return self.at_least(self._needs[node], operands)

    def both(self, a: Value, b: Value) -> Value:
        beam, before = self._beam, self._beam.stand_ins
        below = beam.conjoin(a[0], b[0], False)
        if beam.stand_ins == before and a[0] == a[1] and b[0] == b[1]:
            return below, below
        return below, beam.conjoin(a[1], b[1], True)

    def either(self, a: Value, b: Value) -> Value:
        return _negation(self.both(_negation(a), _negation(b)))


def _negation(value: Value) -> Value:
    return value[1] ^ 1, value[0] ^ 1


def _single_gate(circuit: Circuit, module: Module, budget: Budget) -> Diagram:
    if circuit.is_and(module.node):
        return conjunction(circuit, module)
    return Race(module.extract(circuit)).finish(budget)


def _attempts() -> Iterator[tuple[int, _Heuristic | None]]:
    """Growing widths, with the best variable order so far, and now and then with every one."""
    for doublings in count():
        for heuristic in (None,) if doublings % _DOUBLINGS_PER_RACE else ORDERS:
            yield _FIRST_WIDTH << doublings, heuristic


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
        self._best_order: dict[int, tuple[float, list[int]]] = {}
        self._work_left = UNLIMITED

    @property
    def interval(self) -> tuple[float, float]:
        root = self._circuit.root
        outward = np.array([-1, 1])
        sides = self._chances[:, root >> 1] * (1 + self._rounding * outward) + _UNDERFLOW * outward
        false, true = sides[::-1] if root & 1 else sides
        rest = np.nextafter(1 - false[::-1], 2 * outward)
        return float(max(0, true[_LOWER], rest[_LOWER])), float(min(1, true[_UPPER], rest[_UPPER]))

    def tighten(self, budget: Budget, max_work: int = UNLIMITED) -> None:
        """Goes on until the bounds meet or a limit is reached. `interval` holds either way."""
        self._work_left = max_work
        parts = list(self._parts(budget))
        for width, heuristic in _attempts():
            for modules, stage in parts:
                nodes = [module.node for module in modules]
                if self._is_exact[nodes].all():
                    continue
                if stage:
                    stage.forward(self._chances[1], self._chances[0], budget)
                elif not self._squeeze(modules[0], heuristic, width, budget):
                    continue
                for module in modules:
                    self._is_exact[module.node] = self._is_exact[module.leaves].all()
            lower, upper = self.interval
            if self._is_exact[self._circuit.root >> 1] or upper - lower <= _TIGHT * upper:
                return

    def _parts(self, budget: Budget) -> Iterator[tuple[list[Module], DiagramStage | None]]:
        """Runs of modules that have diagrams, and each other module on its own."""
        diagrams = {}
        for index, module in enumerate(self._modules):
            budget.check()
            if index in self._built:
                diagrams[module.node] = self._built[index]
            elif len(module.gates) == 1:
                diagrams[module.node] = _single_gate(self._circuit, module, budget)
        for has_diagram, run in groupby(self._modules, lambda module: module.node in diagrams):
            modules = list(run)
            if has_diagram:
                yield modules, DiagramStage.of(modules, [diagrams[each.node] for each in modules])
            else:
                yield from (([module], None) for module in modules)

    def _squeeze(
        self, module: Module, heuristic: _Heuristic | None, width: int, budget: Budget
    ) -> bool:
        """Narrows a module's bounds. Says whether its two diagrams are one."""
        if self._work_left <= 0:
            raise OutOfWorkError("the bounds did not meet with the effort allowed")
        if heuristic:
            order = heuristic(module.extract(self._circuit))
            leaves = [module.leaves[variable - 1] for variable in order]
        else:
            leaves = self._best_order[module.node][1]
        least, most = np.ascontiguousarray(self._chances[:, leaves].transpose())
        beam = Beam((least + most) / 2, width, budget)
        beam.work_limit = self._work_left
        level = {leaf: position for position, leaf in enumerate(leaves)}
        values: dict[int, Value] = {leaf: (beam.node(level[leaf], 0, 1),) * 2 for leaf in leaves}
        pair = _Pair(beam, self._circuit, budget)
        below, above = pair.walk(module, self._circuit.inputs, values, level)
        self._work_left -= beam.work
        lower = beam.probabilities_of([above ^ 1, below], least)
        upper = beam.probabilities_of([below ^ 1, above], most)
        known = self._chances[:, module.node]
        known[:, _LOWER] = np.maximum(known[:, _LOWER], lower)
        known[:, _UPPER] = np.minimum(known[:, _UPPER], upper)
        tried = float(min(upper - lower)), leaves
        self._best_order[module.node] = min(self._best_order.get(module.node, tried), tried)
        return below == above
