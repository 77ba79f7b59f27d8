"""Explores a machine in stretches, the likeliest states first, and keeps what it has found."""

import threading
from functools import partial

from ftbdd.budget import Budget, Lease
from ftbdd.errors import LimitError
from ftbdd.laws.chains.dense import Floats
from ftbdd.laws.dynamic._lumping import lumped
from ftbdd.laws.dynamic._states import States
from ftbdd.laws.dynamic.graph import Graph, term_values
from ftbdd.laws.dynamic.machine import Machine

_FIRST_STATES, _GROWTH, _MOST_STATES = 400_000, 6, 2**29
_WORK_AT_ONCE = 2**23
_COPIES = 4
"""Lumping and solving take this many times the memory of the states."""
_SHARE_OF_TIME = 0.25
"""For exploring. Solving what was found takes longer."""
_NO_DOUBT = 1e-15


class Exploration:
    """Equal machines share one. It can go on after a limit has stopped it."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.graph: Graph | None = None
        self._states: States | None = None
        self._lease: Lease | None = None
        self._least, self._known = 1e-3, 0
        self._lock = threading.Lock()

    def further(
        self, graph: Graph | None, arguments: Floats, time: float, budget: Budget, whole: bool
    ) -> Graph:
        """A larger graph than the one given. Raises LimitError if there can be none."""
        while not self._lock.acquire(timeout=0.05):
            budget.check()
        try:
            if self.graph is None or self.graph is graph:
                self.graph = self._explored(arguments, time, budget, whole)
            return self.graph
        finally:
            self._lock.release()

    def _explored(self, arguments: Floats, time: float, budget: Budget, whole: bool) -> Graph:
        budget.check()
        states = self._states = self._states or States(self.machine)
        self._lease = None
        self._lease = lease = budget.lease()
        share = budget if whole else budget.share(_SHARE_OF_TIME)
        most = (
            _MOST_STATES if whole else min(max(_FIRST_STATES, _GROWTH * self._known), _MOST_STATES)
        )
        step = max(1, _WORK_AT_ONCE // len(self.machine.nodes) ** 2)
        try:
            while states.expanded < states.count and states.expanded < most:
                share.check()
                lease.resize(_COPIES * states.bytes_used)
                budget.doing(f"exploring a dynamic part; {states.count:,} states")
                if states.explore(partial(term_values, arguments), time, self._least, step):
                    self._least = self._least / 8 if self._least > 1e-36 else 0
                    is_ahead = states.count > max(2 * self._known, _FIRST_STATES // 20)
                    if is_ahead and not whole and states.doubt() < _NO_DOUBT:
                        break
            if states.expanded == self._known:
                raise LimitError(f"a chain has more than {_MOST_STATES:,} states")
        except LimitError:
            if whole or states.expanded <= 1.2 * self._known:
                raise
        is_whole, self._known = states.expanded == states.count, states.expanded
        found = Graph(*lumped(*states.graph(), states.start, budget), list(states.terms), is_whole)
        if is_whole:
            self._states = self._lease = None
        return found
