"""The dd engine. A CUDD call cannot be interrupted, so all but tiny ones run in a child process."""

import contextlib
import math
import queue

from ftbdd.budget import Budget, OutOfMemoryError
from ftbdd.engines.diagrams import dd_bridge
from ftbdd.engines.diagrams.diagram import Diagram
from ftbdd.errors import LimitError
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.orders import most_placed_first
from ftbdd.system.children import Child

_TINY_VARIABLES = 12
_TINY_NODES = 200
_EARLY_ATTEMPTS = ((False, 2**25, math.inf), (True, math.inf, 10), (False, 2**29, math.inf))
"""Whether to reorder, and the bytes and seconds allowed. Reordering mends a poor order quickly,
but is very slow on a diagram that is large in every order, and CUDD cannot count its steps."""
_CHILD_BASE_BYTES = 64 * 2**20
"""What the child takes before it has built anything; a small limit must leave room for work."""


class Cudd:
    """Builds diagrams with dd. One child serves all calls, until `close`."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self.name = "cudd"
        """What built the last diagram: "autoref" where dd comes without CUDD."""

    def __enter__(self) -> "Cudd":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def build(self, circuit: Circuit, budget: Budget) -> Diagram:
        order = most_placed_first(circuit)
        if len(order) <= _TINY_VARIABLES and len(circuit) <= _TINY_NODES:
            self.name = dd_bridge.engine_name()
            return dd_bridge.build(circuit, order, reorder=False)
        for reorder, most_bytes, seconds in _EARLY_ATTEMPTS:
            with contextlib.suppress(LimitError):
                return self._attempt(circuit, order, reorder, most_bytes, budget.share(1, seconds))
        return self._attempt(circuit, order, True, math.inf, budget)

    def _attempt(
        self, circuit: Circuit, order: list[int], reorder: bool, most_bytes: float, budget: Budget
    ) -> Diagram:
        budget.pause()
        budget.check()
        memory = int(min(max(budget.memory.free, 1), most_bytes))
        try:
            reply = self._ask((circuit, order, reorder, memory, budget.seconds_left), budget)
        except BaseException:
            self.close()
            raise
        if isinstance(reply, tuple):
            diagram, self.name = reply
            return diagram  # type: ignore[no-any-return]
        self.close()
        budget.check()
        if reply is None:
            raise OutOfMemoryError("dd ran out of memory or stack")
        raise RuntimeError(f"dd failed: {reply}")

    def close(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.end()

    def _ask(self, request: object, budget: Budget) -> object:
        child = self._child = self._child or Child("ftbdd.engines.diagrams.cudd_child")
        child.orders.put(request)
        while True:
            with contextlib.suppress(queue.Empty):
                if (reply := child.replies.get(timeout=0.05)) is None:
                    child.require_started()
                return reply
            budget.check()
            if child.resident_bytes > max(budget.memory.free, 2 * _CHILD_BASE_BYTES):
                raise budget.memory.exhausted()
