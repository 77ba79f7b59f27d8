"""Exclusive events in a circuit of independent variables.

Event i of a group stands for: variable i is true, and no variable before it in the group is. A
state with two true variables is then as good as one with only the first, so no minimal cut set
holds two. `engines.exclusive` gives the variables their probabilities.
"""

from collections.abc import Sequence
from typing import TypeAlias

from ftbdd.logic.circuit import TRUE, Circuit

Groups: TypeAlias = Sequence[list[int]]
"""The events of each group, counted from 0."""


def encoded(circuit: Circuit, groups: Groups, roots: Sequence[int]) -> tuple[Circuit, list[int]]:
    """The new circuit, and in it the literals `roots`."""
    new, events = Circuit(circuit.variables, circuit.has_network), {}
    for group in groups:
        none_so_far = TRUE
        for node in (row + 1 for row in group):
            events[node] = new.all_of((2 * node, none_so_far))
            none_so_far = new.all_of((2 * node + 1, none_so_far))
    new.root, *literals = circuit.copy_into(new, [circuit.root, *roots], events, events.values())
    return new, literals


def or_impossible(circuit: Circuit, groups: Groups) -> Circuit:
    """The circuit, made true too in the states that hold two events of a group."""
    new = Circuit(circuit.variables, circuit.has_network)
    clashes = [new.at_least(2, [2 * row + 2 for row in group]) for group in groups]
    new.root = new.any_of([*circuit.copy_into(new, [circuit.root], (), ()), *clashes])
    return new
