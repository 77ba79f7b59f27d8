"""A row's cells as names, numbers and truths, however a spreadsheet has saved them."""

import datetime
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.formats.numbers import format_number, parse_number
from ftbdd.formats.tables.headers import Table
from ftbdd.formats.tables.sheets import NotComputed

_MONTH = "(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\\.?"
DATE = re.compile(
    rf"(?i)\d{{1,2}}\.?[-/ ]{_MONTH}(?:[-/ ]\d+)?|{_MONTH}[-/ ]\d{{1,4}}"
    r"|(?:\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\1\d{2,4})(?:[ T]\d\d?:[\d:]+)?"
)
_ERRORS = re.compile(r"#(?:N/A|NV|REF!|DIV/0!|VALUE!|WERT!|NAME\?|NUM!|NULL!|BEZUG!|#+)")
_TRUTH = {
    **dict.fromkeys(("true", "t", "yes", "wahr", "vrai", "1"), True),
    **dict.fromkeys(("false", "f", "no", "falsch", "faux", "0"), False),
}
_NOTHING = ("", "-", "\u2013", "\u2014", "?", "n/a")
_MAY_BE_LARGE = ("time", "mttf", "mttr", "interval", "rate", "frequency")


def column_letters(position: int) -> str:
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


def rows_of(table: Table) -> Iterator["Row"]:
    numeric = [
        table.columns[each][0] for each in (*_MAY_BE_LARGE, "probability") if each in table.columns
    ]
    texts = (
        str(cells[n])
        for _, cells in table.rows
        for n in numeric
        if n < len(cells) and isinstance(cells[n], str)
    )
    marks = {
        found[0] for each in texts if not _is_unclear(each) and (found := re.search("[.,]", each))
    }
    return (Row(table, number, cells, marks) for number, cells in table.rows)


def _is_unclear(text: str) -> bool:
    """8,760 and 8.760 may have a decimal mark, or one for thousands."""
    return bool(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text))


class Row:
    """`marks` are the decimal marks that the table's other numbers plainly use."""

    def __init__(self, table: Table, number: int, cells: Sequence[Any], marks: set[str]) -> None:
        self.table, self.cells, self._marks = table, cells, marks
        self.place = Place(table.place.file, number)

    def error(self, position: int, cause: str, hint: str | None = None) -> ModelError:
        return model_error(
            f"cell {column_letters(position)}{self.place.line} {cause}", self.place, hint
        )

    def raw(self, column: str) -> Any:
        position = self.table.columns.get(column, [len(self.cells)])[0]
        return self.cells[position] if position < len(self.cells) else ""

    def text_at(self, position: int, is_prose: bool = False) -> str:
        value = self.cells[position] if position < len(self.cells) else ""
        is_date = isinstance(value, datetime.date | datetime.time | datetime.timedelta)
        if is_prose:
            return "" if value is NotComputed else _as_text(value)
        if value is NotComputed:
            hint = "open the workbook in a spreadsheet program, and save it"
            raise self.error(position, "holds a formula without a stored value", hint)
        if is_date or DATE.fullmatch(text := _as_text(value)):
            hint = (
                "a spreadsheet has turned it into one: format the cell as text, and type it again"
            )
            raise self.error(position, f"holds a date, {value}", hint)
        if _ERRORS.fullmatch(text):
            raise self.error(position, f"holds the error {text}")
        return text

    def text(self, column: str) -> str:
        positions = self.table.columns.get(column)
        return self.text_at(positions[0], column == "description") if positions else ""

    def is_given(self, column: str) -> bool:
        return str(self.raw(column)).lower() not in _NOTHING

    def truth(self, column: str) -> bool:
        if (value := _TRUTH.get((text := self.text(column)).lower())) is None:
            raise self.error(
                self.table.columns[column][0], f"holds '{text[:40]}', not true or false"
            )
        return value

    def number(self, column: str) -> float | None:
        if not self.is_given(column):
            return None
        text, position = self.text(column), self.table.columns[column][0]
        is_percent = text.endswith("%") or (self.table.units[column] in ("%", "percent"))
        if isinstance(self.raw(column), str):
            text = self._plain(text.removesuffix("%").strip(), column, position)
        elif is_percent:
            hint = (
                "write the column's numbers as fractions, or as percent cells, under a plain title"
            )
            raise self.error(position, "may or may not be in percent, as its title is", hint)
        try:
            value = parse_number(text, self.place)
        except ModelError as error:
            cause, *_, advice = error.problems[0]
            raise self.error(position, f"cannot be read: {cause}", advice) from None
        return float(f"{value / 100:.15g}") if is_percent else value

    def _plain(self, text: str, column: str, position: int) -> str:
        text = re.sub(r"(?<=\d)[\s'\u2019](?=\d{3}\b)", "", text.replace("\u2212", "-"))
        if _is_unclear(text) and column in _MAY_BE_LARGE:
            mark = text[-4]
            if self._marks - {mark} or (mark == "," and not self._marks):
                hint = (
                    f"write {text.replace(mark, '')} if that is meant, or else add a digit: {text}0"
                )
                raise self.error(
                    position, f"holds {text}, which may have a mark for thousands", hint
                )
        if grouped := re.fullmatch(
            r"\d{1,3}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+|\1\d{3})", text
        ):
            text = text.replace(grouped[1], "")
        return text.replace(",", ".")


def _as_text(value: Any) -> str:
    return format_number(value) if isinstance(value, float) else str(value)
