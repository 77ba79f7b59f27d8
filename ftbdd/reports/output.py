"""Where a report goes, and which writer makes it."""

import importlib
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

from ftbdd.analysis.cut_sets.listing import CutSet, named_sets, ranked_blocks
from ftbdd.analysis.results import Report, Result
from ftbdd.analysis.settings import DefaultLimit, Watch
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.sets.family import Block
from ftbdd.errors import LimitError, UsageError, with_hint

FORMATS = {
    "text": (".txt", "text.report"),
    "json": (".json", "as_json"),
    "csv": (".csv", "as_csv"),
    "html": (".html", "html.report"),
    "xml": (".xml", "as_xml"),
    "xlsx": (".xlsx", "as_xlsx"),
}
"""Each format's extension, and the module whose `write(report, output)` makes it."""

_PLANT_WRITERS = {
    "text": "text.risk",
    "csv": "risk.as_csv",
    "html": "html.risk",
    "xml": "risk.as_xml",
    "xlsx": "risk.as_xlsx",
}
"""For `risk`, where it has a layout of its own."""

_SECONDS_FOR_ANY_LIST = 1.0
_ROOMY_LIST = 1000
_ROOMY_LISTS_TOGETHER = 10_000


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

    def budget(self, seconds: float) -> Budget:
        return self._watch.budget(replace(self._settings, time_limit=seconds))

    def blocks(self, result: Result) -> Iterator[tuple[int, Block, Floats | None]]:
        """The rank of the first set, the sets and their probabilities, for the result's list."""
        assert result.cut_sets is not None
        budget = self.budget(max(self._settings.time_limit - result.seconds, _SECONDS_FOR_ANY_LIST))
        done, noun = 0, result.cut_sets.query.noun
        try:
            for block, probabilities in ranked_blocks(result.cut_sets, result.listed, budget):
                yield done + 1, block, probabilities
                done += len(block.starts) - 1
                budget.doing(f"listing {noun}s", done / result.listed)
        except LimitError as error:
            cause = "the time limit was reached" if budget.seconds_left <= 0 else error
            self.shortfalls.append(f"the list of {noun}s stops after {done}: {cause}")

    def sets(self, result: Result) -> Iterator[CutSet]:
        assert result.cut_sets is not None
        for _, block, probabilities in self.blocks(result):
            yield from named_sets(result.cut_sets, block, probabilities)


def leading_count(report: Report, result: Result) -> int:
    """How many cut sets a page or a workbook lists: more than text, unless the user chose."""
    if result.cut_sets is None or not isinstance(report.request.limit, DefaultLimit):
        return result.listed
    room = min(_ROOMY_LIST, _ROOMY_LISTS_TOGETHER // len(report.results))
    return max(result.listed, min(room, result.cut_sets.count))


def check_format(format_: str) -> None:
    if not isinstance(format_, str) or format_ not in FORMATS:
        hint = f"choose from {', '.join(FORMATS)}"
        raise UsageError(with_hint(f"there is no output format '{format_}'", hint))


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
    own = _PLANT_WRITERS if report.request.command == "risk" else {}
    module = own.get(format_, FORMATS[format_][1])
    importlib.import_module(f"ftbdd.reports.{module}").write(report, output)
