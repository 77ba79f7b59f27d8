"""Runs a batch: skips what is finished, hands out the rest, and sums up."""

import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing
from typing import Any, NamedTuple

from ftbdd.batch.finding import find_models
from ftbdd.batch.folder import REPORTS, Folder
from ftbdd.batch.job import Done, Job, failure, failure_from
from ftbdd.batch.plan import Plan
from ftbdd.batch.pools import ExecutorPool, LocalPool
from ftbdd.batch.summary import write_summary
from ftbdd.budget import Progress, core_count
from ftbdd.errors import CancelledError, Error
from ftbdd.library.requests import Watch, is_count, require

_EXECUTOR_JOBS = 32


class Finished(NamedTuple):
    """`reused` is the number of models that an earlier run had finished."""

    summary: dict[str, Any]
    reused: int


def run_plan(
    paths: Iterable[str | os.PathLike[str]],
    output: str | os.PathLike[str],
    plan: Plan,
    jobs: int | None,
    executor: Executor | None,
    watch: Watch,
) -> Finished:
    require(jobs is None or (is_count(jobs) and jobs > 0), "number of jobs", "1 or more")
    folder = Folder(output, plan)
    files = find_models(paths, skipped=str(folder.path / REPORTS))
    folder.prepare()
    entries = {file: entry for file in files if (entry := folder.finished(file))}
    reused = len(entries)
    # The largest go first, so that no long job starts when the other workers are nearly done.
    missing = sorted((file for file in files if file not in entries), key=_size, reverse=True)
    for file in missing:
        folder.forget(file)

    def tick() -> None:
        if watch.cancel is not None and watch.cancel.is_set():
            raise CancelledError("the batch was cancelled")
        if watch.progress:
            done = (len(entries) - reused) / len(missing)
            watch.progress(Progress(f"analysing {len(missing)} of {len(files)} models", done))

    if missing:
        pool = (
            LocalPool(min(jobs or core_count(), len(missing)))
            if executor is None
            else ExecutorPool(executor, 2 * (jobs or _EXECUTOR_JOBS))
        )
        waiting = [Job(file, plan, folder.reports(file)) for file in reversed(missing)]
        with closing(pool), closing(_results(pool, waiting, tick)) as results:
            for done in results:
                entries[done.entry["file"]] = folder.keep(done)
                tick()
    return Finished(write_summary(folder.path, [entries[file] for file in files], plan), reused)


def _results(
    pool: LocalPool | ExecutorPool, waiting: list[Job], tick: Callable[[], None]
) -> Generator[Done, None, None]:
    running: dict[Future[Done], str] = {}
    try:
        while waiting or running:
            tick()
            if waiting and len(running) < pool.capacity:
                job = waiting.pop()
                try:
                    running[pool.submit(job)] = job.file
                except (Error, MemoryError) as error:
                    yield failure_from(job.file, error)
                except Exception as error:
                    yield _lost(job.file, error)
            else:
                wait(running, 0.1, FIRST_COMPLETED)
            for future in [each for each in running if each.done()]:
                file = running.pop(future)
                try:
                    done = future.result()
                except Exception as error:
                    done = _lost(file, error)
                yield done
    finally:
        for future in running:
            future.cancel()


def _lost(file: str, error: Exception) -> Done:
    return failure(file, 1, f"the job was lost: {type(error).__name__}: {error}".rstrip(": "))


def _size(file: str) -> int:
    return os.path.getsize(file) if os.path.isfile(file) else 0
