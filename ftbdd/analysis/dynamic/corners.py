"""A top's range, from those of its dynamic parts. It is linear in each, so the corners decide."""

from collections.abc import Mapping
from itertools import product

import numpy as np

from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.directions import LOWERS, RAISES
from ftbdd.expansion.dynamic.chains import chains_among
from ftbdd.laws.dynamic.law import DynamicChain
from ftbdd.model.values import Valuation

_MOST_BOTH_WAYS = 8


def parts_of(top: Top, overrides: Overrides) -> dict[int, tuple[DynamicChain, Floats]]:
    """Each dynamic part with its arguments, by its row."""
    top.data.require_usable(overrides.events)
    valuation = Valuation(top.definitions, float(top.settings.time), overrides.parameters)
    return {
        row: (chain, np.array(valuation.arguments(law)[:-1], float))
        for row, chain, law in chains_among(top.events)
    }


def top_with(
    top: Top, overrides: Overrides, times: Floats, downs: Mapping[int, Floats], budget: Budget
) -> Floats:
    """The top's probability at each time, with that of each of these rows given."""
    valuation = Valuation(top.definitions, times, overrides.parameters, None, budget)
    given = overrides.events | {top.events[row].name: each for row, each in downs.items()}
    chances = top.data.chances_from(valuation, given, len(times))
    return top.engine.function(budget).probability(*chances, budget).true


def span(
    top: Top,
    overrides: Overrides,
    times: Floats,
    ends: Mapping[int, tuple[Floats, Floats]],
    budget: Budget,
) -> tuple[Floats, Floats]:
    """The least and the greatest, where each of these rows lies between its `ends`."""
    signs = top.logic.circuit.signs()
    wide = [row for row, (lower, upper) in ends.items() if (lower != upper).any()]
    both = [row for row in wide if signs[row + 1] == RAISES | LOWERS]
    # Beyond a few, each is allowed for by its width, since no slope is above 1.
    tried = both[:_MOST_BOTH_WAYS]
    slack = sum(ends[row][1] - ends[row][0] for row in both[_MOST_BOTH_WAYS:])

    def values(is_upper: bool) -> Floats:
        found = []
        for corner in product((False, True), repeat=len(tried)):
            sides = {row: is_upper != (signs[row + 1] == LOWERS) for row in ends}
            sides |= zip(tried, corner, strict=True)
            downs = {row: ends[row][int(side)] for row, side in sides.items()}
            found.append(top_with(top, overrides, times, downs, budget))
        return np.array(found)

    return np.maximum(values(False).min(0) - slack, 0), np.minimum(values(True).max(0) + slack, 1)
