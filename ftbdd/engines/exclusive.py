"""The compiled function of logic with exclusive events, which `logic.exclusive` has encoded.

It takes and gives the events' plain probabilities, so the analyses need not know of the encoding.
"""

from collections.abc import Sequence

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.function import CompiledFunction, Outcome, Sensitivity, Stage
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.exclusive import Groups

_ROUNDING = 2.0**-51
_NOISE = 2.0**-46


def chances_of_variables(true: Floats, false: Floats, groups: Groups) -> tuple[Floats, Floats]:
    """A variable's probability is its event's, given that none before it has occurred."""
    if not groups:
        return true, false
    new_true, new_false = true.copy(), false.copy()
    for rows in groups:
        later = _sums_after(true[rows]) + _none_of(true[rows], false[rows])
        left = later + true[rows]
        divisor = np.where(left > 0, left, 1)
        new_true[rows], new_false[rows] = (
            true[rows] / divisor,
            np.where(left > 0, later / divisor, 1),
        )
    return new_true, new_false


class ExclusiveFunction(CompiledFunction):
    def __init__(self, circuit: Circuit, stages: Sequence[Stage], groups: Groups) -> None:
        super().__init__(circuit, stages)
        self._groups = groups

    def probability(self, true: Floats, false: Floats, budget: Budget) -> Outcome:
        return super().probability(*chances_of_variables(true, false, self._groups), budget)

    def sensitivity(
        self, true: Floats, false: Floats, budget: Budget
    ) -> tuple[Floats, Sensitivity]:
        """Given that an event has not occurred, the others of its group share its probability."""
        top, result = self._against_none(true, false, budget)
        for rows in self._groups:
            own, none = true[rows], _none_of(true[rows], false[rows])
            given, given_none, gain = (each[rows] for each in result)
            rest = _sums_of_others(own) + none
            divisor = np.where(rest > 0, rest, 1)
            mixed = (_sums_of_others(own * given) + none * given_none) / divisor
            result.given_false[rows] = np.where(rest > 0, np.minimum(mixed, 1), given_none)
            change = gain - _sums_of_others(own * gain) / divisor
            result.derivative[rows] = np.where(abs(change) > _NOISE * abs(gain), change, 0)
        return top, result

    def slopes(self, true: Floats, false: Floats, budget: Budget) -> Floats:
        return self._against_none(true, false, budget)[1].derivative

    def _against_none(
        self, true: Floats, false: Floats, budget: Budget
    ) -> tuple[Floats, Sensitivity]:
        """As for independent events, but an exclusive one is compared with none of its group."""
        true, false = chances_of_variables(true, false, self._groups)
        top, result = super().sensitivity(true, false, budget)
        for rows in self._groups:
            kept = true[rows], false[rows]
            true[rows], false[rows] = 0, 1
            for whole, part in zip(
                result, super().sensitivity(true, false, budget)[1], strict=True
            ):
                whole[rows] = part[rows]
            true[rows], false[rows] = kept
        return top, result


def _none_of(true: Floats, false: Floats) -> Floats:
    """1 less the sum, from the likeliest event's complement, which may have more digits."""
    likeliest = true.argmax(axis=0)[None]
    others = np.take_along_axis(_sums_of_others(true), likeliest, 0)[0]
    none = np.take_along_axis(false, likeliest, 0)[0] - others
    # Shares such as 0.7 and 0.3 are meant to leave nothing.
    return np.where(none > np.minimum(_ROUNDING, 1e-6 * others), none, 0)


def _sums_after(rows: Floats) -> Floats:
    sums = np.zeros_like(rows)
    sums[:-1] = np.cumsum(rows[:0:-1], axis=0)[::-1]
    return sums


def _sums_of_others(rows: Floats) -> Floats:
    return _sums_after(rows) + _sums_after(rows[::-1])[::-1]
