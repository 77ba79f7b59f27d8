"""Holds one module between two BDDs, ever more closely.

Each gate's diagrams leave out what is unlikely to matter to the module: the threshold is a
tolerance over the gate's estimated influence. The estimates steer the work, and no bound rests
on them.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import accumulate
from operator import mul

import numpy as np

from ftbdd.budget import Budget, OutOfWorkError
from ftbdd.engines.arrays import Floats
from ftbdd.engines.diagrams._beam import Beam
from ftbdd.engines.gate_walk import GateWalk, Value
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.modules import Module
from ftbdd.logic.orders import fewest_new_first, most_influential_first, most_placed_first

_WAYS = (
    (most_influential_first, 0.8),
    (fewest_new_first, 0.8),
    (most_placed_first, 0.3),
    (most_influential_first, 0.3),
)
"""A variable order, and how far to trust the influences, which shared events can make far off."""
_FIRST_TOLERANCE = 0.1
_ANY_WIDTH = 2**30
_WORK_PER_WIRE = 100
"""What a pass costs outside the kernel, in the kernel's steps."""
_MOST_GROWTH = 6
_TRAILING_SHARE = 16


class _Pair(GateWalk):
    """A value is a BDD below the gate's function, and one above it."""

    never: Value = (0, 0)
    always: Value = (1, 1)

    def __init__(self, beam: Beam, circuit: Circuit, thresholds: Floats, budget: Budget) -> None:
        super().__init__(beam, budget)
        self._beam, self._needs, self._thresholds = beam, circuit.needs, thresholds

    def gate(self, node: int, inputs: list[tuple[Value, int]]) -> Value:
        self._beam.least_loss = self._thresholds[node]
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


class _Way:
    """`tolerance` is that of the last pass that finished, and `stride` what divides it next."""

    def __init__(self, heuristic: Callable[[Circuit], list[int]], trust: float) -> None:
        self.order, self.trust = cache(heuristic), trust
        self.tolerance, self.stride = 4 * _FIRST_TOLERANCE, 4.0
        self.work, self.spent, self.gap = 0, 0, math.inf


class Squeeze:
    """For a circuit that uses all its variables. `work` is that of all passes so far."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._ways = [_Way(*each) for each in _WAYS]
        self._overhead = _WORK_PER_WIRE * len(circuit.gate_arrays()[2])
        self._estimates: tuple[float, Floats] | None = None

    @property
    def work(self) -> int:
        return sum(each.spent for each in self._ways)

    def narrow(self, least: Floats, most: Floats, budget: Budget) -> tuple[Floats, Floats, bool]:
        """One more pass. The arguments bound each variable's chances of false and of true.

        Gives such bounds for the circuit, and whether its two diagrams are one.
        """
        self._estimates = self._estimates or _estimates(self._circuit, (least + most) / 2)
        scale, influences = self._estimates
        way = self._next_way()
        order, tolerance = way.order(self._circuit), way.tolerance / way.stride
        least, most = least[np.array(order) - 1], most[np.array(order) - 1]
        beam = Beam((least + most) / 2, _ANY_WIDTH, budget)
        beam.work_limit = _MOST_GROWTH * (way.work + self._overhead)
        level = {leaf: position for position, leaf in enumerate(order)}
        values: dict[int, Value] = {leaf: (beam.node(level[leaf], 0, 1),) * 2 for leaf in order}
        pair = _Pair(beam, self._circuit, scale * tolerance / influences**way.trust, budget)
        whole = Module(self._circuit.gates(), order)
        try:
            below, above = pair.walk(whole, self._circuit.inputs, values, level)
        except OutOfWorkError:
            if way.gap < math.inf:
                way.stride, way.work = way.stride**0.4, 2 * way.work
            else:
                way.tolerance, way.work = 8 * way.tolerance, way.work + self._overhead
            return np.zeros(2), np.ones(2), False
        finally:
            way.spent += beam.work + self._overhead
        lower = beam.probabilities_of([above ^ 1, below], least)
        upper = beam.probabilities_of([below ^ 1, above], most)
        # Aim at about three times the work of the pass before.
        growth = (beam.work + self._overhead) / (way.work + self._overhead)
        way.stride = min(
            max(way.stride ** (2 if growth < 2 else 0.6 if growth > 4 else 1), 1.5), 1e12
        )
        way.tolerance, way.work, way.gap = tolerance, beam.work, float(min(upper - lower))
        return lower, upper, below == above

    def _next_way(self) -> _Way:
        """The one that has done best for its work, unless another is due for its share."""
        leader = min(self._ways, key=lambda way: way.gap * math.sqrt(way.work + self._overhead))
        due = min(self._ways, key=lambda way: way.spent)
        return due if _TRAILING_SHARE * (due.spent + self._overhead) < leader.spent else leader


def _estimates(circuit: Circuit, chances: Floats) -> tuple[float, Floats]:
    """The rarer outcome's probability and each node's influence, as if no node were shared."""
    of_literal = [1.0, 0.0, *chances[:, ::-1].ravel().tolist()] + [0.0] * 2 * len(circuit)
    gates, slopes = circuit.gates(), {}
    for gate in gates:
        inputs, needs = circuit.inputs[gate], circuit.needs[gate]
        true, false = [of_literal[i] for i in inputs], [of_literal[i ^ 1] for i in inputs]
        if needs == len(inputs):
            before, after = (list(accumulate(e, mul, initial=1.0)) for e in (true, true[::-1]))
            of_literal[2 * gate : 2 * gate + 2] = before[-1], sum(map(mul, before, false))
            slopes[gate] = list(map(mul, before, after[-2::-1]))
        else:
            counts = np.ones(1)
            for pair in zip(false, true, strict=True):
                counts = np.convolve(counts, pair)
            of_literal[2 * gate : 2 * gate + 2] = counts[needs:].sum(), counts[:needs].sum()
            slopes[gate] = [counts[needs - 1] + counts[needs]] * len(inputs)
    influences = [0.0] * len(circuit)
    influences[circuit.root >> 1] = 1.0
    for gate in reversed(gates):
        for literal, slope in zip(circuit.inputs[gate], slopes[gate], strict=True):
            influences[literal >> 1] += influences[gate] * slope
    rarer = min(of_literal[circuit.root], of_literal[circuit.root ^ 1])
    return max(rarer, 1e-200), np.clip(influences, 1e-100, 1)
