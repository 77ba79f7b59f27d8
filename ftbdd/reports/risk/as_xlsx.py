"""The result of `risk` as a workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ftbdd.analysis.results import Report
from ftbdd.reports.as_xlsx import MOST_ROWS, Sheets, with_record, write_sheets
from ftbdd.reports.flat import Cell, table_of
from ftbdd.reports.output import Output, leading_count
from ftbdd.reports.risk.tables import rows_of
from ftbdd.reports.words import extent_phrase, listed_name

_SHEETS = {
    "Summary": "end state",
    "Phases": "phase",
    "Initiators": "initiator",
    "Sequences": "sequence",
    "Importance": "event",
    "Groups": "group",
}
_COLUMNS = ("end_state", "rank", "initiator", "frequency", "events", "labels", "of", "scope")


def write(report: Report, output: Output) -> None:
    listed = tuple(replace(each, listed=leading_count(report, each)) for each in report.results)
    sheets = _sheets(replace(report, results=listed), output)
    write_sheets(with_record(sheets, report, output), output)


def _sheets(report: Report, output: Output) -> Sheets:
    for title, kind in _SHEETS.items():
        if (table := table_of(rows_of(report, kind))).rows:
            yield title, table
    if report.request.limit != 0:
        yield "Cut sets", (_COLUMNS, _cut_set_rows(report, output))


def _cut_set_rows(report: Report, output: Output) -> Iterator[Sequence[Cell]]:
    for result in report.results:
        assert result.cut_sets
        listed = output.sets(replace(result, listed=min(result.listed, MOST_ROWS + 1)))
        for rank, ((initiator, *events), frequency) in enumerate(listed, 1):
            labels = [report.labels.get(name) for name in events]
            yield (
                *(result.top, rank, initiator, frequency, " ".join(map(listed_name, events))),
                "; ".join(each or "-" for each in labels) if any(labels) else None,
                *(result.cut_sets.count, extent_phrase(result.cut_sets)),
            )
