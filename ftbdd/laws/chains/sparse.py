"""The transient solution of a large chain, in stretches of time that are kept for later calls.

Time is counted in units in which no state is left at a rate above 1. A stretch is a series of
vectors, which does not depend on the time, with weights that do:

- Uniformisation: the terms are p (I + Q)^k, with Poisson weights. All is non-negative, but the
  cost grows with the length of the stretch.
- Once the fast transitions have settled: the terms are p B (I - B)^k with B = (I - Q/g)^-1, and
  the weights are the Laguerre polynomials L_k(g t). The stretch may be of any length, and counts
  only if the series converges in every state, relative to that state's own probability.

The march ends at the limit, or once the distance to it only shrinks at one rate in all states.
A chain that fails rarely gets there long before it is likely to have failed.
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
from ftbdd.laws.chains.dense import NEGLIGIBLE, Floats
from ftbdd.laws.chains.elimination import Occupancy

_UNIFORM_SPAN = 2048.0
_UNIFORM_TERMS = 4000
"""Past this the Poisson weights are below 1e-300."""
_WORK_PER_TERM = 10_000
"""What the interpreter adds to each product with a vector, in multiplications."""
_LAGUERRE_SPAN = 12.0
"""g times the length of a stretch. The weights, and so the rounding, grow as exp(this / 2)."""
_LAGUERRE_TERMS = 80
_TOLERANCE = 1e-12
_FLOOR_SHARE = 1e-25
"""A state less probable than this share of the rarer of down and up is held to that instead."""
_LOWEST_FLOOR = 1e-270
_TOO_SMALL_FOR_LIMIT = 1e-249
_TIMES_AT_ONCE = 256


class _Stretch(NamedTuple):
    start: float
    state: Floats
    is_uniform: bool
    span: float
    observed: Floats


class March:
    """Follows `state @ observers` in time. The first two observers are down and up.

    `limit` gives the state that the chain tends to, and the elimination that found it.
    `limit_work` estimates what that would still cost: uniformisation goes all the way if cheaper.
    """

    def __init__(
        self,
        rates: Any,
        start: Floats,
        observers: Floats,
        limit: Callable[[], tuple[Floats, Occupancy]],
        limit_work: Callable[[], float],
        budget: Budget,
    ) -> None:
        self._jump = (rates + sparse.diags_array(1 - rates.sum(axis=1))).T.tocsr()
        self._is_absorbing = np.diff(rates.indptr) == 0
        self._observers = np.ascontiguousarray(observers.T)
        self._limit, self._limit_work, self._budget = limit, limit_work, budget
        self._occupancy = lru_cache(3)(lambda span: Occupancy(rates, _LAGUERRE_SPAN / span, budget))
        self._stretches: list[_Stretch] = []
        self._lease = budget.lease()
        self._end, self._state = 0.0, start
        self._span = self._good_span = 0.0
        self._uniform_until = self._patience = 0.0
        self._decay: float | None = None

    def observe(self, times: Floats) -> Floats:
        self._reach(times.max(initial=0.0))
        result = np.empty((len(times), len(self._observers)))
        late = times > self._end
        if late.any():
            ends = self._observers @ self._state, self._observers @ self._limit()[0]
            result[late] = self._tail(times[late, None], *ends)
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
            return self._tail(time, self._state, self._limit()[0])
        position = bisect.bisect_right(self._stretches, time, key=lambda each: each.start)
        stretch = self._stretches[position - 1]
        (weights,) = _weights(stretch, np.array([time - stretch.start]), len(stretch.observed))
        terms = zip(weights, self._terms(stretch), strict=False)
        state: Floats = np.maximum(sum(weight * term for weight, term in terms), 0)
        return state

    def _tail(self, times: Any, last: Floats, limit: Floats) -> Floats:
        assert self._decay is not None
        with np.errstate(over="ignore"):
            exponent = self._decay * (self._end - times)
        mixed: Floats = np.exp(exponent) * last - np.expm1(exponent) * limit
        return mixed

    def _reach(self, time: float) -> None:
        per_time = 1.4 * (self._jump.nnz + _WORK_PER_TERM)
        while not self._stretches or (self._end < time and self._decay is None):
            if not self._stretches or time < self._limit_work() / per_time:
                self._uniform_stretch()
                continue
            self._decay = self._final_decay()
            if self._decay is not None:
                return
            if self._end < max(self._uniform_until, 2 * self._limit()[1].work / per_time):
                self._uniform_stretch()
            else:
                self._span = self._span or 2.0 ** math.floor(math.log2(self._end))
                self._long_stretch()

    def _final_decay(self) -> float | None:
        """The rate at which the state goes on to the limit, if the last stretch shows one."""
        limit, last, now = self._limit()[0], self._stretches[-1], self._state
        room = 100 * _TOLERANCE * (now + self._floor(now)) + _TOO_SMALL_FOR_LIMIT
        if (abs(now - limit) <= room).all():
            return math.inf
        if self._is_absorbing[limit > 0].all() and (rate := self._absorption(limit == 0)):
            return rate
        before, after = last.state[limit == 0].sum(), now[limit == 0].sum()
        if not 0 < after < before / 2:
            return None
        expected = limit + after / before * (last.state - limit)
        return math.log(before / after) / last.span if (abs(now - expected) <= room).all() else None

    def _absorption(self, passing: Any) -> float | None:
        """The rate at which the passing states all empty, if they now keep their proportions.

        They do if the time yet to be spent in each is in proportion to its probability.
        """
        now, ahead = self._state[passing], self._limit()[1](self._state * passing)[passing]
        if not now.any():
            return None
        rate = float(now.sum() / ahead.sum())
        room = 100 * _TOLERANCE * (now + self._floor(self._state))
        return rate if (abs(rate * ahead - now) <= room).all() else None

    def _floor(self, state: Floats) -> float:
        return max(_LOWEST_FLOOR, _FLOOR_SHARE * float((self._observers[:2] @ state).min()))

    def _uniform_stretch(self) -> None:
        stretch = _Stretch(self._end, self._state, True, _UNIFORM_SPAN, np.empty(0))
        (weights,) = _weights(stretch, np.array([stretch.span]), _UNIFORM_TERMS)
        state, observed = np.zeros(len(self._state)), []
        for weight, term in zip(weights, self._terms(stretch), strict=False):
            observed.append(self._observers @ term)
            if weight > NEGLIGIBLE:
                state += weight * term
            # The weights that are left bound all that is left.
            if len(observed) % 50 == 0 and len(observed) > stretch.span:
                negligible = 1e-4 * _TOLERANCE * (state + self._floor(state))
                if self._stretches and weight < negligible.min():
                    break
        self._keep(stretch, observed, state)

    def _long_stretch(self) -> None:
        stretch = _Stretch(self._end, self._state, False, self._span, np.empty(0))
        (weights,) = _weights(stretch, np.array([stretch.span]), _LAGUERRE_TERMS)
        state, observed, small = np.zeros(len(self._state)), [], 0
        for weight, term in zip(weights, islice(self._terms(stretch), len(weights)), strict=True):
            observed.append(self._observers @ term)
            state += weight * term
            is_small = (abs(term) <= _TOLERANCE * (state + self._floor(state))).all()
            small = small + 1 if is_small else 0
            if small == 2:
                self._keep(stretch, observed, np.maximum(state, 0))
                self._good_span = stretch.span
                if stretch.span > self._patience:
                    self._patience = 0.0
                self._span *= _growth(len(observed), abs(self._state - stretch.state).sum())
                return
        if self._span > _UNIFORM_SPAN:
            excess = math.log2(self._span / self._good_span) if self._good_span else 0
            self._span /= 2 ** max(1, int(excess) // 2)
        else:
            # A series that only just converges stirs up the oscillations of a chain that runs in
            # circles, which spoils the next. Ever longer pauses let them die out.
            self._patience = max(_UNIFORM_SPAN, 2 * self._patience)
            self._uniform_until = self._end + self._patience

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


def _growth(terms: int, moved: float) -> float:
    """How much longer the next stretch may be, after one that moved so much probability."""
    if terms < 8:
        return 2.0 ** min(max(2, -math.frexp(moved + NEGLIGIBLE)[1]), 60)
    return 2 if terms < 36 else 1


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
