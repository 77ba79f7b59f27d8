"""The dd engine. A CUDD call cannot be interrupted, so all but tiny ones run in a child process."""

import contextlib
import math
import pickle
import queue
import subprocess
import sys
import threading

import psutil

from ftbdd.budget import Budget, OutOfMemoryError
from ftbdd.engines.diagrams import dd_bridge
from ftbdd.engines.diagrams.diagram import Diagram
from ftbdd.errors import LimitError
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.orders import most_placed_first

_TINY_VARIABLES = 12
_TINY_NODES = 200
_EARLY_ATTEMPTS = ((False, 2**25, math.inf), (True, math.inf, 10), (False, 2**29, math.inf))
"""Whether to reorder, and the bytes and seconds allowed. Reordering mends a poor order quickly,
but is very slow on a diagram that is large in every order, and CUDD cannot count its steps."""
_CHILD_BASE_BYTES = 64 * 2**20
"""What the child takes before it has built anything; a small limit must leave room for work."""
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from ftbdd.engines.diagrams.cudd_child import serve; serve()"
)


class Cudd:
    """Builds diagrams with dd. One child serves all calls, until `close`."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> "Cudd":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def build(self, circuit: Circuit, budget: Budget) -> Diagram:
        order = most_placed_first(circuit)
        if len(order) <= _TINY_VARIABLES and len(circuit) <= _TINY_NODES:
            return dd_bridge.build(circuit, order, reorder=False)
        for reorder, most_bytes, seconds in _EARLY_ATTEMPTS:
            with contextlib.suppress(LimitError):
                return self._attempt(circuit, order, reorder, most_bytes, budget.share(1, seconds))
        return self._attempt(circuit, order, True, math.inf, budget)

    def _attempt(
        self, circuit: Circuit, order: list[int], reorder: bool, most_bytes: float, budget: Budget
    ) -> Diagram:
        budget.check()
        memory = int(min(max(budget.memory.free, 1), most_bytes))
        try:
            reply = self._ask((circuit, order, reorder, memory, budget.seconds_left), budget)
        except BaseException:
            self.close()
            raise
        if isinstance(reply, Diagram):
            return reply
        self.close()
        budget.check()
        if reply is None:
            raise OutOfMemoryError("dd ran out of memory or stack")
        raise RuntimeError(f"dd failed: {reply}")

    def close(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.kill()
            child.wait()
            for pipe in (child.stdin, child.stdout):
                with contextlib.suppress(OSError):
                    assert pipe
                    pipe.close()

    def _ask(self, request: object, budget: Budget) -> object:
        messages = [request]
        if self._child is None:
            # -P keeps files in the working folder from standing in for modules.
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            messages.insert(0, sys.path)
        replies: queue.SimpleQueue[object] = queue.SimpleQueue()
        arguments = self._child, messages, replies
        threading.Thread(target=_exchange, args=arguments, daemon=True).start()
        while True:
            with contextlib.suppress(queue.Empty):
                return replies.get(timeout=0.05)
            budget.check()
            with contextlib.suppress(psutil.Error):
                size = psutil.Process(self._child.pid).memory_info().rss
                if size > max(budget.memory.free, 2 * _CHILD_BASE_BYTES):
                    raise budget.memory.exhausted()


def _exchange(
    child: "subprocess.Popen[bytes]", messages: list[object], replies: "queue.SimpleQueue[object]"
) -> None:
    assert child.stdin
    assert child.stdout
    try:
        for message in messages:
            pickle.dump(message, child.stdin)
        child.stdin.flush()
        replies.put(pickle.load(child.stdout))
    except (OSError, ValueError, EOFError, pickle.UnpicklingError):
        replies.put(None)
