"""The array BDD engine: a race between variable orders."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ftbdd.budget import Budget, OutOfMemoryError, OutOfWorkError
from ftbdd.engines.diagrams._bdd import Builder
from ftbdd.engines.diagrams.diagram import Diagram
from ftbdd.engines.threads import run_all
from ftbdd.logic import orders
from ftbdd.logic.circuit import Circuit

if TYPE_CHECKING:
    from ftbdd.engines.diagrams._sweep import Sweep

_FIRST_STEPS = 2**15
_LEADERS = 2
"""The orders that have got furthest, which get a round's full allowance. This is not the number
of cores, so that the winner, and with it the last digits, is the same on every machine."""
_TRAILING_SHARE, _FAR_BEHIND_SHARE = 8, 32
_NEARLY_DONE, _PATIENCE = 0.9, 4
"""An order that has built this share of the gates gets this many times the steps allowed."""
_FAR_FROM_DONE, _MUCH_WORK = 0.7, 2**23
_STEPS_WORTH_THREADS = 2**17
_STEPS_TO_FINISH_FIRST = 200_000
_STEPS_TO_REARRANGE = 2**19
_SIFTING_PER_STEP = 4
"""A sifted order enters once it costs no more than this many times a leader's steps."""
_ORDERS = (
    orders.most_placed_first,
    orders.sifted_by_signals,
    orders.sifted_by_open_gates,
    orders.most_influential_first,
    orders.largest_first,
    orders.by_attraction,
    orders.fewest_new_first,
)
_SIFTED = (orders.sifted_by_open_gates, orders.sifted_by_signals)


class _Attempt:
    def __init__(self, name: str, order: list[int], builder: "Builder | Sweep") -> None:
        self.name = name
        self.order = order
        self.builder = builder
        self.root: int | None = None
        self.out_of_memory = False
        self.head_start = 0
        self.is_favoured = False
        """It gets a leader's allowance, whatever its standing."""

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
        self._waiting: list[Callable[..., list[int]]] = list(_ORDERS)
        self._may_sweep, self._may_rearrange = circuit.has_network, True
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

    @property
    def looks_hopeless(self) -> bool:
        """Much work has left every order far from the end."""
        far = _FAR_FROM_DONE * len(self._arrays[0])
        return self.work > _MUCH_WORK and all(each.standing < far for each in self._attempts)

    def summary(self, diagram: Diagram) -> str:
        return f"{len(diagram.rows):,} nodes in {self.work:,} steps, ordered {self._winner}"

    def smaller_than(self, diagram: Diagram, steps: float, budget: Budget) -> Diagram:
        """After the race: the smallest diagram that the untried orders give within these steps."""
        allowed, end = 2 * self.work, self.work + steps
        while self._waiting and self.work + allowed < end:
            self.steps, winner = allowed, self._winner
            self._enter([self._waiting.pop(0)], budget)
            other, self._attempts = self._advance(self._attempts, budget), []
            if other and len(other.rows) < len(diagram.rows):
                diagram, winner = other, self._winner
            self._winner = winner
        return diagram

    def run_round(self, budget: Budget, enough: float = np.inf) -> Diagram | None:
        """Raises OutOfMemoryError once no order fits even on its own.

        The round is kept short if it would take `work` far past `enough`.
        """
        for entrants in self._entries(budget):
            if diagram := self._advance(entrants, budget):
                return diagram
        budget.pause()
        earlier = self.steps
        self.steps += int(min(earlier, max(earlier / 4, (enough - self.work) / _LEADERS)))
        self._attempts.sort(key=lambda attempt: -attempt.standing)
        if diagram := self._advance(self._attempts, budget):
            return diagram
        if any(attempt.out_of_memory for attempt in self._attempts):
            self._attempts.remove(min(self._attempts[::-1], key=lambda each: each.standing))
            self.steps = earlier
        if not self._attempts:
            raise budget.memory.exhausted()
        return None

    def _entries(self, budget: Budget) -> Iterator[list[_Attempt]]:
        """The attempts that are due to begin. Most modules are easy, and pay for the first only."""
        while enter := self._next_entry():
            budget.check()
            before = len(self._attempts)
            with suppress(OutOfMemoryError):
                enter(budget)
            yield self._attempts[before:]
            if not before and self.is_nearly_done and self.steps < _STEPS_TO_FINISH_FIRST:
                # Finishing a small diagram is mostly cheaper than finding a better order for it.
                self._attempts[0].head_start = _STEPS_TO_FINISH_FIRST
                yield self._attempts

    def _next_entry(self) -> Callable[[Budget], None] | None:
        if heuristics := self._take_due():
            return partial(self._enter, heuristics)
        if self._may_sweep:
            self._may_sweep = False
            return self._enter_sweep
        if self._may_rearrange and self.is_nearly_done and self.steps > _STEPS_TO_REARRANGE:
            self._may_rearrange = False
            leader = max(self._attempts, key=lambda attempt: attempt.standing)
            order = orders.rest_first(self._circuit, [each + 1 for each in leader.order])
            return partial(self._enter_rearranged, f"{leader.name}, with the rest first", order)
        return None

    def _take_due(self) -> list[Callable[..., list[int]]]:
        """The first order alone; later ones two at a time, if that is worth the threads."""
        count = _LEADERS if self._attempts and self.steps > _STEPS_WORTH_THREADS else 1
        due = self._waiting[:1] if not self._attempts else self._waiting
        if self._attempts and orders.sifting_cost(self._circuit) > _SIFTING_PER_STEP * self.steps:
            due = [each for each in due if each not in _SIFTED]
        self._waiting = [each for each in self._waiting if each not in due[:count]]
        return due[:count]

    def _enter(self, heuristics: list[Callable[..., list[int]]], budget: Budget) -> None:
        def find(heuristic: Callable[..., list[int]], budget: Budget) -> list[int]:
            return heuristic(self._circuit, *[budget.check] * (heuristic in _SIFTED))

        found = run_all(
            [partial(find, each) for each in heuristics], budget, meanwhile=budget.pause
        )
        for heuristic, variables in zip(heuristics, found, strict=True):
            self._add(heuristic.__name__.replace("_", " "), variables, budget)

    def _add(self, name: str, variables: list[int], budget: Budget) -> None:
        order = [variable - 1 for variable in variables]
        if all(order != attempt.order for attempt in self._attempts):
            builder = Builder(*self._arrays, np.argsort(order).astype(np.int32), budget)
            self._attempts.append(_Attempt(name, order, builder))

    def _enter_rearranged(self, name: str, variables: list[int], budget: Budget) -> None:
        """It pays early for what saves at the last gates, so it trails until it wins."""
        self._add(name, variables, budget)
        self._attempts[-1].is_favoured = self._attempts[-1].name == name

    def _enter_sweep(self, budget: Budget) -> None:
        from ftbdd.engines.diagrams.sweep import sweep

        if entry := sweep(self._circuit, budget):
            order = [variable - 1 for variable in entry[0]]
            self._attempts.append(_Attempt("as a sweep", order, entry[1]))

    def _advance(self, attempts: list[_Attempt], budget: Budget) -> Diagram | None:
        for rank, attempt in enumerate(attempts):
            is_far_behind = 2 * attempt.standing < attempts[0].standing < np.inf
            share = _FAR_BEHIND_SHARE if is_far_behind else _TRAILING_SHARE
            allowed = self.steps // (1 if rank < _LEADERS or attempt.is_favoured else share)
            attempt.builder.work_limit = max(allowed, attempt.head_start)
        tasks = [partial(self._resume, attempt) for attempt in attempts]
        self.work -= sum(attempt.builder.work for attempt in attempts)
        workers = _LEADERS if self.steps > _STEPS_WORTH_THREADS else 1
        run_all(tasks, budget, self._circuit.variables, workers)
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
