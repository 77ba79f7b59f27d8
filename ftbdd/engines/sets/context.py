"""How much of a cut set's weight must lie outside each gate that takes part in it.

A gate deep under ANDs needs only the sets that leave room for its context. Truncated families
grow several times over with each event, so this saves far more than it costs.
"""

from itertools import chain

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Longs
from ftbdd.engines.sets._landmarks import Landmarks
from ftbdd.logic.from_rest import FromRest

_MAX_WORK = 10**8
_MAX_BITS = 36
"""Weights are rounded down to this many, so that no sum of them overflows."""
_SMALLEST_GATE = 24
"""A gate with fewer leaves, unfolded, is cheap under any limit."""


class Context:
    """`outside[node]` bounds the weight outside a node from below, and `lightest` all of it."""

    def __init__(self, logic: FromRest, weights: Longs, budget: Budget) -> None:
        parents: list[list[int]] = [[] for _ in logic.inputs]
        size = [1.0] * len(parents)
        for gate in logic.gates:
            for each in logic.inputs[gate]:
                parents[each >> 1].append(gate)
            size[gate] = sum([size[each >> 1] for each in logic.inputs[gate]])
        gates = [gate for gate in logic.gates if not logic.is_negated[gate]][::-1]
        large = [gate for gate in gates if size[gate] >= _SMALLEST_GATE]
        shift = max(0, int(weights.max(initial=0)).bit_length() - _MAX_BITS)
        landmarks, takes_part = _landmarks(logic, large, parents, weights >> shift)
        self.lightest = landmarks.least(logic.top, 0, _MAX_WORK // 4, budget) << shift
        outside = [0] * len(parents)
        for gate in sorted(large, key=lambda gate: -size[gate]):
            if landmarks.work < _MAX_WORK:
                budget.check()
                outside[gate] = landmarks.least(takes_part[gate], gate, _MAX_WORK, budget)
        for gate in gates[1:]:
            outside[gate] = max(outside[gate], min([outside[each] for each in parents[gate]]))
        # Leaving sets out of any other gate could make the top fail where it does not.
        self.outside = np.where(logic.is_monotone, outside, 0).clip(max=2**_MAX_BITS) << shift


def _landmarks(
    logic: FromRest, gates: list[int], parents: list[list[int]], weights: Longs
) -> tuple[Landmarks, dict[int, int]]:
    """Adds a node for each gate: it departs, and so does every gate on some path to the top.

    Negated inputs are taken to hold, which can only lower the bounds.
    """
    inputs = [[each >> 1 for each in literals if not each & 1] for literals in logic.inputs]
    needs = [
        needs - len(literals) + len(kept)
        for needs, literals, kept in zip(logic.needs, logic.inputs, inputs, strict=True)
    ]
    takes_part = {logic.top: logic.top}
    for gate in gates[1:]:
        inputs += [takes_part[each] for each in parents[gate]], [gate, len(needs)]
        needs += 1, 2
        takes_part[gate] = len(needs) - 1
    landmarks = Landmarks(
        np.array(needs, np.int32),
        np.cumsum([0, *map(len, inputs)], dtype=np.int32),
        np.fromiter(chain.from_iterable(inputs), np.int32),
        np.concatenate(([0], weights)),
    )
    return landmarks, takes_part
