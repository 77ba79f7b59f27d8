"""The child process of a worker: it reads jobs, and writes signs of life and results."""

import os
import pickle
import queue
import threading
from typing import BinaryIO

from ftbdd.batch.job import Job, perform
from ftbdd.library.requests import Watch
from ftbdd.system.children import pipes_to_parent


def serve() -> None:
    orders, replies = pipes_to_parent()
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, jobs), daemon=True).start()

    def send(message: object) -> None:
        pickle.dump(message, replies)
        replies.flush()

    while True:
        send(perform(jobs.get(), Watch(progress=send)))


def _listen(orders: BinaryIO, jobs: "queue.SimpleQueue[Job]") -> None:
    """The pipe closes when the parent is killed, and then the child must not work on."""
    try:
        while True:
            jobs.put(pickle.load(orders))
    finally:
        os._exit(1)
