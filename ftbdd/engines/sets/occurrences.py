"""How many sets of a family hold each event."""

from collections import Counter

import numpy as np

from ftbdd.engines.sets.family import Family


def occurrences(family: Family, total: int) -> Counter[int]:
    """The sets through a node's high edge are the paths to the node times the sets below it."""
    levels, low, high = family.rows.T
    inner = 2 + np.argsort(levels[2:], kind="stable")
    by_level = np.split(inner, np.flatnonzero(np.diff(levels[inner])) + 1) if len(inner) else []
    below, above = np.zeros((2, len(levels)), np.int64 if total < 2**62 else object)
    below[1] = above[family.root] = 1
    for nodes in reversed(by_level):
        below[nodes] = below[low[nodes]] + below[high[nodes]]
    found: Counter[int] = Counter()
    for nodes in by_level:
        for edges in (low, high):
            np.add.at(above, edges[nodes], above[nodes])
        event = int(family.events[levels[nodes[0]]])
        found[event] += int((above[nodes] * below[high[nodes]]).sum())
    return found
