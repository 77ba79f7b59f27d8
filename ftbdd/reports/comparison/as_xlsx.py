"""A comparison as a workbook."""

from ftbdd.analysis.comparison.results import Comparison, ModelChange
from ftbdd.reports.as_xlsx import Sheets, write_sheets
from ftbdd.reports.comparison.tables import record_rows, set_rows, top_rows
from ftbdd.reports.flat import table_of
from ftbdd.reports.output import Output


def write(found: Comparison, output: Output) -> None:
    write_sheets(_sheets(found), output)


def _sheets(found: Comparison) -> Sheets:
    yield "Summary", table_of(top_rows(found))
    yield "Model", (ModelChange._fields, found.changes)
    yield "Cut sets", table_of(set_rows(found), ("top", "change"))
    yield "Record", (("item", "text", "sha256"), record_rows(found))
