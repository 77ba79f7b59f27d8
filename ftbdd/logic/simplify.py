"""Rewrites a circuit into a smaller one with the same function and the same variables."""

from collections.abc import Callable

from ftbdd.logic._factoring import factor
from ftbdd.logic._simplify import absorb, flatten, group, wire_count
from ftbdd.logic.circuit import Circuit

MAX_ROUNDS = 12


def simplify(circuit: Circuit, check: Callable[[], None]) -> Circuit:
    """Applies every rule until a round gains little. `check` may raise to stop the work."""
    circuit = flatten(circuit)
    size = wire_count(circuit)
    for _ in range(MAX_ROUNDS):
        check()
        for rule in (absorb, factor, group):
            rewritten = rule(circuit)
            if rewritten is not circuit:
                circuit = flatten(rewritten)
        before, size = size, wire_count(circuit)
        if size >= before - before // 500:
            break
    return circuit
