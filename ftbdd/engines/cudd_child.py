"""The child process of the dd engine: answers each request with a diagram, None or an error."""

import ctypes
import math
import os
import pickle
import signal
import sys
from contextlib import suppress

from ftbdd.engines import dd_bridge
from ftbdd.engines.diagram import Diagram
from ftbdd.logic.circuit import Circuit

_PR_SET_PDEATHSIG = 1
_NO_ROOM = (MemoryError, RuntimeError, ValueError)
"""dd raises each of these when CUDD has no more memory."""
_BYTES_FOR_A_FIXED_ORDER = 2**29


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    sys.setrecursionlimit(10**6)
    # CUDD prints its complaints, which must not mix with the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    while True:
        circuit, order, memory, seconds = pickle.load(sys.stdin.buffer)
        if hasattr(signal, "alarm"):
            # Should the parent be killed, the child still ends with the time limit.
            signal.alarm(math.ceil(min(seconds, 2**30)) + 5)
        reply: object
        try:
            reply = _build(circuit, order, memory)
        except _NO_ROOM:
            reply = None
        except Exception as error:
            reply = repr(error)
        pickle.dump(reply, replies)
        replies.flush()


def _build(circuit: Circuit, order: list[int], memory: int) -> Diagram:
    """Reordering is slow, so it is switched on only if the given order proves poor."""
    with suppress(*_NO_ROOM):
        return dd_bridge.build(circuit, order, False, min(memory, _BYTES_FOR_A_FIXED_ORDER))
    return dd_bridge.build(circuit, order, True, memory)
