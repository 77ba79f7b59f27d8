"""The array BDD engine: a race between variable orders."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ftbdd.budget import Budget, OutOfMemoryError, OutOfWorkError
from ftbdd.engines.diagrams._bdd import Builder
from ftbdd.engines.diagrams.diagram import Diagram
from ftbdd.engines.threads import run_all
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.orders import ORDERS

if TYPE_CHECKING:
    from ftbdd.engines.diagrams._sweep import Sweep

_FIRST_STEPS = 2**15
_LEADERS = 2
"""The orders that have got furthest, which get a round's full allowance. This is not the number
of cores, so that the winner, and with it the last digits, is the same on every machine."""
_TRAILING_SHARE, _FAR_BEHIND_SHARE = 8, 32
_NEARLY_DONE, _PATIENCE = 0.9, 4
"""An order that has built this share of the gates gets this many times the steps allowed."""


class _Attempt:
    def __init__(self, name: str, order: list[int], builder: "Builder | Sweep") -> None:
        self.name = name
        self.order = order
        self.builder = builder
        self.root: int | None = None
        self.out_of_memory = False

    @property
    def standing(self) -> float:
        """A sweep's progress is not comparable, so it leads as long as its states grow slowly."""
        builder = self.builder
        if isinstance(builder, Builder):
            return builder.gates_done
        is_promising = builder.levels_done > 1.5 * builder.work.bit_length()
        return np.inf if is_promising and not self.out_of_memory else -1


class Race:
    """Builds the diagram of a circuit that uses all its variables, round by round."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._arrays = circuit.gate_arrays()
        self._waiting: list[Callable[[Race, Budget], None]] = [
            *(partial(Race._enter, heuristic=order) for order in ORDERS),
            Race._enter_sweep,
        ]
        self._attempts: list[_Attempt] = []
        self.steps = max(_FIRST_STEPS, 64 * len(self._arrays[2]))
        """What a leading order may have used by the end of the next round."""
        self.work = 0
        """The steps of all orders so far."""
        self._winner = ""

    def finish(self, budget: Budget, max_steps: float = np.inf) -> Diagram:
        while (diagram := self.run_round(budget)) is None:
            if self.steps > max_steps * (_PATIENCE if self.is_nearly_done else 1):
                raise OutOfWorkError("no diagram was found with the effort allowed")
        return diagram

    @property
    def is_nearly_done(self) -> bool:
        gates = len(self._arrays[0])
        return any(_NEARLY_DONE * gates <= each.standing <= gates for each in self._attempts)

    def summary(self, diagram: Diagram) -> str:
        return f"{len(diagram.rows):,} nodes in {self.work:,} steps, ordered {self._winner}"

    def run_round(self, budget: Budget, enough: float = np.inf) -> Diagram | None:
        """Raises OutOfMemoryError once no order fits even on its own.

        The round is kept short if it would take `work` far past `enough`.
        """
        # Most modules are easy, and pay for one order only.
        while self._waiting:
            budget.check()
            with suppress(OutOfMemoryError):
                self._waiting.pop(0)(self, budget)
            if diagram := self._advance(self._attempts[-1:], budget, workers=1):
                return diagram
        earlier = self.steps
        self.steps += int(min(earlier, max(earlier / 4, (enough - self.work) / _LEADERS)))
        self._attempts.sort(key=lambda attempt: -attempt.standing)
        if diagram := self._advance(self._attempts, budget, _LEADERS):
            return diagram
        if any(attempt.out_of_memory for attempt in self._attempts):
            self._attempts.remove(min(self._attempts[::-1], key=lambda each: each.standing))
            self.steps = earlier
        if not self._attempts:
            raise budget.memory.exhausted()
        return None

    def _enter(self, budget: Budget, heuristic: Callable[[Circuit], list[int]]) -> None:
        order = [variable - 1 for variable in heuristic(self._circuit)]
        if all(order != attempt.order for attempt in self._attempts):
            levels = np.argsort(order).astype(np.int32)
            builder = Builder(*self._arrays, levels, budget)
            self._attempts.append(_Attempt(heuristic.__name__.replace("_", " "), order, builder))

    def _enter_sweep(self, budget: Budget) -> None:
        if not self._circuit.has_network:
            return
        from ftbdd.engines.diagrams.sweep import sweep

        if entry := sweep(self._circuit, budget):
            order = [variable - 1 for variable in entry[0]]
            self._attempts.append(_Attempt("as a sweep", order, entry[1]))

    def _advance(self, attempts: list[_Attempt], budget: Budget, workers: int) -> Diagram | None:
        for rank, attempt in enumerate(attempts):
            is_far_behind = 2 * attempt.standing < attempts[0].standing < np.inf
            share = _FAR_BEHIND_SHARE if is_far_behind else _TRAILING_SHARE
            attempt.builder.work_limit = self.steps // (1 if rank < _LEADERS else share)
        tasks = [partial(self._resume, attempt) for attempt in attempts]
        self.work -= sum(attempt.builder.work for attempt in attempts)
        run_all(tasks, budget, self._circuit.variables, workers if self.steps > 2**16 else 1)
        self.work += sum(attempt.builder.work for attempt in attempts)
        finished = [attempt for attempt in attempts if attempt.root is not None]
        if not finished:
            return None
        best = min(finished, key=lambda attempt: attempt.builder.work)
        self._attempts, self._winner = [], best.name
        assert best.root is not None
        return Diagram(*best.builder.finish(best.root), best.order)

    def _resume(self, attempt: _Attempt, budget: Budget) -> None:
        builder = attempt.builder
        attempt.out_of_memory = False
        if builder.work >= builder.work_limit:
            return
        builder.budget = budget
        try:
            attempt.root = builder.build(self._circuit.root)
        except OutOfWorkError:
            return
        except OutOfMemoryError:
            attempt.out_of_memory = True
            return
        # The winner is the order with the least work, so the others need go no further.
        for other in self._attempts:
            other.builder.work_limit = min(other.builder.work_limit, builder.work + 1)
