"""Standard error: errors, warnings and progress."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from ftbdd.budget import Progress
from ftbdd.errors import Place, Problem, first_few
from ftbdd.reports.words import plural, printable

_QUIET_SECONDS = 0.5
_BAR_WIDTH = 24
_CHECK_ALL = "`ftbdd check --all` lists them"


def say(text: str) -> None:
    lines = text.split("\n  hint: ")
    with suppress(OSError):  # The terminal may have gone.
        print("\n  hint: ".join(map(printable, lines)), file=sys.stderr)


def show_problems(
    errors: Sequence[Problem], warnings: Sequence[Problem], where_all: str | None = _CHECK_ALL
) -> None:
    """Shows the first few of each kind, and says `where_all` are. Without that, it shows all."""
    for kind, problems in (("warning", warnings), ("error", errors)):
        for problem, more in first_few(problems) if where_all else ((p, 0) for p in problems):
            place = str(Place(problem.file, problem.line))
            text = str(Problem(f"{kind}: {problem.message}", hint=problem.hint))
            say(f"{place}: {text}" if place else text)
            if more:
                say(f"and {plural(more, f'more {kind}')} like this: {where_all}")


@contextmanager
def progress_line(wanted: bool = True) -> Iterator[Callable[[Progress], None] | None]:
    """A callback that keeps one line up to date, on a terminal only."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    line = _ProgressLine()
    try:
        yield line.show
    finally:
        line.draw("")


class _ProgressLine:
    def __init__(self) -> None:
        self._started = time.monotonic()
        self._task = ""
        self._task_start = (self._started, 0.0)
        self._drawn = 0

    def show(self, progress: Progress) -> None:
        now, (task, fraction) = time.monotonic(), progress
        doing = task.partition(";")[0]  # Bounds may follow, and change as they tighten.
        if doing != self._task or (fraction or 0) < self._task_start[1]:
            self._task, self._task_start = doing, (now, fraction or 0)
        if now - self._started < _QUIET_SECONDS:
            return
        text = f"{task}  {_duration(now - self._started)}"
        if fraction is not None:
            filled = int(fraction * _BAR_WIDTH)
            text = f"{task}  [{'#' * filled}{'.' * (_BAR_WIDTH - filled)}] {fraction:4.0%}"
            since, first = self._task_start
            if fraction > first and now - since > 1:
                text += f"  {_duration((now - since) * (1 - fraction) / (fraction - first))} left"
        self.draw(text[: shutil.get_terminal_size().columns - 1])

    def draw(self, text: str) -> None:
        if text or self._drawn:
            sys.stderr.write(f"\r{text:<{self._drawn}}\r")
            sys.stderr.flush()
            self._drawn = len(text)


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
