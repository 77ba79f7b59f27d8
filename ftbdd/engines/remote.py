"""Runs tasks on a caller's executor, whose workers may be other processes or machines."""

import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from ftbdd.budget import Budget, Memory

if TYPE_CHECKING:
    from concurrent.futures import Executor

T = TypeVar("T")


def run_on(
    executor: "Executor",
    tasks: Sequence[Callable[[Budget], T]],
    budget: Budget,
    on_done: Callable[[int], None],
) -> list[T]:
    """The tasks must pickle. An error, a limit or Ctrl-C cancels those that have not started."""
    futures = [executor.submit(_within, task, budget.seconds_left) for task in tasks]
    results = []
    try:
        for number, future in enumerate(futures):
            while not future.done():
                budget.check()
                time.sleep(0.002)
            results.append(future.result())
            on_done(number)
    finally:
        for future in futures[len(results) :]:
            future.cancel()
    return results


def _within(task: Callable[[Budget], T], seconds: float) -> T:
    return task(Budget(seconds, Memory(None)))
