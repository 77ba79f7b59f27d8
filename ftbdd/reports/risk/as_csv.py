"""The result of `risk` as one CSV table, whose column `kind` says what each row is."""

from ftbdd.analysis.cut_sets.listing import member_names
from ftbdd.analysis.results import Report
from ftbdd.reports.as_csv import BYTE_ORDER_MARK, NEEDS_QUOTES, csv_cell, table_text
from ftbdd.reports.flat import table_of
from ftbdd.reports.output import Output
from ftbdd.reports.risk.tables import PARTS, rows_of
from ftbdd.reports.rows import Field, cut_set_rows
from ftbdd.reports.words import extent_phrase, listed_name

_FIRST = (
    "end_state",
    "kind",
    "rank",
    "initiator",
    "sequence",
    "event",
    "events",
    "frequency",
    "scope",
)


def write(report: Report, output: Output) -> None:
    rows = (row | {"kind": kind} for kind in PARTS for row in rows_of(report, kind))
    table = table_of(rows, _FIRST)
    text = table_text(table)
    names = [
        name for each in report.results if each.cut_sets for name in member_names(each.cut_sets)
    ]
    output.write(BYTE_ORDER_MARK * (output.is_file and not all(map(str.isascii, [text, *names]))))
    output.write(text)
    quote = '"' * any(map(NEEDS_QUOTES.search, names))
    for result in report.results:
        assert result.cut_sets
        rest = csv_cell(extent_phrase(result.cut_sets)) + "," * (len(table.columns) - len(_FIRST))
        template: list[str | Field] = [f"{csv_cell(result.top)},cut set,", Field.RANK, ","]
        template += [Field.INITIATOR, f",,,{quote}", Field.EVENTS, f"{quote},", Field.PROBABILITY]
        output.stream.writelines(
            cut_set_rows(result, output, [*template, f",{rest}\n"], _in_list, " ", csv_cell)
        )


def _in_list(name: str) -> str:
    return listed_name(name).replace('"', '""')
