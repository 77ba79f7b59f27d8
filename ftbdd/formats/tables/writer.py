"""Writes a model as tables. What has no column stands in rows of the native syntax."""

import csv
import io
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from ftbdd.errors import NOWHERE
from ftbdd.formats.native.writer import definition_text, sections_of
from ftbdd.formats.tables.cells import DATE
from ftbdd.formats.tables.reader import CONTINUED, FORMULA, STATEMENT
from ftbdd.formats.written_formulas import cannot_say, tidied
from ftbdd.model.definitions import BasicEvent, Definitions, Event, Gate, HouseEvent
from ftbdd.model.expression import ParameterUse
from ftbdd.model.formula import Connective, Formula, Reference

_Row = dict[str, Any]
_SHEETS = {
    "Gates": ("name", "type", "inputs", "description"),
    "Events": ("name", "type", "probability", "law", "description"),
    "Statements": ("name", "type", "inputs"),
}
_COLUMNS = ("name", "type", "inputs", "probability", "law", "description")
_WIDTHS = {"name": 30, "type": 12, "inputs": 70, "probability": 14, "law": 40, "description": 60}
_LONGEST_TEXT, _INPUTS_IN_A_ROW, _MOST_ROWS = 16_000, 100, 2**20
_PLAIN = re.compile(r"(?i)(?!(?:true|false|not)$)\w[\w./&-]*")
_SAFE_NAME = re.compile(r"(?![\d#])\S+(?: \S+)*|\d[^./ -]*|\d\S*[A-Za-z]\S*")


def write_csv(model: Definitions) -> str:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, _COLUMNS, lineterminator="\n")
    writer.writeheader()
    for rows in _sheets(model).values():
        writer.writerows({key: _guarded(each) for key, each in row.items()} for row in rows)
    return stream.getvalue()


def _guarded(value: Any) -> Any:
    """A spreadsheet would run it as a formula."""
    return f"'{value}" if isinstance(value, str) and re.match(r"'*[=+\-@]", value) else value


def write_workbook(model: Definitions) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        # A fixed date, so that the same model gives the same file.
        book.set_properties({"created": datetime(2000, 1, 1)})
        heading = book.add_format({"bold": True, "bg_color": "#D5E3F6", "bottom": 1})
        # A cell formatted as text stays text when it is edited, and never becomes a date.
        as_text = book.add_format({"num_format": "@"})
        for title, rows in _sheets(model).items():
            if len(rows) >= _MOST_ROWS:
                raise cannot_say("so many rows", "a workbook", NOWHERE, "write CSV")
            if rows or title != "Statements":
                _fill(book.add_worksheet(title), _SHEETS[title], rows, heading, as_text)
    return stream.getvalue()


def _fill(
    sheet: Any, columns: tuple[str, ...], rows: list[_Row], heading: Any, as_text: Any
) -> None:
    sheet.freeze_panes(1, 1)
    for position, column in enumerate(columns):
        sheet.set_column(
            position, position, _WIDTHS[column], None if column == "probability" else as_text
        )
        sheet.write_string(0, position, column, heading)
        for number, row in enumerate(rows, 1):
            value = row.get(column)
            # A number keeps 16 digits in a workbook, and one that needs 17 goes as text.
            if isinstance(value, float) and float(f"{value:.16g}") == value:
                sheet.write_number(number, position, value)
            elif value and (text := str(value)).startswith("<r>") and text.endswith("</r>"):
                # XlsxWriter would take it for its own markup.
                sheet.write_rich_string(number, position, text[0], text[1], text[2:])
            elif value:
                sheet.write_string(number, position, str(value))


def _sheets(model: Definitions) -> dict[str, list[_Row]]:
    gates, events, others = list[_Row](), list[_Row](), []
    for event in model.written_events():
        rows = list(_rows(model, event))
        fits = all(len(str(cell)) <= _LONGEST_TEXT for row in rows for cell in row.values())
        if not fits or not _SAFE_NAME.fullmatch(event.name) or DATE.fullmatch(event.name):
            others.append(event)
        else:
            (gates if isinstance(event, Gate) else events).extend(rows)
    lines = [
        line
        for section in sections_of(model, others)
        for each in section
        for line in each.split("\n")
    ]
    statements = [
        {"type": STATEMENT, "inputs": part} for line in lines for part in _cut(line.strip())
    ]
    return {"Gates": gates, "Events": events, "Statements": statements}


def _cut(line: str) -> Iterator[str]:
    """A line that is too long for a cell goes on in the next."""
    for start in range(0, len(line), _LONGEST_TEXT):
        end = start + _LONGEST_TEXT
        yield CONTINUED * (start > 0) + line[start:end] + CONTINUED * (end < len(line))


def _rows(model: Definitions, event: Event) -> Iterator[_Row]:
    row = {"name": event.name, "description": event.label}
    if isinstance(event, HouseEvent):
        yield row | {"type": "house", "probability": str(event.value).lower()}
    elif isinstance(event, BasicEvent):
        is_plain = event.probability is None or isinstance(event.probability, float)
        law = (
            None
            if is_plain
            else "+" * _is_name(event) + definition_text(model, event, 0).removeprefix("+")
        )
        yield row | {
            "type": "basic",
            "probability": event.probability if is_plain else None,
            "law": law,
        }
    elif type(formula := tidied(event.formula)) is Connective and all(
        map(_literal, formula.inputs)
    ):
        words, kind = list(map(_literal, formula.inputs)), formula.operator.upper()
        row["type"] = f"{formula.minimum} of {len(words)}" if kind == "ATLEAST" else kind
        for start in range(0, len(words), _INPUTS_IN_A_ROW):
            yield (row if not start else {}) | {
                "inputs": ", ".join(words[start : start + _INPUTS_IN_A_ROW])
            }
    else:
        yield row | {"type": FORMULA, "inputs": definition_text(model, event, 0)}


def _is_name(event: BasicEvent) -> bool:
    return isinstance(event.probability, ParameterUse)


def _literal(formula: Formula) -> str:
    """Empty for what is no name or negated name."""
    is_negated = isinstance(formula, Connective) and formula.operator == "not"
    if not isinstance(use := formula.inputs[0] if is_negated else formula, Reference):
        return ""
    is_plain = _PLAIN.fullmatch(use.name) and not DATE.fullmatch(use.name)
    return "~" * is_negated + (use.name if is_plain else f"`{use.name.replace('`', '``')}`")
