"""Runs jobs in child processes, so that a job that crashes or hangs costs only its own row."""

import contextlib
import pickle
import queue
import subprocess
import sys
import threading
import time
from typing import IO

import psutil

from ftbdd.batch.job import Done, Job, failure
from ftbdd.errors import CancelledError

GRACE_SECONDS = 60.0
"""A child that gives no sign of life for this long past the time limit is taken to hang."""
_START = "import sys; sys.path[:] = sys.argv[1:]; from ftbdd.batch.child import serve; serve()"


class Worker:
    """One child at a time, which serves job after job until it dies or is closed."""

    def __init__(self) -> None:
        self._child: _Child | None = None

    def perform(self, job: Job, stop: threading.Event | None = None) -> Done:
        if self._child is not None and self._child.process.poll() is not None:
            self.close()
        child = self._child = self._child or _Child()
        child.jobs.put(job)
        patience, heard = job.plan.time_limit + GRACE_SECONDS, time.monotonic()
        while time.monotonic() - heard < patience:
            if stop is not None and stop.is_set():
                self.close()
                raise CancelledError("the batch was cancelled")
            with contextlib.suppress(queue.Empty):
                reply, heard = child.replies.get(timeout=0.1), time.monotonic()
                if isinstance(reply, Done):
                    return reply
                if reply is None:
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        child.process.wait(1)
                    self.close()
                    code = child.process.returncode
                    how = f"by signal {-code}" if code < 0 else f"with exit status {code}"
                    return failure(job.file, 1, f"the worker was ended {how}")
        self.close()
        return failure(job.file, 1, f"the worker hung: no sign of life for {patience:g} s")

    def close(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.end()


def perform_apart(pickled_job: bytes) -> Done:
    """What a foreign executor runs. It leaves no process behind."""
    with contextlib.closing(Worker()) as worker:
        return worker.perform(pickle.loads(pickled_job))


class _Child:
    """Threads serve the pipes, since a child that hangs would block a reader or a writer."""

    def __init__(self) -> None:
        # -P keeps files in the working folder from standing in for modules.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self.jobs: queue.SimpleQueue[object] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[object] = queue.SimpleQueue()
        for serve, pipe in ((self._send, self.process.stdin), (self._receive, self.process.stdout)):
            threading.Thread(target=serve, args=(pipe,), daemon=True).start()

    def end(self) -> None:
        if self.process.poll() is None:
            with contextlib.suppress(psutil.Error):
                for descendant in psutil.Process(self.process.pid).children(recursive=True):
                    descendant.kill()
            self.process.kill()
        self.process.wait()
        self.jobs.put(None)

    def _send(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while (message := self.jobs.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _receive(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
            while True:
                self.replies.put(pickle.load(pipe))
        self.replies.put(None)
