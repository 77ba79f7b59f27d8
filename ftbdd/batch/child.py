"""The child process of a worker: it reads jobs, and writes signs of life and results."""

import os
import pickle
import queue
import signal
import threading
from typing import BinaryIO

from ftbdd.batch.job import Job, perform
from ftbdd.library.requests import Watch


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    # The pipes move to descriptors of their own. What a library prints must not get between the
    # replies, and on Windows a library cannot load while a thread reads standard input.
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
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
