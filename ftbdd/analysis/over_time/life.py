"""The mean and the median of a top's lifetime, from its reliability, which never rises."""

import math
from functools import cached_property

import numpy as np

from ftbdd.analysis.mission.quadrature import integrals
from ftbdd.analysis.over_time.timeline import Timeline
from ftbdd.engines.arrays import Floats

_STEP = 16.0
_AT_ONCE = 8
_NEGLIGIBLE = 1e-14
_SHORTEST, _LONGEST = 1e-280, 1e280


class Life:
    """Scans the reliability at powers of 16 hours, as far down and up as each measure needs.

    A measure that lies beyond the range of floating point is NaN.
    """

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._at_start = self._working(np.zeros(1))[0]
        self._times: Floats = np.power(_STEP, np.arange(_AT_ONCE))

    @cached_property
    def _values(self) -> Floats:
        """A top that may never occur needs none, and in a large chain they are dear."""
        return self._working(self._times)

    def mean(self) -> float:
        if self._timeline.long_run.up > 0:
            return math.inf
        while self._values[-1] > 0:
            if not self._extend(upward=True):
                return math.nan
        # Up to the first time, the reliability lies between its values at the two ends.
        while self._doubt()[0] > _NEGLIGIBLE * self._least_mean():
            if not self._extend(upward=False):
                return math.nan
        negligible = _NEGLIGIBLE * self._least_mean()
        if not negligible:
            return 0.0
        first = np.flatnonzero(self._doubt() <= negligible)[-1]
        last = np.flatnonzero(self._values[:-1] * self._times[1:] > negligible)[-1] + 1
        edges = self._times[first : last + 1]
        (area,) = integrals(lambda times: self._working(times)[None], edges)
        return float(area + self._times[first] * self._values[first])

    def median(self) -> float:
        if self._at_start <= 0.5:
            return 0.0
        if self._timeline.long_run.up >= 0.5:
            return math.inf
        while self._values[-1] > 0.5 or self._values[0] <= 0.5:
            if not self._extend(upward=self._values[-1] > 0.5):
                return math.nan
        after = int(np.argmax(self._values <= 0.5))
        early, late = self._times[after - 1 : after + 1]
        while late - early > 1e-13 * late:
            times = np.linspace(early, late, _AT_ONCE + 2)
            after = 1 + int(np.argmax(np.append(self._working(times[1:-1]), 0) <= 0.5))
            early, late = times[after - 1 : after + 1]
        return float(late)

    def _working(self, times: Floats) -> Floats:
        working: Floats = self._timeline.chances(times)[1]
        return working

    def _doubt(self) -> Floats:
        doubt: Floats = self._times * (self._at_start - self._values)
        return doubt

    def _least_mean(self) -> float:
        return float((self._times * self._values).max())

    def _extend(self, upward: bool) -> bool:
        steps = _STEP ** np.arange(1, _AT_ONCE + 1)
        times = self._times[-1] * steps if upward else self._times[0] / steps[::-1]
        at = len(self._times) if upward else 0
        self._values = np.insert(self._values, at, self._working(times))
        self._times = np.insert(self._times, at, times)
        return bool(self._times[-1] < _LONGEST if upward else self._times[0] > _SHORTEST)
