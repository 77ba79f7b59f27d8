"""Where a report goes, and which writer makes it."""

import importlib
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

from ftbdd.analysis.cut_set_list import CutSet, named_sets, ranked_blocks
from ftbdd.analysis.results import Report, Result
from ftbdd.analysis.settings import Watch
from ftbdd.engines.arrays import Floats
from ftbdd.engines.family import Block
from ftbdd.errors import LimitError, UsageError, with_hint

FORMATS = {
    "text": (".txt", "as_text"),
    "json": (".json", "as_json"),
    "csv": (".csv", "as_csv"),
}
"""Each format's extension, and the module whose `write(report, output)` makes it."""

_SECONDS_FOR_ANY_LIST = 1.0


class Output:
    """A stream for one report. `shortfalls` collects the lists that a limit cut short."""

    def __init__(self, stream: BinaryIO, report: Report, watch: Watch, is_file: bool) -> None:
        self.stream = stream
        self.is_file = is_file
        self.shortfalls: list[str] = []
        self._settings = report.settings
        self._watch = watch

    def write(self, text: str) -> None:
        self.stream.write(text.encode(errors="backslashreplace"))

    def blocks(self, result: Result) -> Iterator[tuple[int, Block, Floats | None]]:
        """The rank of the first set, the sets and their probabilities, for the result's list."""
        assert result.cut_sets is not None
        settings = self._settings
        seconds = max(settings.time_limit - result.seconds, _SECONDS_FOR_ANY_LIST)
        budget = self._watch.budget(replace(settings, time_limit=seconds))
        done = 0
        try:
            for block, probabilities in ranked_blocks(result.cut_sets, result.listed, budget):
                yield done + 1, block, probabilities
                done += len(block.starts) - 1
                budget.doing("listing cut sets", done / result.listed)
        except LimitError as error:
            cause = "the time limit was reached" if budget.seconds_left <= 0 else error
            self.shortfalls.append(f"the list of cut sets stops after {done}: {cause}")

    def sets(self, result: Result) -> Iterator[CutSet]:
        assert result.cut_sets is not None
        for _, block, probabilities in self.blocks(result):
            yield from named_sets(result.cut_sets, block, probabilities)


def format_of(path: str | os.PathLike[str]) -> str:
    extension = os.path.splitext(path)[1].lower()
    for name, (known, _) in FORMATS.items():
        if extension == known:
            return name
    if not extension:
        return "text"
    known = ", ".join(known for known, _ in FORMATS.values())
    hint = f"use one of {known}, or name the format"
    raise UsageError(with_hint(f"no output format has the extension '{extension}'", hint))


def write_report(report: Report, format_: str, output: Output) -> None:
    importlib.import_module(f"ftbdd.reports.{FORMATS[format_][1]}").write(report, output)
