"""Chooses pivots: splits the work into branches that fit the memory and share out over cores.

A pivot's value spreads through the circuit. It can decide whole gates, and their inputs then drop
out, so the two branches together often cost less than the work that they replace. Each branch
gets its own next pivot.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Indices
from ftbdd.engines.pivotal._branches import UNKNOWN, propagate, restrict
from ftbdd.engines.pivotal._trees import JoinTree
from ftbdd.engines.pivotal.narrowing import Narrow

SWEEP_COST = 60
"""Nominal nanoseconds that a sweep of annealing takes for each factor."""
_CANDIDATES = 24
_CANDIDATE_COST = 400
_REPLANNING_SHARE = 0.02
_MOST_SWEEPS = 1000


class Branch(NamedTuple):
    """`values` holds 0, 1 or UNKNOWN for each node. `size` is in bytes, for a backward pass."""

    values: NDArray[np.int8]
    postfix: Indices
    cost: float
    size: float
    pivots: int


def restricted(
    narrow: Narrow, values: NDArray[np.int8], postfix: Indices
) -> tuple[JoinTree, Indices, int]:
    """The branch's tree, its rows and its root literal."""
    rows, scopes, root = restrict(narrow.rows, narrow.variables, narrow.root, values)
    return JoinTree(postfix, scopes, root >> 1, len(rows), len(rows)), rows, root


class Split(NamedTuple):
    """`parts` is None if the branch is better left whole. `effort` is in nominal nanoseconds."""

    parts: list[Branch] | None
    effort: float


def whole(narrow: Narrow, budget: Budget) -> Branch:
    values = np.full(len(narrow.rows), UNKNOWN, np.int8)
    values[0] = 0
    return _replanned(narrow, values, narrow.postfix, 0, budget)[0]


def split(narrow: Narrow, branch: Branch, room: float, budget: Budget) -> Split:
    """Splits on the best pivot, if the branch takes more than `room` bytes or if that pays."""
    fits = branch.size <= room
    effort = float(_CANDIDATES * _CANDIDATE_COST * len(narrow.rows))
    if fits and branch.cost < 3 * effort + 1e7:
        return Split(None, 0)
    burden = np.zeros(len(narrow.rows))
    restricted(narrow, branch.values, branch.postfix)[0].measure(burden)
    best, lowest = [], math.inf
    for node in np.argsort(-burden, kind="stable")[:_CANDIDATES]:
        budget.check()
        if burden[node]:
            outcomes = _outcomes(narrow, branch, int(node))
            cost = sum(
                restricted(narrow, each, branch.postfix)[0].measure()[0] for each in outcomes
            )
            if cost < lowest:
                best, lowest = outcomes, cost
    parts = []
    for values in best:
        part, more = _replanned(narrow, values, branch.postfix, branch.pivots + 1, budget)
        parts.append(part)
        effort += more
    # A little more work is worth having branches for the other cores.
    pays = sum(part.cost for part in parts) < 1.1 * branch.cost
    return Split(parts if pays or not fits else None, effort)


def _outcomes(narrow: Narrow, branch: Branch, pivot: int) -> list[NDArray[np.int8]]:
    outcomes = []
    for value in (0, 1):
        values = branch.values.copy()
        values[pivot] = value
        if propagate(narrow.rows, narrow.variables, values):
            outcomes.append(values)
    return outcomes


def _replanned(
    narrow: Narrow, values: NDArray[np.int8], postfix: Indices, pivots: int, budget: Budget
) -> tuple[Branch, float]:
    """Anneals the inherited tree: gently, and if it is dear, also hot. Gives the effort too."""
    tree = restricted(narrow, values, postfix)[0]
    sweep = SWEEP_COST * len(postfix) / 2
    candidates: list[Branch] = []
    effort = 0.0
    for is_hot in (False, True):
        sweeps = int(min(_REPLANNING_SHARE * tree.measure()[0] / sweep, _MOST_SWEEPS))
        if is_hot and sweeps < 100:
            break
        tree.anneal(sweeps * is_hot, 1 / 3, 1 / 8, pivots, budget)
        tree.anneal(10 + sweeps // 5, 1 / 12, 1 / 50, pivots, budget)
        effort += sweep * (10 + sweeps // 5 + sweeps * is_hot)
        cost, width, entries = tree.measure()
        size = 8 * (entries + 4 * 2.0**width) if entries else 0
        candidates.append(Branch(values, tree.postfix(), cost, size, pivots))
    return min(candidates, key=lambda branch: branch.cost), effort
