"""Child processes of ftbdd's own, which take pickled orders and give pickled replies.

`sys.executable` may be a launcher, so the real child can be a descendant. A site hook may print
before any code of ours runs, so replies begin only after a greeting.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from typing import IO, BinaryIO

import psutil

from ftbdd.errors import StartError

_GREETING = b"ftbdd child ready\n"
_START = "import sys; sys.path[:] = sys.argv[2:]; __import__(sys.argv[1], fromlist=['_']).serve()"
_LAST_WORDS = 2000


class Child:
    """Runs `serve` of a module. `replies` ends with None once the child is gone.

    Threads serve the pipes, since a child that hangs would block a reader or a writer.
    """

    def __init__(self, module: str) -> None:
        self.orders: queue.SimpleQueue[object] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._has_greeted = False
        try:
            self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        except OSError:
            self._errors = open(os.devnull, "r+b")  # noqa: SIM115
        try:
            # -P keeps files in the working folder from standing in for modules.
            self.process = subprocess.Popen(
                [sys.executable or "", "-P", "-c", _START, module, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
            )
        except OSError as error:
            self._errors.close()
            raise _cannot_start(error.strerror) from None
        for serve, pipe in ((self._send, self.process.stdin), (self._receive, self.process.stdout)):
            threading.Thread(target=serve, args=(pipe,), daemon=True).start()

    def require_started(self) -> None:
        """For a child that is gone: raises StartError if it never got as far as serving."""
        if not self._has_greeted:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(1)
            self._errors.seek(max(0, self._errors.seek(0, os.SEEK_END) - _LAST_WORDS))
            lines = self._errors.read().decode(errors="replace").strip().splitlines()
            raise _cannot_start(lines[-1] if lines else f"exit status {self.process.returncode}")

    @property
    def resident_bytes(self) -> int:
        total = 0
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def end(self) -> None:
        for process in self._family()[1:]:
            with contextlib.suppress(psutil.Error):
                process.kill()
        self.process.kill()
        self.process.wait()
        self._errors.close()
        self.orders.put(None)

    def _family(self) -> list[psutil.Process]:
        with contextlib.suppress(psutil.Error):
            if self.process.poll() is None:
                process = psutil.Process(self.process.pid)
                return [process, *process.children(recursive=True)]
        return []

    def _send(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while (message := self.orders.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _receive(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
            self._has_greeted = any(line.endswith(_GREETING) for line in pipe)
            while True:
                self.replies.put(pickle.load(pipe))
        self.replies.put(None)


def pipes_to_parent() -> tuple[BinaryIO, BinaryIO]:
    """For the child: the orders and the replies, on descriptors of their own.

    What a library prints must not get between the replies, and on Windows a library cannot load
    while a thread reads standard input.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    replies.write(_GREETING)
    replies.flush()
    return orders, replies


def _cannot_start(cause: str | None) -> StartError:
    return StartError(f"cannot start a child process with '{sys.executable}': {cause}")
