"""A report as flat tables, for CSV and spreadsheets."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from ftbdd.analysis.importance import EventImportance
from ftbdd.analysis.results import Report, Result
from ftbdd.reports.words import scope_phrase

Cell: TypeAlias = str | float | int | bool | None


class Table(NamedTuple):
    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]


def summary_table(report: Report) -> Table:
    """One row for each top."""
    rows = [_summary_row(report, result) for result in report.results]
    columns = tuple(dict.fromkeys(column for row in rows for column in row))
    return Table(columns, [tuple(row.get(column) for column in columns) for row in rows])


def _summary_row(report: Report, result: Result) -> dict[str, Cell]:
    keys = ("top", "kind", "probability", "exact", "lower", "upper", "method")
    row: dict[str, Cell] = {key: getattr(result, key) for key in keys}
    if sets := result.cut_sets:
        row |= {"cut_sets": sets.count, "scope": scope_phrase(sets)}
        row |= {key: getattr(sets, key) for key in ("rare_event", "mcub", "coverage")}
    if report.request.verify:
        second = result.verification
        row["verified"] = second.agrees if second else None
        row["difference"] = second.difference if second else None
    return row | {"label": result.label, "shortfalls": "; ".join(result.shortfalls)}


def importance_table(report: Report) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for result in report.results:
        shortfalls = "; ".join(result.shortfalls)
        if result.importance is None:
            rows.append((result.top, *[None] * (len(EventImportance._fields) + 1), shortfalls))
        for each in (result.importance or {}).values():
            rows.append((result.top, *each, report.labels.get(each.event), shortfalls))
    return Table(("top", *EventImportance._fields, "label", "shortfalls"), rows)


def order_table(report: Report) -> Table:
    """The number of cut sets of each order."""
    rows: list[tuple[Cell, ...]] = []
    for result in report.results:
        sets = result.cut_sets
        if sets is None:
            rows.append((result.top, None, None, "; ".join(result.shortfalls)))
            continue
        counts: list[tuple[int | None, int]] = list(sets.by_order.items())
        rows += [(result.top, *each, scope_phrase(sets)) for each in counts or [(None, 0)]]
    return Table(("top", "order", "count", "scope"), rows)


MAIN_TABLES: dict[str, Callable[[Report], Table]] = {
    "importance": importance_table,
    "cutsets": order_table,
}
"""The table that a command's CSV file holds, where that is not the summary or a list of sets."""
