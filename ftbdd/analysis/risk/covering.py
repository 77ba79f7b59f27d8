"""A proved lower bound on the probability that the top holds and a leading cut set has occurred.

Each set counts only where every set before it lacks some event. These cases exclude one another,
and the exact function gives the top's probability in each.
"""

from contextlib import suppress

import numpy as np

from ftbdd.analysis.cut_sets.listing import CutSets, ranked_blocks
from ftbdd.analysis.probability import has_free_probability
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import LimitError

_FEWEST_SETS, _MOST_SETS, _NODES_FOR_ALL_SETS = 20, 200, 2**22


def covered_by_leading(top: Top, sets: CutSets, budget: Budget) -> Floats:
    """Entry k is for the first k sets."""
    with suppress(LimitError):
        if sets.count and not sets.after_rules and has_free_probability(top, budget):
            with top.engine.solver(budget) as solver:
                nodes = len(solver.circuit) + sum(len(each.rows) for each in solver.built.values())
            count = min(max(_NODES_FOR_ALL_SETS // nodes, _FEWEST_SETS), _MOST_SETS)
            leading = [
                set(members.tolist())
                for block, _ in ranked_blocks(sets, count, budget)
                for members in np.split(block.members[: block.starts[-1]], block.starts[1:-1])
            ]
            return np.cumsum([0, *_shares(top, leading, budget)])
    return np.zeros(1)


def _shares(top: Top, leading: list[set[int]], budget: Budget) -> Floats:
    chances, complements = (each[:, 0].tolist() for each in top.data.point)
    true, false = (np.repeat(each, len(leading), axis=1) for each in top.data.point)
    group_of = {row: rows for rows in top.logic.groups for row in rows}
    weights = np.ones(len(leading))
    for case, own in enumerate(leading):
        absent = {other for row in own for other in group_of.get(row, ())} - own
        for earlier in leading[:case]:
            if absent.isdisjoint(earlier):
                free = (row for row in earlier if row not in own and row not in group_of)
                if (row := min(free, key=chances.__getitem__, default=None)) is None:
                    weights[case] = 0
                    break
                absent.add(row)
                weights[case] *= complements[row]
        weights[case] *= np.prod([chances[row] for row in own])
        true[list(own), case], false[list(own), case] = 1, 0
        true[list(absent), case], false[list(absent), case] = 0, 1
    return weights * top.engine.function(budget).probability(true, false, budget).true
