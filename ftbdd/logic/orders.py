"""Variable orders. A diagram's size can differ a thousandfold between them, and none always wins.

Each order lists a circuit's variables from the top of the diagram down.
"""

from ftbdd.logic import _orders
from ftbdd.logic._orders import unfolded_sizes, use_counts
from ftbdd.logic.circuit import Circuit

_MAX_NODES_FOR_SUPPORTS = 10_000
"""Supports are bit sets, whose total size grows as the square of the circuit's."""
_ROUNDS_OF_ATTRACTION = 60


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
    return _orders.adaptive(circuit, by_share=True) if is_small else largest_first(circuit)


def fewest_new_first(circuit: Circuit) -> list[int]:
    """Depth first, always into the input that brings the fewest new variables."""
    is_small = len(circuit) <= _MAX_NODES_FOR_SUPPORTS
    return _orders.adaptive(circuit, by_share=False) if is_small else smallest_first(circuit)


def by_attraction(circuit: Circuit) -> list[int]:
    """FORCE (Aloul, Markov and Sakallah, 2003): each gate pulls its inputs together."""
    return _orders.attracted(circuit, largest_first(circuit), _ROUNDS_OF_ATTRACTION)


ORDERS = (most_influential_first, most_placed_first, by_attraction, fewest_new_first, largest_first)
