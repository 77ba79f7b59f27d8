"""A comparison as one CSV table, whose column `kind` says what each row is."""

from ftbdd.analysis.comparison.results import Comparison
from ftbdd.reports.as_csv import write_table
from ftbdd.reports.comparison.tables import set_rows, top_rows
from ftbdd.reports.flat import table_of
from ftbdd.reports.output import Output


def write(found: Comparison, output: Output) -> None:
    rows = [row | {"kind": "top"} for row in top_rows(found)]
    rows += [each._asdict() for each in found.changes]
    rows += [row | {"kind": "cut set"} for row in set_rows(found)]
    write_table(table_of(rows, ("kind", "top", "change", "name", "events", "old", "new")), output)
