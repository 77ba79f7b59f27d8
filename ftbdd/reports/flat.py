"""A flat table, for CSV and spreadsheets."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

Cell: TypeAlias = str | float | int | bool | None


class Table(NamedTuple):
    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]


def table_of(rows: Iterable[Mapping[str, Cell]], first: Iterable[str] = ()) -> Table:
    listed = list(rows)
    columns = tuple(dict.fromkeys([*first, *(key for row in listed for key in row)]))
    return Table(columns, [tuple(map(row.get, columns)) for row in listed])
