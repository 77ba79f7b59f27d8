"""The tables in a CSV text or an XLSX workbook."""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from ftbdd.errors import Error, Place, model_error
from ftbdd.formats.archives import members
from ftbdd.formats.tables.headers import MAX_TITLE_ROWS, Table, is_header, table_of

MAX_CELLS = 20_000_000
_SEPARATORS = ",;\t|"
_UNCOMPUTED = re.compile(
    rb"</(?:\w+:)?f>(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></(?:\w+:)?v>)?</(?:\w+:)?c>"
)
_ESCAPE = re.compile(r"_x(00[01][0-9A-F])_")


class NotComputed:
    """A formula whose value the workbook does not hold."""


def tables_of_text(text: str, file: str, start: str) -> list[Table]:
    """A header must lie in `start`. A further one after an empty row begins another table."""
    separator = next((each for each in _SEPARATORS if _has_header(start, each)), None)
    if separator is None:
        return []
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t", strict=False
    )
    rows: list[tuple[int, Sequence[Any]]] = []
    line = 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                rows.append((line, [_unguarded(each.strip()) for each in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        hint = "check for a quote that is never closed"
        raise model_error(f"the table cannot be read: {error}", Place(file, line), hint) from None
    if (
        rows
        and "\n" in (last := "".join(rows[-1][1]))
        and text.count('"') % 2
        and separator in last
    ):
        raise model_error("a quote is never closed", Place(file, rows[-1][0]))
    return _tables(rows, file)


def _has_header(text: str, separator: str) -> bool:
    lines = islice(
        filter(lambda line: line.strip(f" {separator}"), text.split("\n")), MAX_TITLE_ROWS
    )
    return any(is_header([each.strip(' "') for each in line.split(separator)]) for line in lines)


def _unguarded(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking a text as a formula."""
    return text[1:] if re.match(r"'+[=+\-@]", text) else text


def _tables(rows: list[tuple[int, Sequence[Any]]], file: str) -> list[Table]:
    starts = [
        position
        for position, (number, cells) in enumerate(rows)
        if (
            position < MAX_TITLE_ROWS
            or rows[position - 1][0] < number - 1
            or _is_title(rows[position - 1][1])
        )
        and is_header(cells)
    ]
    found = []
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        # The next table's title is no row of this one.
        has_title = end < len(rows) and end - 2 >= start and rows[end - 2][0] < rows[end - 1][0] - 1
        found.append(
            table_of(rows[start : end - (has_title and _is_title(rows[end - 1][1]))], file)
        )
    return list(filter(None, found))


def _is_title(cells: Sequence[Any]) -> bool:
    return sum(each not in (None, "") for each in cells) == 1


def tables_of_workbook(data: bytes, file: str) -> list[Table]:
    sheets = members(data, file, lambda name: "worksheets/" in name)
    has_gaps = any(map(_UNCOMPUTED.search, sheets.values()))
    found = []
    try:
        with warnings.catch_warnings(action="ignore"):
            formulas = dict(_sheets(data, file, with_values=False)) if has_gaps else {}
            for title, rows in _sheets(data, file, with_values=True):
                _mark_formulas(rows, formulas.get(title, {}))
                found += _tables(sorted(rows.items()), f"{file}[{title}]")
    except (Error, MemoryError):
        raise
    except Exception as error:  # The library raises whatever its parts do.
        cause = str(error).partition("\n")[0][:100]
        raise model_error(
            f"the workbook is damaged: {cause}", Place(file), "save it again"
        ) from None
    if not found:
        hint = "a table's header needs a column 'name', and 'inputs', 'probability' or 'rate'"
        raise model_error(
            "this is not a model: no sheet has a table of gates or events", Place(file), hint
        )
    return found


def _sheets(
    data: bytes, file: str, with_values: bool
) -> Iterator[tuple[str, dict[int, list[Any]]]]:
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=with_values, keep_links=False
    )
    cells = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # What a file declares is often wrong.
        rows = {}
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            if (cells := cells + len(values) + 1) > MAX_CELLS:
                raise model_error(
                    f"the workbook has more than the limit of {MAX_CELLS:,} cells", Place(file)
                )
            row = list(map(_plain, values))
            if row.count("") < len(row):
                rows[number] = row
        yield sheet.title, rows
    book.close()


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value).strip()
    return "" if value is None else value


def _mark_formulas(rows: dict[int, list[Any]], formulas: dict[int, list[Any]]) -> None:
    for number, written in formulas.items():
        row = rows.setdefault(number, [""] * len(written))
        for position, (value, formula) in enumerate(zip(row, written, strict=False)):
            # A formula may well give an empty text.
            if value == "" and formula != "" and '""' not in str(formula):
                row[position] = NotComputed
