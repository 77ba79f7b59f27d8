"""Runs jobs in child processes, so that a job that crashes or hangs costs only its own row."""

import contextlib
import pickle
import queue
import subprocess
import threading
import time

from ftbdd.batch.job import Done, Job, failure
from ftbdd.errors import CancelledError, StartError
from ftbdd.system.children import Child

GRACE_SECONDS = 60.0
"""A child that gives no sign of life for this long past the time limit is taken to hang."""


class Worker:
    """One child at a time, which serves job after job until it dies or is closed."""

    def __init__(self) -> None:
        self._child: Child | None = None

    def perform(self, job: Job, stop: threading.Event | None = None) -> Done:
        try:
            return self._perform(job, stop)
        except StartError as error:
            self.close()
            return failure(job.file, 1, str(error))

    def _perform(self, job: Job, stop: threading.Event | None) -> Done:
        if self._child is not None and self._child.process.poll() is not None:
            self.close()
        child = self._child = self._child or Child("ftbdd.batch.child")
        child.orders.put(job)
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
                    child.require_started()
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
