"""Runs tasks on a caller's executor, whose workers may be other processes or machines."""

import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from ftbdd.budget import Budget, Memory

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

T = TypeVar("T")


def run_on(
    executor: "Executor",
    tasks: Sequence[Callable[[Budget], T]],
    budget: Budget,
    on_done: Callable[[int], None],
    at_once: int,
) -> list[T]:
    """The tasks must pickle. An error, a limit or Ctrl-C cancels those that have not started.

    No more than `at_once` are handed out at a time.
    """
    limit = budget.memory.limit if budget.memory.is_given else None
    waiting, running, results = list(enumerate(tasks))[::-1], dict[int, "Future[T]"](), {}
    try:
        while waiting or running:
            budget.check()
            while waiting and len(running) < at_once:
                number, task = waiting.pop()
                running[number] = executor.submit(_within, task, budget.seconds_left, limit)
            finished = [number for number, future in running.items() if future.done()]
            for number in finished:
                results[number] = running.pop(number).result()
                on_done(number)
            if not finished:
                time.sleep(0.002)
    finally:
        for future in running.values():
            future.cancel()
    return [results[number] for number in range(len(tasks))]


def _within(task: Callable[[Budget], T], seconds: float, memory_limit: int | None) -> T:
    return task(Budget(seconds, Memory(memory_limit)))
