"""Where the jobs run: on this machine's cores, or on an executor that the caller brings."""

import pickle
import queue
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor

from ftbdd.batch.job import Done, Job
from ftbdd.batch.worker import Worker, perform_apart
from ftbdd.library.model import load


class LocalPool:
    """Workers that read the models and write the reports themselves."""

    def __init__(self, size: int) -> None:
        self.capacity = 2 * size
        self._workers = [Worker() for _ in range(size)]
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(size)
        self._stop = threading.Event()

    def submit(self, job: Job) -> Future[Done]:
        return self._threads.submit(self._perform, job._replace(sharers=len(self._workers)))

    def close(self) -> None:
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _perform(self, job: Job) -> Done:
        worker = self._idle.get()
        try:
            return worker.perform(job, self._stop)
        finally:
            self._idle.put(worker)


class ExecutorPool:
    """Workers that may have no disk in common with us: each model is read here, and sent."""

    def __init__(self, executor: Executor, capacity: int) -> None:
        self.capacity = capacity
        self._executor = executor

    def submit(self, job: Job) -> Future[Done]:
        model = load(job.file)
        return self._executor.submit(perform_apart, pickle.dumps(job._replace(model=model)))

    def close(self) -> None:
        """The executor is the caller's, and stays open."""
