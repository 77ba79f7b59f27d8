"""The XLSX report: a sheet for each table."""

import math
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any, TypeAlias

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ftbdd.analysis.results import Report, Result
from ftbdd.reports.flat import Cell, Table
from ftbdd.reports.headings import heading_of
from ftbdd.reports.input_data import Datum, input_data
from ftbdd.reports.markup import legible
from ftbdd.reports.output import Output, leading_count
from ftbdd.reports.sweep import sweep_table
from ftbdd.reports.tables import (
    curve_table,
    importance_table,
    order_table,
    provenance,
    state_table,
    structure_table,
    summary_table,
)
from ftbdd.reports.text.dependability import polynomial_text
from ftbdd.reports.words import (
    AFTER_RULES,
    count_text,
    digits,
    extent_phrase,
    listed_name,
    member_label,
    sets_title,
)

MOST_ROWS = 2**20 - 2
"""A sheet's limit, less the heading and a last row that says what is left out."""
_LONGEST_TEXT = 32_767
_LARGEST_EXACT = 10**15
_WIDTHS = {"events": 50, "label": 40, "labels": 60, "shortfalls": 30, "event": 26, "top": 22}
_WIDTHS |= {"item": 16, "text": 70, "sha256": 66, "definition": 60, "name": 26, "kind": 18}
_CUT_SET_COLUMNS = (
    "top",
    "rank",
    "order",
    "probability",
    "share",
    "events",
    "labels",
    "of",
    "scope",
)


Sheets: TypeAlias = Iterator[tuple[str, Table | tuple[Sequence[str], Iterable[Sequence[Cell]]]]]


def write(report: Report, output: Output) -> None:
    write_sheets(with_record(_tables(report, output), report, output), output)


def with_record(sheets: Sheets, report: Report, output: Output) -> Sheets:
    yield from sheets
    yield (
        "Input data",
        (Datum._fields, input_data(report, output.budget(report.settings.time_limit))),
    )
    yield "Record", (("item", "text", "sha256"), _record(report, output))


def write_sheets(sheets: Sheets, output: Output) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        book = xlsxwriter.Workbook(output.stream, options)
        # A fixed date, so that the same results give the same file.
        book.set_properties({"title": "Fault tree analysis", "created": datetime(2000, 1, 1)})
        writer = _Writer(book, output)
        try:
            for name, table in sheets:
                writer.sheet(name, *table)
        except BaseException:
            with suppress(Exception):
                book.close()  # Only this closes the scratch files.
            raise
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _tables(report: Report, output: Output) -> Sheets:
    yield "Summary", summary_table(report)
    if report.request.command == "sweep":
        yield "Sweep", sweep_table(report)
    if titles := [sets_title(each.cut_sets) for each in report.results if each.cut_sets]:
        if report.request.limit != 0:
            title = titles[0].removeprefix("Minimal ").removeprefix("Conventional ").capitalize()
            yield title, (_CUT_SET_COLUMNS, _cut_set_rows(report, output))
        yield "Orders", order_table(report)
    sections = {
        "Importance": ("importance", importance_table),
        "Curve": ("reliability", curve_table),
        "States": ("reliability", state_table),
        "Structure": ("structure", structure_table),
        "Histogram": ("uncertainty", _histogram_table),
    }
    for title, (section, make) in sections.items():
        if any(getattr(each, section) for each in report.results) and (table := make(report)).rows:
            yield title, table


def _histogram_table(report: Report) -> Table:
    rows: list[tuple[Cell, ...]] = [
        (report.unique_name(result), *each)
        for result in report.results
        if (sampled := result.uncertainty)
        for each in zip(sampled.edges, sampled.edges[1:], sampled.counts, strict=False)
    ]
    return Table(("top", "from", "to", "samples"), rows)


def _cut_set_rows(report: Report, output: Output) -> Iterator[Sequence[Cell]]:
    for result in report.results:
        if (sets := result.cut_sets) is None:
            continue
        listed = replace(result, listed=min(leading_count(report, result), MOST_ROWS + 1))
        total, extent = sets.rare_event, (sets.count, extent_phrase(sets))
        for rank, (events, probability) in enumerate(output.sets(listed), 1):
            share = probability / total if total and probability is not None else None
            labels = [member_label(report.labels, name) for name in events]
            yield (
                *(report.unique_name(result), rank, len(events), probability, share),
                " ".join(map(listed_name, events)),
                "; ".join(each or "-" for each in labels) if any(labels) else None,
                *extent,
            )


def _record(report: Report, output: Output) -> list[Sequence[Cell]]:
    notes = [
        f"{report.unique_name(result)}: {note}"
        for result in report.results
        for note in _notes(result)
    ]
    return [
        *provenance(report),
        *(("Input", *each) for each in report.inputs),
        *(("Incomplete", each) for each in output.shortfalls),
        *(("Note", each) for each in notes),
        *(("Warning", each) for each in report.warnings),
    ]


def _notes(result: Result) -> Iterator[str]:
    if sets := result.cut_sets:
        yield from sets.notes
        if sets.rare_event is not None:
            share = "" if sets.query.is_for_plant else ", and a share is of the first"
            yield f"the rare-event sum and the min-cut upper bound are approximations{share}"
        if sets.coverage is not None:
            yield "coverage is a lower bound"
    if result.has_rules:
        yield f"the figure after rules is {AFTER_RULES}; all else but the cut sets is before them"
    if result.reliability:
        undefined = result.reliability.undefined
        yield from (
            f"{heading_of(key)} is not defined: {reason}" for key, reason in undefined.items()
        )
    if result.structure and result.structure.polynomial is not None:
        yield f"reliability polynomial: {polynomial_text(result.structure.polynomial)}"


class _Writer:
    def __init__(self, book: Any, output: Output) -> None:
        self._book, self._output = book, output
        self._heading = book.add_format({"bold": True, "bg_color": "#D5E3F6", "bottom": 1})
        self._scientific = book.add_format({"num_format": "0.000E+00"})
        self._percent = book.add_format({"num_format": "0.00%"})

    def sheet(self, name: str, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
        sheet = self._book.add_worksheet(name)
        for column, key in enumerate(columns):
            title = heading_of(key, name)
            sheet.set_column(column, column, _WIDTHS.get(key, max(11, min(len(title) + 4, 40))))
            _write_text(sheet, 0, column, title, self._heading)
        sheet.freeze_panes(1, 0)
        row = 0
        for cells in rows:
            if row == MOST_ROWS:
                stop = (
                    f"the sheet '{name}' stops after {count_text(row)} rows, a spreadsheet's limit"
                )
                self._output.shortfalls.append(f"{stop}; CSV has none")
                sheet.write_string(row + 1, 0, f"Incomplete: {stop}")
                break
            row += 1
            for column, value in enumerate(cells):
                self._cell(sheet, row, column, value, columns[column])
        sheet.autofilter(0, 0, row, len(columns) - 1)

    def _cell(self, sheet: Any, row: int, column: int, value: Cell, title: str) -> None:
        if isinstance(value, str):
            _write_text(sheet, row, column, value)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif isinstance(value, int) and value >= _LARGEST_EXACT:
            _write_text(sheet, row, column, digits(value))
        elif value is None or math.isnan(value):
            return
        elif math.isinf(value):
            _write_text(sheet, row, column, "Infinity" if value > 0 else "-Infinity")
        else:
            is_plain = isinstance(value, int) or value == 0 or 1 <= abs(value) < 1e6
            style = self._percent if title == "share" else None if is_plain else self._scientific
            sheet.write_number(row, column, value, style)


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    text = legible(text)
    if len(text.encode("utf-16-le")) > 2 * _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT // 2 - 20] + "… (cut short)"
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for its own markup.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    elif text:
        sheet.write_string(row, column, text, *style)
