"""Prepares the top-down building of a diagram, which suits networks.

A network's circuit has many more gates than variables, and each gate's diagram is about as large
as the last. Going down level by level pays for that size once, not once for each gate.
"""

from collections import defaultdict

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.diagrams._sweep import Sweep
from ftbdd.logic.circuit import Circuit

_GATES_PER_VARIABLE = 4
_MOST_BITS = 320
_Counter = tuple[int, int, int, int]
_VARIABLE: _Counter = (0, 0, 1, 1)


def sweep(circuit: Circuit, budget: Budget) -> tuple[list[int], Sweep] | None:
    """The variables in the order of their first use, and the builder; None where it cannot pay."""
    gates = circuit.gates()
    if len(gates) < _GATES_PER_VARIABLE * circuit.variables:
        return None
    users = defaultdict(list)
    for gate in gates:
        for literal in circuit.inputs[gate]:
            users[literal >> 1].append((gate, literal & 1))
    order = [node for node in users if node <= circuit.variables]
    level = {variable: place for place, variable in enumerate(order)}
    finished = [[variable] for variable in order]
    for gate in gates:
        level[gate] = max(level[literal >> 1] for literal in circuit.inputs[gate])
        finished[level[gate]].append(gate)

    fields, counters, wires = _Fields(), dict.fromkeys(order, _VARIABLE), []
    for nodes in finished:
        rows = []
        for node in nodes:
            for number, (user, negated) in enumerate(users[node], 1):
                if user not in counters:
                    counters[user] = fields.take(
                        len(circuit.inputs[user]) - circuit.needs[user] + 1
                    )
                rows.append((*counters[node], *counters[user], negated, number == len(users[node])))
            if node > circuit.variables:
                fields.give_back(counters[node])
        if fields.bits > _MOST_BITS:
            return None
        wires.append(np.array(rows, np.int32))
    top = counters[circuit.root >> 1]
    return order, Sweep(wires, top, -(-fields.bits // 64), budget)


class _Fields:
    """Hands out the bits of a state. Bit 0 is the current variable's."""

    def __init__(self) -> None:
        self.bits = 1
        self._unused: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def take(self, limit: int) -> _Counter:
        width = limit.bit_length()
        mask = 2**width - 1
        if self._unused[mask]:
            return (*self._unused[mask].pop(), mask, limit)
        if self.bits % 64 + width > 64:
            self.bits += -self.bits % 64
        self.bits += width
        return (*divmod(self.bits - width, 64), mask, limit)

    def give_back(self, counter: _Counter) -> None:
        self._unused[counter[2]].append(counter[:2])
