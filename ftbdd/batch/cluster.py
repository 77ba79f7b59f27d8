"""Connects to a Dask scheduler."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from typing import Any

from ftbdd.errors import UsageError, with_hint

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 60
_LOST = "the scheduler has gone"


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the cluster, and the number of jobs that it can run at once."""
    try:
        from distributed import Client
    except ImportError:
        hint = "pip install 'ftbdd[dask]'"
        raise UsageError(with_hint("a scheduler needs Dask, which is absent", hint)) from None
    # Dask logs a traceback for a lost connection, which the batch reports in its own words.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        hint = "give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
        raise UsageError(with_hint(f"cannot reach the scheduler: {error}", hint)) from None
    try:
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError:
            message = f"no worker joined the scheduler within {FIRST_WORKER_SECONDS} s"
            raise UsageError(with_hint(message, f"start one: dask worker {address}")) from None
        yield _Cluster(client), sum(client.nthreads().values())
    finally:
        client.close()


class _Cluster(Executor):
    """Dask's own executor leaves its futures waiting for ever when the scheduler is lost."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, function: Callable[..., Any], /, *given: Any, **named: Any) -> Future[Any]:
        self._require_scheduler()
        remote = self._client.submit(function, *given, pure=False, **named)
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()
        threading.Thread(target=self._follow, args=(remote, future), daemon=True).start()
        return future

    def _follow(self, remote: Any, future: Future[Any]) -> None:
        try:
            while not future.done():
                self._require_scheduler()
                with suppress(TimeoutError):
                    remote.exception(timeout=1)
                    future.set_result(remote.result())
        except BaseException as error:
            is_cancelled = not isinstance(error, Exception) or self._client.status != "running"
            future.set_exception(ConnectionError(_LOST) if is_cancelled else error)

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise ConnectionError(_LOST)
