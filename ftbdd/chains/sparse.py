"""The transient solution of a large chain, in stretches of time that are kept for later calls.

Time is counted in units in which no state is left at a rate above 1. A stretch is a series of
vectors, which does not depend on the time, with weights that do:

- Uniformisation: the terms are p (I + Q)^k, with Poisson weights. All is non-negative, but the
  cost grows with the length of the stretch.
- Once the fast transitions have settled: the terms are p B (I - B)^k with B = (I - Q/g)^-1, and
  the weights are the Laguerre polynomials L_k(g t). The stretch may be of any length, and counts
  only if the series converges in every state, relative to that state's own probability.
"""

import bisect
import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammaln, xlogy

from ftbdd.budget import Budget
from ftbdd.chains.dense import NEGLIGIBLE, Floats
from ftbdd.chains.elimination import Occupancy

_UNIFORM_SPAN = 2048.0
_UNIFORM_TERMS = 4000
"""Past this the Poisson weights are below 1e-300."""
_UNIFORM_TERMS_LATER = 2700
"""Past this they are below `_FLOOR`, which is enough once the chain is under way."""
_CHEAP_WORK = 3e9
"""Uniformisation goes all the way if that takes no more multiplications than this."""
_LAGUERRE_SPAN = 12.0
"""g times the length of a stretch. The weights, and so the rounding, grow as exp(this / 2)."""
_LAGUERRE_TERMS = 80
_TOLERANCE = 1e-12
_FLOOR = 1e-32
"""After the first stretch, smaller probabilities are not followed."""
_TIMES_AT_ONCE = 256


class _Stretch(NamedTuple):
    start: float
    state: Floats
    is_uniform: bool
    span: float
    observed: Floats


class March:
    """Follows `state @ observers` in time.

    `limit` gives the state that the chain tends to, and the work of the elimination that found it.
    """

    def __init__(
        self,
        rates: Any,
        start: Floats,
        observers: Floats,
        limit: Callable[[], tuple[Floats, float]],
        budget: Budget,
    ) -> None:
        self._jump = (rates + sparse.diags_array(1 - rates.sum(axis=1))).T.tocsr()
        self._observers = np.ascontiguousarray(observers.T)
        self._limit, self._budget = limit, budget
        self._occupancy = lru_cache(3)(lambda span: Occupancy(rates, _LAGUERRE_SPAN / span, budget))
        self._stretches: list[_Stretch] = []
        self._lease = budget.lease()
        self._end, self._state, self._settled = 0.0, start, False
        self._span = 0.0

    def observe(self, times: Floats) -> Floats:
        self._reach(times.max(initial=0.0))
        result = np.empty((len(times), len(self._observers)))
        late = times > self._end
        if late.any():
            result[late] = self._observers @ self._limit()[0]
        owners = np.searchsorted([each.start for each in self._stretches], times, "right") - 1
        for owner in np.unique(owners[~late]):
            stretch, rows = self._stretches[owner], np.flatnonzero((owners == owner) & ~late)
            for first in range(0, len(rows), _TIMES_AT_ONCE):
                self._budget.check()
                part = rows[first : first + _TIMES_AT_ONCE]
                weights = _weights(stretch, times[part] - stretch.start, len(stretch.observed))
                result[part] = weights @ stretch.observed
        return np.maximum(result, 0)

    def distribution(self, time: float) -> Floats:
        self._reach(time)
        if time > self._end:
            return self._limit()[0]
        position = bisect.bisect_right(self._stretches, time, key=lambda each: each.start)
        stretch = self._stretches[position - 1]
        (weights,) = _weights(stretch, np.array([time - stretch.start]), len(stretch.observed))
        terms = zip(weights, self._terms(stretch), strict=False)
        state: Floats = np.maximum(sum(weight * term for weight, term in terms), 0)
        return state

    def _reach(self, time: float) -> None:
        while not self._stretches or (self._end < time and not self._settled):
            per_time = _UNIFORM_TERMS_LATER / _UNIFORM_SPAN * self._jump.nnz
            if not self._stretches or time < _CHEAP_WORK / per_time:
                self._uniform_stretch()
                continue
            limit, elimination_work = self._limit()
            gap = abs(self._state - limit)
            self._settled = bool((gap <= 100 * _TOLERANCE * limit + _FLOOR).all())
            if self._settled:
                return
            if self._end * per_time < 2 * elimination_work:
                self._uniform_stretch()
            else:
                self._span = self._span or 2.0 ** math.floor(math.log2(self._end))
                self._long_stretch()

    def _uniform_stretch(self) -> None:
        stretch = _Stretch(self._end, self._state, True, _UNIFORM_SPAN, np.empty(0))
        count = _UNIFORM_TERMS_LATER if self._stretches else _UNIFORM_TERMS
        (weights,) = _weights(stretch, np.array([stretch.span]), count)
        state, observed = np.zeros(len(self._state)), []
        for weight, term in zip(weights, self._terms(stretch), strict=False):
            observed.append(self._observers @ term)
            if weight > 1e-150:
                state += weight * term
        self._keep(stretch, observed, state)

    def _long_stretch(self) -> None:
        stretch = _Stretch(self._end, self._state, False, self._span, np.empty(0))
        (weights,) = _weights(stretch, np.array([stretch.span]), _LAGUERRE_TERMS)
        state, observed, small = np.zeros(len(self._state)), [], 0
        for weight, term in zip(weights, islice(self._terms(stretch), len(weights)), strict=True):
            observed.append(self._observers @ term)
            state += weight * term
            small = small + 1 if (abs(term) <= _TOLERANCE * (state + _FLOOR)).all() else 0
            if small == 2:
                self._keep(stretch, observed, np.maximum(state, 0))
                # The fewer terms it took, the further the next stretch can go.
                self._span *= 64 if len(observed) < 8 else 2 if len(observed) < 36 else 1
                return
        if self._span > _UNIFORM_SPAN:
            self._span /= 2
        else:
            self._uniform_stretch()

    def _terms(self, stretch: _Stretch) -> Iterator[Floats]:
        term = stretch.state
        while True:
            self._budget.check()
            if stretch.is_uniform:
                yield term
                term = self._jump @ term
                term[term < NEGLIGIBLE] = 0
            else:
                smoothed = self._occupancy(stretch.span)(term) * (_LAGUERRE_SPAN / stretch.span)
                yield smoothed
                term = term - smoothed

    def _keep(self, stretch: _Stretch, observed: list[Floats], state: Floats) -> None:
        self._stretches.append(stretch._replace(observed=np.array(observed)))
        each = state.nbytes + 8 * _UNIFORM_TERMS * len(self._observers)
        self._lease.resize(each * len(self._stretches))
        self._end += stretch.span
        self._state = state / state.sum()


def _weights(stretch: _Stretch, elapsed: Floats, count: int) -> Floats:
    """A row of the terms' weights for each time since the start of the stretch."""
    if stretch.is_uniform:
        jumps = np.arange(count)
        poisson: Floats = np.exp(
            xlogy(jumps, elapsed[:, None]) - elapsed[:, None] - gammaln(jumps + 1)
        )
        poisson /= poisson.sum(axis=1, keepdims=True)
        return poisson
    x = _LAGUERRE_SPAN * elapsed / stretch.span
    rows = [np.ones(len(x)), 1 - x]
    for k in range(1, count - 1):
        rows.append(((2 * k + 1 - x) * rows[k] - k * rows[k - 1]) / (k + 1))
    return np.array(rows).T
