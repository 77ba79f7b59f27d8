"""A dynamic part of a tree as the law of one event."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ftbdd.budget import Budget
from ftbdd.errors import LimitError, ModelError
from ftbdd.laws.chains.dense import Floats
from ftbdd.laws.chains.solution import observe_cases
from ftbdd.laws.dynamic.exploration import Exploration
from ftbdd.laws.dynamic.graph import DOWN, TIMED, Graph
from ftbdd.laws.dynamic.transient import PlainChain, Transient
from ftbdd.laws.signature import Argument, Chances, Value

_EQUAL_ORDERS, _EQUAL_BOUNDS = 1e-10, 1e-12
_SMALL = 30
"""Chains up to this size are solved for many cases at once."""


class NoChainError(ModelError):
    """A dynamic part is not Markovian."""


class Range(NamedTuple):
    """Each end has the rows down and up. With a `cause`, they differ: by a limit or, if the chain
    `is_open`, by the order of failures at one instant."""

    lower: Floats
    upper: Floats
    cause: str | None = None
    is_open: bool = False


class DynamicChain:
    """`members` are the events that it took in. One with a `refusal` can only be simulated."""

    def __init__(
        self,
        name: str,
        exploration: Exploration,
        signature: tuple[Argument, ...],
        members: tuple[str, ...],
        refusal: ModelError | None,
    ) -> None:
        self.name, self.signature, self.members = name, signature, members
        self.refusal, self.machine = refusal, exploration.machine
        self._exploration, self._lock = exploration, threading.RLock()
        self._last: tuple[bytes, Transient] | None = None
        self._known: tuple[bytes, Range] | None = None

    def chances(self, values: Sequence[Value], budget: Budget) -> Chances:
        """`values` are the arguments and the time. Raises LimitError if there is a range."""
        *arguments, time = values
        shape = np.broadcast_shapes(*{np.shape(value) for value in values})
        times = np.broadcast_to(time, shape).ravel()
        if all(isinstance(each, float) for each in arguments):
            found = self._exact(np.array(arguments), times, budget)
        else:
            cases = np.column_stack([np.broadcast_to(each, shape).ravel() for each in arguments])
            found = self._of_cases(cases, times, budget)
        return found[0].reshape(shape), found[1].reshape(shape)

    def range(self, arguments: Floats, times: Floats, budget: Budget) -> Range:
        """Explores until the bounds meet, the chain is whole, or a limit is reached."""
        if self.refusal:
            raise NoChainError(self.refusal.problems)
        key, time = arguments.tobytes() + times.tobytes(), float(times.max(initial=0))
        if self._known and self._known[0] == key:
            return self._known[1]
        ends, graph = np.eye(2)[::-1, :, None] * np.ones(len(times)), None
        found = Range(ends[0], ends[1])
        try:
            while not (graph and graph.is_whole):
                graph = self._exploration.further(graph, arguments, time, budget, False)
                with self._lock:
                    found = Range(*self._solved(graph, arguments).bounds(times, budget))
                if _meet(found, _EQUAL_ORDERS if graph.is_whole else _EQUAL_BOUNDS):
                    self._known = key, found._replace(upper=found.lower)
                    return self._known[1]
                least, most = found.lower[0].min(), found.upper[0].max()
                budget.remark(f"'{self.name}' is from about {least:.3g} to {most:.3g}")
            found = found._replace(cause=self._open_order, is_open=True)
            if len(times) == 1:
                least, most = self._solved(graph, arguments).extremes(time, budget)
                inside = np.clip([[least], [most]], found.lower[0], found.upper[0])
                found = found._replace(lower=_pair(inside[0]), upper=_pair(inside[1]))
        except LimitError as error:
            found = found._replace(
                cause=f"the chain '{self.name}' is not solved: {error}", is_open=False
            )
            if not found.upper[0].min() < 1 and not found.lower[0].any():
                return found  # A later call may have more time.
        finally:
            budget.remark(None)
        self._known = key, found
        return found

    def plain(self, arguments: Floats, budget: Budget) -> PlainChain:
        """For all times. The order must not matter at any."""
        if self.refusal:
            raise NoChainError(self.refusal.problems)
        graph = None
        while not (graph and graph.is_whole):
            graph = self._exploration.further(graph, arguments, 1.0, budget, True)
        solved = Transient(graph, arguments)
        if graph.has_choices:
            times = np.array([0.1, 1, 10, 100, 1000]) / solved.pace
            if not _meet(Range(*solved.bounds(times, budget)), _EQUAL_ORDERS):
                raise LimitError(self._open_order)
        return solved.plain

    @property
    def _open_order(self) -> str:
        return f"'{self.name}' depends on the order of failures at one instant, which is left open"

    def _solved(self, graph: Graph, arguments: Floats) -> Transient:
        last = self._last
        if not (last and last[0] == arguments.tobytes() and last[1].graph is graph):
            self._last = last = arguments.tobytes(), Transient(graph, arguments)
        return last[1]

    def _exact(self, arguments: Floats, times: Floats, budget: Budget) -> Floats:
        found = self.range(arguments, times, budget)
        if found.cause:
            raise LimitError(found.cause)
        return found.lower

    def _of_cases(self, cases: Floats, times: Floats, budget: Budget) -> Floats:
        found = np.empty((2, len(times)))
        for case in range(len(times)):
            found[:, [case]] = self._exact(cases[case], times[[case]], budget)
            graph = self._exploration.graph
            if (
                graph
                and graph.is_whole
                and (graph.kinds == TIMED).all()
                and len(graph.kinds) <= _SMALL
            ):
                states = np.arange(len(graph.kinds))
                sides = np.column_stack((states == DOWN, states != DOWN)).astype(float)
                parts = graph.weights(cases), 1.0 * (states == graph.start), sides, times, budget
                return observe_cases(graph.sources, graph.targets, *parts).T
        return found


def _meet(found: Range, tolerance: float) -> bool:
    return bool(
        (abs(found.upper - found.lower) <= tolerance * np.maximum(found.lower, found.upper)).all()
    )


def _pair(down: Floats) -> Floats:
    return np.array([down, 1 - down])
