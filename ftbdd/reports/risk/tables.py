"""The result of `risk` as flat tables."""

from collections.abc import Callable, Iterable, Iterator

from ftbdd.analysis.results import Report, Result
from ftbdd.analysis.risk.sets import PlantCutSets
from ftbdd.reports import json_shape
from ftbdd.reports.flat import Cell
from ftbdd.reports.tables import statistics_cells
from ftbdd.reports.words import extent_phrase

Row = dict[str, Cell]


def _summary(result: Result) -> Iterator[Row]:
    keys = ["frequency", "frequency_unit", "exact", "lower", "upper", "method"]
    keys += ["before_rules", "after_rules"] * result.has_rules
    row: Row = {key: getattr(result, key) for key in keys} | statistics_cells(result)
    if isinstance(sets := result.cut_sets, PlantCutSets):
        row |= {"cut_sets": sets.count, "scope": extent_phrase(sets)}
        row |= {key: getattr(sets, key) for key in ("rare_event", "mcub", "coverage")}
        row |= {"conventional": sets.conventional} if sets.query.convention else {}
        row["listed_coverage"] = sets.coverage_of(result.listed)
    if second := result.verification:
        row |= {"verified": second.agrees, "difference": second.difference}
    yield row | {"label": result.label, "shortfalls": "; ".join(result.shortfalls)}


def _rows_of(key: str) -> Callable[[Result], Iterable[Row]]:
    return lambda result: json_shape.rows_of(result, key)


PARTS: dict[str, Callable[[Result], Iterable[Row]]] = {
    "end state": _summary,
    "phase": _rows_of("phases"),
    "initiator": _rows_of("initiators"),
    "sequence": _rows_of("sequences"),
    "group": _rows_of("groups"),
    "event": lambda result: result.importance.rows() if result.importance else (),
}
"""The kinds of rows, but for the cut sets, which are streamed."""


def rows_of(report: Report, kind: str) -> Iterator[Row]:
    for result in report.results:
        for row in PARTS[kind](result):
            if kind in ("initiator", "event"):
                row["label"] = report.labels.get(str(row[kind]))
            if kind == "event" and result.shortfalls:
                row["shortfalls"] = result.shortfalls[-1]
            yield {"end_state": result.top, **row}
