"""Connects to a Dask scheduler."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from ftbdd.errors import UsageError, with_hint

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 60


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the cluster, and the number of jobs that it can run at once."""
    try:
        from distributed import Client
    except ImportError:
        hint = "pip install 'ftbdd[dask]'"
        raise UsageError(with_hint("a scheduler needs Dask, which is absent", hint)) from None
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
        yield client.get_executor(pure=False), sum(client.nthreads().values())
    finally:
        client.close()
