"""Chooses how cut sets are found: from BDDs where those are easy, and else gate by gate."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from ftbdd.analysis.top import Top
from ftbdd.budget import DEFAULT_TIME_LIMIT, UNLIMITED, Budget, OutOfWorkError
from ftbdd.engines.arrays import Floats
from ftbdd.engines.sets.family import Family, Scope
from ftbdd.engines.sets.minimal import minimal_cut_sets
from ftbdd.errors import LimitError

T = TypeVar("T")

# Each route's effort is counted in its own steps. A BDD's take about ten times as long.
_QUICK_STEPS, _FAIR_STEPS, _MOST_STEPS = 2**16, 2**20, 2**23
_LEAST_WORK, _QUICK_WORK, _FAIR_WORK = 2**21, 2**23, 2**25
_NEARLY_ALL = 0.999
_SECONDS_FOR_CUDD = 10
_OUT_OF_WORK = "there are too many to build; to go deeper, give --cutoff or --max-order"


class Sets(NamedTuple):
    """All sets of `scope`. `whole` is the family without any limit, where that is known.

    `shortfall` says why the scope is narrower than the one asked for.
    """

    family: Family
    scope: Scope
    whole: Family | None
    shortfall: str | None = None


class Search:
    """Attempts are budgeted by work, so the route does not depend on the machine's speed."""

    def __init__(self, top: Top, scope: Scope, chances: Floats | None, budget: Budget) -> None:
        self._top = top
        self._scope = scope
        self._chances = chances
        # The rest is for counting what was found.
        self._budget = budget.share(0.9)
        self._cause = ""
        self._may_have_diagrams = True
        with top.engine.solver(budget) as solver:
            self._solver = solver

    def run(self, bounds: tuple[float, float] | None, listed: int | None) -> Sets:
        """`bounds` are the probability's, and `listed` how many sets are to be shown."""
        # Where the exact probability was tried in vain, a BDD has little hope.
        is_too_big = bounds is not None and bounds[0] < bounds[1]
        exact = bounds[0] if bounds and not is_too_big else None
        settings, is_truncated = self._top.settings, self._scope != Scope()
        effort = min(max(1, settings.time_limit / DEFAULT_TIME_LIMIT), 2**20)
        most_steps = _MOST_STEPS * effort
        is_too_big |= self._solver.is_too_big_for_diagrams and effort == 1
        if is_truncated or is_too_big:
            # CUDD cannot count its steps.
            seconds = _SECONDS_FOR_CUDD if settings.method == "cudd" else math.inf
            sets = self._from_diagrams(_QUICK_STEPS, seconds)
        else:
            sets = self._from_diagrams(math.inf if settings.method == "bdd" else most_steps)
        if sets:
            return sets
        self._may_have_diagrams &= not is_too_big
        from ftbdd.engines.sets.truncation import Deepening, Found, Truncation

        budget = self._budget
        budget.doing("finding cut sets gate by gate")
        truncation = Truncation(self._solver.circuit, self._solver.modules, self._chances, budget)
        deepening = Deepening(truncation, self._scope)
        found: Found | None = None
        if not is_truncated:
            is_enough = False
            if exact and listed is not None and effort == 1:
                found = self._attempt(deepening.reach_leading, budget, _LEAST_WORK)
                so_far = deepening.found
                is_enough = so_far is not None and self._shows(so_far.family, exact, listed)
            if not (found or is_enough):
                found = self._attempt(deepening.reach_leading, budget, int(_FAIR_WORK * effort))
        else:
            found = self._attempt(truncation.cut_sets, self._scope, budget.share(0.3), _QUICK_WORK)
            for steps, work in (_FAIR_STEPS, _FAIR_WORK), (most_steps, UNLIMITED):
                if not found and (sets := self._from_diagrams(steps)):
                    return sets
                budget.doing("finding cut sets gate by gate")
                found = found or self._attempt(deepening.reach, budget, work)
        shortfall = None if found else self._cause
        found = found or deepening.found
        if not found:
            raise LimitError(self._cause)
        return Sets(found.family, found.scope, found.family if found.complete else None, shortfall)

    def _shows(self, family: Family, probability: float, listed: int) -> bool:
        """Whether the leading sets fill the list, and add up to nearly all of the probability."""
        count = sum(family.count_by_order(self._budget).values())
        assert self._chances is not None
        return count >= listed and family.sum_of_products(self._chances) > _NEARLY_ALL * probability

    def _from_diagrams(self, max_steps: float, seconds: float = math.inf) -> Sets | None:
        budget = self._budget.share(0.6, seconds)

        def find() -> Sets:
            with self._top.engine.solver(budget) as solver:
                diagrams = solver.packed_diagrams(budget, max_steps)
            whole = minimal_cut_sets(solver.circuit, diagrams, budget)
            return Sets(whole.within(self._scope, self._chances, budget), self._scope, whole)

        if not self._may_have_diagrams:
            return None
        sets = self._attempt(find)
        self._may_have_diagrams = self._cause == _OUT_OF_WORK
        return sets

    def _attempt(self, task: Callable[..., T], *arguments: object) -> T | None:
        try:
            return task(*arguments)
        except OutOfWorkError:
            self._cause = _OUT_OF_WORK
        except LimitError as error:
            self._cause = str(error)
        except MemoryError:
            self._cause = "the system has no more memory"
        return None
