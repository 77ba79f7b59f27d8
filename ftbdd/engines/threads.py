"""Runs kernels on threads: for the other cores, and for a stack that is deep enough."""

import threading
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar, cast

from ftbdd.budget import Budget, OutOfMemoryError, core_count

T = TypeVar("T")

_LEVELS_ON_ANY_STACK = 400
_STACK_BYTES_PER_LEVEL = 768
"""Kernels recurse once or twice for each level of a diagram, with frames of under 256 bytes."""
_stack_size_lock = threading.Lock()


def run_deep(task: Callable[[Budget], T], levels: int, budget: Budget) -> T:
    """Runs a task whose kernels recurse through a diagram of this many levels."""
    return run_all([task], budget, levels)[0]


def run_all(
    tasks: Sequence[Callable[[Budget], T]],
    budget: Budget,
    levels: int = 0,
    workers: int | None = None,
    meanwhile: Callable[[], None] = lambda: None,
) -> list[T]:
    """Runs the tasks on all cores. The first error, or Ctrl-C, stops them all."""
    workers = min(workers or core_count(), len(tasks))
    if workers <= 1 and levels <= _LEVELS_ON_ANY_STACK:
        return [task(budget) for task in tasks]
    abandon = threading.Event()
    helper_budget = budget.until(abandon)
    results: dict[int, T] = {}
    errors: list[BaseException] = []
    numbered = iter(list(enumerate(tasks)))

    def work() -> None:
        try:
            for number, task in numbered:
                results[number] = task(helper_budget)
        except BaseException as error:
            errors.append(error)
            abandon.set()

    threads: list[threading.Thread] = []
    try:
        for _ in range(workers):
            threads.append(_start(work, levels))
        for thread in threads:
            while thread.is_alive():
                thread.join(0.05)
                budget.check()
                meanwhile()
    finally:
        abandon.set()
        for thread in threads:
            thread.join()
    if errors:
        try:
            raise errors[0]
        finally:
            errors.clear()  # Or a cycle through the traceback would keep the tables alive.
    return [results[number] for number in range(len(tasks))]


def ahead(produce: Callable[[Budget], Iterator[T]], budget: Budget) -> Iterator[T]:
    """The items of `produce`, each made on another thread while the one before it is in use."""
    from concurrent.futures import ThreadPoolExecutor, wait

    abandon = threading.Event()
    items = produce(budget.until(abandon))
    with ThreadPoolExecutor(1) as helper:
        try:
            coming = helper.submit(next, items, None)
            while True:
                while not wait([coming], 0.05).done:
                    budget.check()
                ready = [coming.result()]
                if ready[0] is None:
                    return
                coming = helper.submit(next, items, None)
                yield cast(T, ready.pop())
        finally:
            abandon.set()


def _start(work: Callable[[], None], levels: int) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    mebibytes = 8 + (levels * _STACK_BYTES_PER_LEVEL >> 20)
    # Python has only a process-wide setting, so it is put back at once.
    with _stack_size_lock:
        previous = threading.stack_size()
        try:
            threading.stack_size(mebibytes << 20)
            thread.start()
        except (ValueError, RuntimeError) as error:
            raise OutOfMemoryError(f"there is no room for a stack of {mebibytes} MiB") from error
        finally:
            threading.stack_size(previous)
    return thread
