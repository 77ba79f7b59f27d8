"""How an operator describes itself to the readers, the writers and the evaluator."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Value: TypeAlias = float | NDArray[np.float64]
Chances: TypeAlias = tuple[Value, Value]
"""The probabilities of true and of false, each to full precision."""


class Domain(NamedTuple):
    """A closed range. `dimension` is "rate" or "time" where a parameter's unit is converted."""

    lowest: float
    highest: float
    wording: str
    dimension: str | None = None


ANY = Domain(-sys.float_info.max, sys.float_info.max, "finite")
NON_NEGATIVE = Domain(0, 1e300, "finite, and 0 or more")
POSITIVE = Domain(1e-300, 1e300, "finite, and more than 0")
PROBABILITY = Domain(0, 1, "from 0 to 1")
RATE = NON_NEGATIVE._replace(dimension="rate")
HOURS = NON_NEGATIVE._replace(dimension="time")
PERIOD = POSITIVE._replace(dimension="time")
TRUTH = Domain(0, 1, "true, false, or a share from 0 to 1")


class Argument(NamedTuple):
    """`keyword` is its name in the native format, and `meaning` its name in messages.

    A rate may be given as a mean time, under the keyword `inverse`. A common-cause group that
    splits a law's rate gives each of its events a share of every argument that `causes_failure`.
    """

    keyword: str
    meaning: str
    domain: Domain = ANY
    default: float | None = None
    inverse: str | None = None
    causes_failure: bool = False


TIME = Argument("time", "time", HOURS)


class Operator(NamedTuple):
    """`compute` takes floats or arrays, and its result depends on `kind`.

    A "function" gives a value. A "law" takes the time after its `arguments`, and gives Chances.
    A "deviate" gives its mean, and `quantile` takes a level in (0, 1) before the arguments.

    The last `repeat` arguments may come again, any number of times. The native format wants
    keywords for all but the first `positional` arguments (None: for none). `condition` is a test
    of the arguments together, with the message for when it fails.
    """

    kind: str
    arguments: tuple[Argument, ...]
    compute: Callable[..., Any]
    repeat: int = 0
    positional: int | None = None
    condition: tuple[Callable[..., Any], str] | None = None
    quantile: Callable[..., Any] | None = None

    def spread(self, count: int) -> tuple[Argument, ...] | None:
        """What each of `count` arguments is, a law's time included; None if the count is wrong."""
        time = (TIME,) if self.kind == "law" else ()
        extra = count - len(time) - len(self.arguments)
        if extra == 0:
            return self.arguments + time
        if extra < 0 or not self.repeat or extra % self.repeat:
            return None
        return self.arguments + self.arguments[-self.repeat :] * (extra // self.repeat) + time

    def arity(self, with_time: bool) -> str:
        count = len(self.arguments) + (with_time and self.kind == "law")
        if self.repeat > 1:
            return f"{count}, {count + self.repeat}, {count + 2 * self.repeat}, ..."
        return f"{count} or more" if self.repeat else str(count)
