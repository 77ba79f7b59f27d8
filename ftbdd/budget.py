"""The time and memory that a piece of work may take."""

import copy
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from ftbdd.errors import CancelledError, LimitError
from ftbdd.system.cgroups import cpu_quota, memory_quota

if TYPE_CHECKING:
    from concurrent.futures import Executor

DEFAULT_TIME_LIMIT = 600.0
UNLIMITED = 2**62
"""Steps of work."""
_M_MMAP_THRESHOLD = -3
_INTERPRETER_BYTES = 64 * 2**20
"""Python, the libraries and the model, which count against the limit too."""
_ALWAYS_AVAILABLE = 32 * 2**20
"""Work that stays below this never pays for asking the system about its memory."""


class OutOfTimeError(LimitError):
    pass


class OutOfMemoryError(LimitError):
    pass


class OutOfWorkError(LimitError):
    """An attempt used up the steps that it was given."""


class AbandonedError(Exception):
    """Unwinds a helper thread whose result is no longer wanted."""


class Progress(NamedTuple):
    """`fraction` is the share of `task` that is done, or None where that cannot be known."""

    task: str
    fraction: float | None


class Memory:
    """Counts the bytes that diagrams and tables hold, against a limit."""

    def __init__(self, limit: int | None) -> None:
        self._limit = limit
        self.is_given = limit is not None
        self._lock = threading.RLock()
        self.used = 0

    @property
    def limit(self) -> int:
        if self._limit is None:
            self._limit = _available_memory() // 2
        return self._limit

    @property
    def free(self) -> int:
        return self.limit - min(_INTERPRETER_BYTES, self.limit // 2) - self.used

    def has_room(self, size: float) -> bool:
        if self._limit is None and self.used + size <= _ALWAYS_AVAILABLE:
            return True
        return size <= self.free

    def take(self, size: int) -> None:
        with self._lock:
            if size > 0 and not self.has_room(size):
                raise self.exhausted()
            self.used += size

    def exhausted(self) -> OutOfMemoryError:
        return OutOfMemoryError(f"the memory limit of {format_size(self.limit)} was reached")


class Lease:
    """A share of the memory, which is given back when the lease is dropped."""

    def __init__(self, memory: Memory, size: int = 0) -> None:
        self._memory = memory
        self._size = 0
        self.resize(size)

    def resize(self, size: int) -> None:
        self._memory.take(size - self._size)
        self._size = size

    def __del__(self) -> None:
        self.resize(0)


class Budget:
    """Long work calls `check` every few milliseconds, and leases the memory that it takes."""

    def __init__(
        self,
        seconds: float,
        memory: Memory,
        on_progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
        executor: "Executor | None" = None,
    ) -> None:
        self.executor = executor
        self.memory = memory
        self._cancel = cancel
        self._seconds = seconds
        self._deadline = time.monotonic() + seconds
        self._on_progress = on_progress
        self._progress = [Progress("working", None)]  # A list, so that all shares have the same.
        self._next_report = 0.0
        self._owner = threading.get_ident()
        self._remark = [""]
        self._interlude: Callable[[], None] | None = None
        self._abandon_signals: tuple[threading.Event, ...] = ()

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def check(self) -> None:
        now = time.monotonic()
        if now > self._deadline:
            raise self.expired()
        self.check_cancelled()
        for signal in self._abandon_signals:
            if signal.is_set():
                raise AbandonedError
        if self._on_progress and now > self._next_report and threading.get_ident() == self._owner:
            self._next_report = now + 0.1
            task, fraction = self._progress[0]
            self._on_progress(Progress(task + self._remark[0], fraction))

    def check_cancelled(self) -> None:
        if self._cancel is not None and self._cancel.is_set():
            raise CancelledError("the analysis was cancelled")

    def expired(self) -> OutOfTimeError:
        return OutOfTimeError(f"the time limit of {self._seconds:g} s was reached")

    def doing(self, task: str, fraction: float | None = None) -> None:
        self._progress[0] = Progress(task, fraction)

    def remark(self, text: str | None) -> None:
        """Adds to the task in all progress from now on."""
        self._remark[0] = f"; {text}" if text else ""

    def pause(self) -> None:
        """Long work calls this between its rounds, when none of its threads takes memory."""
        if self._interlude:
            doing = self._progress[0]
            self._interlude()
            self._progress[0] = doing

    def with_interlude(self, interlude: Callable[[], None]) -> "Budget":
        """A budget that does some other work at each pause."""
        part = copy.copy(self)
        part._interlude = interlude
        return part

    def lease(self, size: int = 0) -> Lease:
        return Lease(self.memory, size)

    def share(self, fraction: float, at_most: float = math.inf) -> "Budget":
        """A budget with a part of the time that is left."""
        part = copy.copy(self)
        part._deadline = time.monotonic() + min(fraction * self.seconds_left, at_most)
        return part

    def for_job(self, seconds: float) -> "Budget":
        """A budget with a time limit of its own, and no say in the progress."""
        part = copy.copy(self)
        part._seconds, part._deadline = seconds, time.monotonic() + seconds
        part._progress, part._remark, part.executor = [self._progress[0]], [""], None
        return part

    def until(self, signal: threading.Event) -> "Budget":
        """A budget for a helper thread, which stops when the signal is set."""
        part = copy.copy(self)
        part._abandon_signals = (*self._abandon_signals, signal)
        return part


def format_size(size: float) -> str:
    for unit in ("bytes", "KiB", "MiB", "GiB"):
        if size < 1000 or unit == "GiB":
            break
        size /= 1024
    return f"{size:.3g} {unit}"


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, _cpu_quota()))


_cpu_quota = cache(cpu_quota)


def return_freed_memory_at_once() -> None:
    """For a process of our own: glibc would keep large freed blocks, and pass a tight limit."""
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_MMAP_THRESHOLD, 2**19)


def _available_memory() -> int:
    import psutil

    # In a container the system's figure is the host's, and the control group's limit kills.
    available = int(min(psutil.virtual_memory().available, memory_quota()))
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        address_space = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            available = min(available, address_space - process.memory_info().vms)
    return available
