"""The child process of the dd engine: answers each request with a diagram, None or an error."""

import ctypes
import math
import pickle
import signal
import sys

from ftbdd.engines.diagrams import dd_bridge
from ftbdd.system.children import pipes_to_parent

_PR_SET_PDEATHSIG = 1


def serve() -> None:
    name = dd_bridge.engine_name()
    orders, replies = pipes_to_parent()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    sys.setrecursionlimit(10**6)
    while True:
        circuit, order, reorder, memory, seconds = pickle.load(orders)
        if hasattr(signal, "alarm"):
            # Should the parent be killed, the child still ends with the time limit.
            signal.alarm(math.ceil(min(seconds, 2**30)) + 5)
        reply: object
        try:
            reply = dd_bridge.build(circuit, order, reorder, memory), name
        except (MemoryError, RuntimeError, ValueError):
            reply = None  # dd raises each of these when CUDD has no more room.
        except Exception as error:
            reply = repr(error)
        pickle.dump(reply, replies)
        replies.flush()
