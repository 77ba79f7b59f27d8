"""Where a report goes, and which writer makes it."""

import importlib.util
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, BinaryIO, TypeAlias

from ftbdd.analysis.cut_sets.listing import CutSet, named_sets, ranked_blocks
from ftbdd.analysis.results import Report, Result
from ftbdd.analysis.settings import DefaultLimit, Watch
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.sets.family import Block
from ftbdd.errors import LimitError, UsageError, with_hint

if TYPE_CHECKING:
    from ftbdd.analysis.comparison.results import Comparison

Written: TypeAlias = "Report | Comparison"

FORMATS = {
    "text": (".txt", "text.report"),
    "json": (".json", "as_json"),
    "csv": (".csv", "as_csv"),
    "html": (".html", "html.report"),
    "xml": (".xml", "as_xml"),
    "xlsx": (".xlsx", "as_xlsx"),
    "pdf": (".pdf", "pdf.report"),
}
"""Each format's extension, and the module whose `write(report, output)` makes it."""

_OWN_WRITERS = {
    "risk": {
        "text": "text.risk",
        "csv": "risk.as_csv",
        "html": "html.risk",
        "xml": "risk.as_xml",
        "xlsx": "risk.as_xlsx",
    },
    "compare": {name: f"comparison.as_{name}" for name in ("text", "json", "csv", "html", "xlsx")},
}
"""For the commands that have a layout of their own."""
_WITHOUT_XML = ("pathsets", "structure", "compare")

_SECONDS_FOR_ANY_LIST = 1.0
_ROOMY_LIST = 1000
_ROOMY_LISTS_TOGETHER = 10_000


class Output:
    """A stream for one report. `shortfalls` collects the lists that a limit cut short."""

    def __init__(self, stream: BinaryIO, report: "Written", watch: Watch, is_file: bool) -> None:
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


def check_format(format_: str, command: str = "analyse") -> None:
    if not isinstance(format_, str) or format_ not in FORMATS:
        hint = f"choose from {', '.join(FORMATS)}"
        raise UsageError(with_hint(f"there is no output format '{format_}'", hint))
    if format_ == "xml" and command in _WITHOUT_XML:
        message = f"the Open-PSA report has no place for the result of {command}"
        raise UsageError(with_hint(message, "choose another format, such as JSON"))
    if format_ == "pdf" and importlib.util.find_spec("typst") is None:
        raise UsageError(with_hint("PDF needs the package typst", "pip install typst"))


def command_of(report: Written) -> str:
    return report.request.command if isinstance(report, Report) else "compare"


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


def write_report(report: Written, format_: str, output: Output) -> None:
    module = _OWN_WRITERS.get(command_of(report), {}).get(format_, FORMATS[format_][1])
    importlib.import_module(f"ftbdd.reports.{module}").write(report, output)
