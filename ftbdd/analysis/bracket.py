"""Bounds on a top's probability, worked out in the pauses of the exact attempt and after it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from ftbdd.analysis.top import Top
from ftbdd.budget import UNLIMITED, Budget
from ftbdd.engines.exclusive import chances_of_variables
from ftbdd.errors import CancelledError, LimitError

if TYPE_CHECKING:
    from ftbdd.engines.diagrams.bounds import Bounds

_FIRST_AFTER_SECONDS = 2.0
_SHARE_OF_TIME = 0.1
_GROWTH_OF_A_PASS = 3


class Bracket:
    def __init__(self, top: Top, budget: Budget) -> None:
        self._top, self._budget = top, budget
        self._bounds: Bounds | None = None
        self._started = time.monotonic()
        self._spent = self._last_pass = 0.0

    @property
    def interval(self) -> tuple[float, float]:
        return self._bounds.interval if self._bounds else (0.0, 1.0)

    @contextmanager
    def beside(self, exact: Budget) -> Iterator[Budget]:
        """The budget for the exact attempt. What stops that gets the bounds as a note."""
        try:
            yield exact.with_interlude(self._interlude)
        except (LimitError, CancelledError, KeyboardInterrupt) as error:
            self._note(error)
            raise
        finally:
            exact.remark(None)

    def tighten(self, budget: Budget, max_work: int = UNLIMITED) -> None:
        """Goes on until the bounds meet or a limit is reached."""
        try:
            with suppress(LimitError, MemoryError):
                while not self._bounds or not (
                    self._bounds.is_tight or self._bounds.work > max_work
                ):
                    self._pass(budget)
        except (CancelledError, KeyboardInterrupt) as error:
            self._note(error)
            raise
        finally:
            budget.remark(None)

    def _interlude(self) -> None:
        elapsed = time.monotonic() - self._started
        while elapsed > _FIRST_AFTER_SECONDS and not (self._bounds and self._bounds.is_tight):
            is_first = self.interval[0] == 0 and self._spent < elapsed / 4
            if (
                not is_first
                and self._spent + _GROWTH_OF_A_PASS * self._last_pass > _SHARE_OF_TIME * elapsed
            ):
                return
            started = time.monotonic()
            try:
                self._pass(self._budget.share(1, elapsed))
            except (LimitError, MemoryError):
                return  # The exact attempt may hold the memory now, and give it back later.
            finally:
                self._last_pass = time.monotonic() - started
                self._spent += self._last_pass

    def _pass(self, budget: Budget) -> None:
        budget.doing("bounding the probability")
        if self._bounds is None:
            from ftbdd.engines.diagrams.bounds import Bounds

            with self._top.engine.solver(budget) as solver:
                true, false = chances_of_variables(*self._top.data.point, solver.groups)
                built = dict(solver.built)
                self._bounds = Bounds(
                    solver.circuit, solver.modules, built, true[:, 0], false[:, 0]
                )
        self._bounds.tighten(budget)
        budget.remark(self._phrase())

    def _phrase(self) -> str:
        lower, upper = self.interval
        return f"between {bound_text(lower, False)} and {bound_text(upper, True)}"

    def _note(self, error: BaseException) -> None:
        if self.interval != (0, 1):
            error.add_note(
                f"the probability of '{self._top.name}' is proved to lie {self._phrase()}"
            )


def bound_text(value: float, upward: bool, digits: int = 7) -> str:
    """Rounded outward, so that a bound stays one."""
    from decimal import ROUND_CEILING, ROUND_FLOOR, Context

    rounded = Context(digits, ROUND_CEILING if upward else ROUND_FLOOR).create_decimal(value)
    return f"{value:g}" if value in (0, 1) else f"{float(rounded):.{digits - 1}e}"
