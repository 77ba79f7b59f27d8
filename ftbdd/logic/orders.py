"""Variable orders. A diagram's size can differ a thousandfold between them, and none always wins.

Each order lists a circuit's variables from the top of the diagram down.
"""

from collections.abc import Callable

from ftbdd.logic import _orders
from ftbdd.logic._orders import unfolded_sizes, use_counts
from ftbdd.logic._sifting import Sifter
from ftbdd.logic.circuit import Circuit

_MAX_NODES_FOR_SUPPORTS = 10_000
"""Supports are bit sets, whose total size grows as the square of the circuit's."""
_ROUNDS_OF_ATTRACTION = 60
_MOVES_PER_VARIABLE = 4
_LARGEST_BRANCH = 0.9


def most_influential_first(circuit: Circuit) -> list[int]:
    """Depth first. The root's weight flows down in equal shares, and heavy inputs go first."""
    return _orders.depth_first(circuit, -_orders.influences(circuit), unfolded_sizes(circuit))


def largest_first(circuit: Circuit) -> list[int]:
    return _orders.depth_first(circuit, -unfolded_sizes(circuit), -use_counts(circuit))


def smallest_first(circuit: Circuit) -> list[int]:
    return _orders.depth_first(circuit, unfolded_sizes(circuit), -use_counts(circuit))


def most_placed_first(circuit: Circuit) -> list[int]:
    """Depth first, always into the input with the largest share of its variables placed."""
    is_small = len(circuit) <= _MAX_NODES_FOR_SUPPORTS
    return _orders.adaptive(circuit, by_share=True) if is_small else most_influential_first(circuit)


def fewest_new_first(circuit: Circuit) -> list[int]:
    """Depth first, always into the input that brings the fewest new variables."""
    is_small = len(circuit) <= _MAX_NODES_FOR_SUPPORTS
    return _orders.adaptive(circuit, by_share=False) if is_small else smallest_first(circuit)


def by_attraction(circuit: Circuit) -> list[int]:
    """FORCE (Aloul, Markov and Sakallah, 2003): each gate pulls its inputs together."""
    return _orders.attracted(circuit, largest_first(circuit), _ROUNDS_OF_ATTRACTION)


def sifted_by_open_gates(circuit: Circuit, check: Callable[[], None]) -> list[int]:
    """Suits systems that share their supports, whose gates a depth-first order leaves open."""
    return Sifter(circuit, by_attraction(circuit), 4).sift(_moves(circuit), check)


def sifted_by_signals(circuit: Circuit, check: Callable[[], None]) -> list[int]:
    """Suits logic that uses a few events and gates in many combinations."""
    return Sifter(circuit, most_placed_first(circuit), 0).sift(_moves(circuit), check)


def rest_first(circuit: Circuit, order: list[int]) -> list[int]:
    """The order, with what follows its first large branch moved to the front.

    Where that branch shares events with the others, their own events are then decided before its
    diagram begins, and need not be carried through it.
    """
    if len(circuit) > _MAX_NODES_FOR_SUPPORTS:
        return order
    supports = [0] * len(circuit)
    for place, variable in enumerate(order):
        supports[variable] = 1 << place
    for node, inputs in enumerate(circuit.inputs):
        for literal in inputs:
            supports[node] |= supports[literal >> 1]
    prefixes = (each.bit_length() for each in supports if not each & (each + 1))
    cut = max(length for length in prefixes if length <= _LARGEST_BRANCH * len(order))
    return order[cut:] + order[:cut]


def sifting_cost(circuit: Circuit) -> int:
    """Of one sifted order, in steps of building a diagram."""
    return _moves(circuit) * len(circuit.gate_arrays()[2]) // 3


def _moves(circuit: Circuit) -> int:
    return _MOVES_PER_VARIABLE * circuit.variables
