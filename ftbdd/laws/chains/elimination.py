"""Solves a chain's linear equations by removing its states, without a subtraction.

The rate out of a state is always summed afresh from its transitions (Grassmann, Taksar and Heyman
1985), so each entry of the solution is accurate relative to itself. States that are not neighbours
go together, by sparse products; what is left once the matrix has filled goes in dense blocks.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ftbdd.budget import Budget
from ftbdd.laws.chains.dense import Floats

_BLOCK = 256
_DENSE_FROM = 0.08
_MOST_EXPECTED = 1e10
_BYTES_PER_ENTRY = 40
"""A sparse entry, with the copies that one round makes of it."""


class _Round(NamedTuple):
    """Each matrix is transposed, to act on a column.

    `stay` gives the time spent in the removed states from what enters them, `onward` where that
    then goes among the kept states, and `back` the rates from the kept states to the removed.
    """

    removed: Any
    kept: Any
    stay: Any
    onward: Any
    back: Any


class Occupancy:
    """The expected time in each state, where the chain is stopped at the rate `stop`.

    `work` is the cost of preparing this, in multiplications of a sparse product with a vector.
    """

    def __init__(self, rates: Any, stop: float, budget: Budget) -> None:
        self._rounds: list[_Round] = []
        self._lease = budget.lease()
        exits = np.full(rates.shape[0], stop)
        held, self._solve = 0, None
        if len(exits) > _BLOCK and _descends(rates):
            from scipy.sparse.linalg import splu

            # The matrix is triangular, so nothing is filled in, and nothing subtracted.
            self._lease.resize(2 * _BYTES_PER_ENTRY * rates.nnz)
            flows = sparse.diags_array(exits + rates.sum(axis=1)) - rates.T
            self._solve, self.work = splu(flows.tocsc(), "NATURAL", 0).solve, 30.0 * rates.nnz
            return
        while len(exits) > _BLOCK and rates.nnz < _DENSE_FROM * len(exits) ** 2:
            budget.check()
            removed = _far_apart(rates)
            rates, exits = self._remove_sparse(rates, exits, removed, held)
            held += 12 * (self._rounds[-1].onward.nnz + self._rounds[-1].back.nnz)
        self._lease.resize(held + 24 * len(exits) ** 2)
        self.work = 30 * held + len(exits) ** 3 / 50
        rates = rates.toarray()
        while len(exits):
            budget.check()
            stay, onward, back, rates, exits = _remove_first(rates, exits, _BLOCK)
            parts = slice(_BLOCK), slice(_BLOCK, None)
            self._rounds.append(_Round(*parts, stay.T, onward.T, back.T.copy()))

    def __call__(self, start: Floats) -> Floats:
        if self._solve:
            return np.asarray(self._solve(start))
        entering = []
        for each in self._rounds:
            entering.append(start)
            start = start[each.kept] + each.onward @ start[each.removed]
        times = start
        for each, start in zip(self._rounds[::-1], entering[::-1], strict=True):
            kept, times = times, np.empty(len(start))
            times[each.kept] = kept
            times[each.removed] = each.stay @ (start[each.removed] + each.back @ kept)
        return times

    def _remove_sparse(
        self, rates: Any, exits: Floats, chosen: Any, held: int
    ) -> tuple[Any, Floats]:
        removed, kept = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        leaving, staying = rates[removed][:, kept], rates[kept]
        stay = sparse.diags_array(1 / (leaving.sum(axis=1) + exits[removed]), format="csr")
        onward, back = stay @ leaving, staying[:, removed]
        fill = min(int(np.diff(onward.indptr)[back.indices].sum()), len(kept) ** 2)
        self._lease.resize(held + _BYTES_PER_ENTRY * (rates.nnz + fill))
        self._rounds.append(_Round(removed, kept, stay, onward.T.tocsr(), back.T.tocsr()))
        rates = staying[:, kept] + back @ onward
        rates.data[rates.indices == np.repeat(np.arange(len(kept)), np.diff(rates.indptr))] = 0
        rates.eliminate_zeros()
        return rates, exits[kept] + back @ (stay @ exits[removed])


def _descends(rates: Any) -> bool:
    """Whether each transition leads to a lower state, as those of a dynamic part do."""
    return not sparse.triu(rates).nnz


def expected_work(rates: Any) -> float:
    """A guess at `Occupancy.work`: that of an elimination within the matrix's narrowest band."""
    if _descends(rates):
        return 30.0 * float(rates.nnz)
    around = (rates + rates.T + sparse.eye_array(rates.shape[0])).tocsr()
    place = np.argsort(reverse_cuthill_mckee(around, symmetric_mode=True))
    widths = place - np.minimum.reduceat(place[around.indices], around.indptr[:-1])
    return min(float(np.square(widths, dtype=float).sum()) / 2, _MOST_EXPECTED)


def _far_apart(rates: Any) -> Any:
    """A mask of states with few neighbours, no two of which are neighbours."""
    size = rates.shape[0]
    around = (rates + rates.T + sparse.eye_array(size)).tocsr()
    degrees = np.diff(around.indptr)
    # Multiples of the golden ratio break ties evenly, and in the same way in every run.
    rank = degrees + np.arange(size) * 0.6180339887498949 % 1
    rank[degrees > 1.5 * np.median(degrees)] = np.inf
    chosen = np.zeros(size, bool)
    for _ in range(4):
        lowest = np.minimum.reduceat(rank[around.indices], around.indptr[:-1])
        chosen |= (rank == lowest) & (rank < np.inf)
        rank[around @ chosen > 0] = np.inf
    return chosen


def _remove_first(rates: Floats, exits: Floats, count: int) -> tuple[Floats, ...]:
    """`stay`, `onward` and `back`, and the rates and exits of the rest. Diagonals are ignored."""
    leaving, back = rates[:count, count:], rates[count:, :count]
    stay = _stay(rates[:count, :count], exits[:count] + leaving.sum(axis=1))
    onward = stay @ leaving
    rest = back @ onward
    rest += rates[count:, count:]
    return stay, onward, back, rest, exits[count:] + back @ (stay @ exits[:count])


def _stay(rates: Floats, exits: Floats) -> Floats:
    """The expected time in each state from each state, until an exit is taken."""
    if len(exits) == 1:
        return 1 / exits[:, None]
    half = len(exits) // 2
    first, onward, back, *rest = _remove_first(rates, exits, half)
    stay = np.empty(rates.shape)
    stay[half:, half:] = _stay(*rest)
    stay[half:, :half] = stay[half:, half:] @ (back @ first)
    stay[:half] = onward @ stay[half:]
    stay[:half, :half] += first
    return stay
