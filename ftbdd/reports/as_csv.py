"""The CSV report: one table, which depends on the command."""

import math
import re
from collections.abc import Iterable, Sequence

from ftbdd.analysis.cut_sets.listing import member_names
from ftbdd.analysis.results import Report, Result
from ftbdd.reports.flat import Cell, Table
from ftbdd.reports.output import Output
from ftbdd.reports.tables import CONVENTION_COLUMNS, MAIN_TABLES, summary_table
from ftbdd.reports.words import digits, extent_phrase, listed_name

BYTE_ORDER_MARK = "\ufeff"
"""Excel needs it to read UTF-8. Scripts trip over it, so a file in plain ASCII goes without."""
NEEDS_QUOTES = re.compile('[",;\t\r\n]')
_STARTS_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_CUT_SET_COLUMNS = ("top", "rank", "order", "probability", "events", "of", "scope")


def write(report: Report, output: Output) -> None:
    if report.request.is_for_sets and report.request.limit != 0:
        _write_cut_sets(report, output)
        return
    write_table(MAIN_TABLES.get(report.request.command, summary_table)(report), output)


def write_table(table: Table, output: Output) -> None:
    text = table_text(table)
    output.write(BYTE_ORDER_MARK * (output.is_file and not text.isascii()) + text)


def table_text(table: Table) -> str:
    return "".join(map(csv_line, [table.columns, *table.rows]))


def csv_line(cells: Iterable[Cell]) -> str:
    return ",".join(map(csv_cell, cells)) + "\n"


def csv_cell(value: Cell) -> str:
    if isinstance(value, str):
        # A spreadsheet would run it as a formula.
        text = "'" + value if _STARTS_FORMULA.match(value) else value
        return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return digits(value)
    if value is None or math.isnan(value):
        return ""
    return repr(float(value)).replace("inf", "Infinity")


def _write_cut_sets(report: Report, output: Output) -> None:
    """`rank` and `of` show whether the list is whole, and `scope` which sets were counted."""
    texts = [report.unique_name(result) for result in report.results]
    texts += [
        name for each in report.results if each.cut_sets for name in member_names(each.cut_sets)
    ]
    output.write(BYTE_ORDER_MARK * (output.is_file and not all(map(str.isascii, texts))))
    listed = "path_set" if report.request.command == "pathsets" else "events"
    more = CONVENTION_COLUMNS * bool(report.request.cut_sets and report.request.cut_sets.convention)
    columns = (listed if each == "events" else each for each in _CUT_SET_COLUMNS)
    output.write(csv_line([*columns, *more]))
    for result in report.results:
        name, sets = report.unique_name(result), result.cut_sets
        figures = [result.before_rules, result.conventional] if more else []
        if sets is None:
            output.write(csv_line([name, *[None] * 5, "; ".join(result.shortfalls), *figures]))
        elif sets.count or sets.complete:
            _write_rows(name, result, figures, output)
        else:
            output.write(csv_line([name, *[None] * 4, 0, extent_phrase(sets), *figures]))


def _write_rows(name: str, result: Result, figures: Sequence[Cell], output: Output) -> None:
    from ftbdd.reports.rows import Field, cut_set_rows

    sets = result.cut_sets
    assert sets is not None
    quote = '"' * any(map(NEEDS_QUOTES.search, member_names(sets)))
    template: list[str | Field] = [csv_cell(name) + ",", Field.RANK, ",", Field.ORDER, ","]
    template += [Field.PROBABILITY] * sets.has_probabilities
    template += [
        "," + quote,
        Field.EVENTS,
        quote + "," + csv_line([sets.count, extent_phrase(sets), *figures]),
    ]
    output.stream.writelines(
        cut_set_rows(result, output, template, lambda n: listed_name(n).replace('"', '""'), " ")
    )
