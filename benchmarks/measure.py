"""Runs a whole command, and takes its time and its peak memory."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

FTBDD = (sys.executable, "-m", "ftbdd")


class Run(NamedTuple):
    seconds: float
    mebibytes: float
    status: int


def measure(command: Sequence[object], timeout: float = 600) -> Run:
    """A command that takes longer than `timeout` is killed, and has a negative status."""
    started = time.perf_counter()
    arguments = [str(part) for part in command]
    child = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    timer = threading.Timer(timeout, child.kill)
    timer.start()
    try:
        _, status, usage = os.wait4(child.pid, 0)
    finally:
        timer.cancel()
    child.returncode = os.waitstatus_to_exitcode(status)
    return Run(time.perf_counter() - started, usage.ru_maxrss / 1024, child.returncode)


def finished(command: Sequence[object]) -> Run:
    run = measure(command)
    if run.status:
        sys.exit(f"status {run.status}: {' '.join(map(str, command))}")
    return run
