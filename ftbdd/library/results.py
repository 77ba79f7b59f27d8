"""The public result classes: what the analyses give, with the means to show and write it."""

import os
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from ftbdd.analysis import results
from ftbdd.analysis.cut_sets import listing
from ftbdd.analysis.importance import measures
from ftbdd.analysis.risk import sets as plant

T = TypeVar("T")


class _Shown:
    def _repr_html_(self: Any) -> str:
        from ftbdd.reports.html.notebook import html_of

        return html_of(self)


class CutSets(listing.CutSets, _Shown):
    __doc__ = listing.CutSets.__doc__


class PlantCutSets(plant.PlantCutSets, CutSets):
    __doc__ = plant.PlantCutSets.__doc__


class Importance(measures.Importance, _Shown):
    __doc__ = measures.Importance.__doc__


class Reliability(results.Reliability, _Shown):
    __doc__ = results.Reliability.__doc__


class Structure(results.Structure, _Shown):
    __doc__ = results.Structure.__doc__


class Uncertainty(results.Uncertainty, _Shown):
    __doc__ = results.Uncertainty.__doc__


class Total(results.Total, _Shown):
    __doc__ = results.Total.__doc__


_PUBLIC: dict[type, type] = {
    each.__mro__[1]: each for each in (Reliability, Structure, Uncertainty, Total)
}


@dataclass(frozen=True)
class Result(results.Result, _Shown):
    __doc__ = results.Result.__doc__

    cut_sets: CutSets | None = None
    importance: Importance | None = None


@dataclass(frozen=True)
class Report(results.Report, _Shown):
    __doc__ = results.Report.__doc__

    results: tuple[Result, ...]

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for each top, or case of a sweep, as `pandas.DataFrame` takes them."""
        from ftbdd.reports.sweep import sweep_table
        from ftbdd.reports.tables import summary_table

        if self.request.command == "risk":
            from ftbdd.reports.risk.tables import rows_of

            return list(rows_of(self, "end state"))
        columns, rows = (sweep_table if self.request.command == "sweep" else summary_table)(self)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def to_json(self) -> str:
        """What `--format json` prints."""
        from ftbdd.reports.saving import json_text

        return json_text(self)

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> list[str]:
        """Writes a file, whole or not at all, in the format given or that of its extension.

        Returns what a limit kept out of it: mostly nothing.
        """
        from ftbdd.reports.saving import save

        return save(self, path, format)


def public_sets(sets: listing.CutSets) -> CutSets:
    return public(sets, PlantCutSets if isinstance(sets, plant.PlantCutSets) else CutSets)


def public_importance(importance: measures.Importance) -> Importance:
    return Importance(importance.values(), importance.union_fussell_vesely)


def public_result(result: results.Result) -> Result:
    sets, importance = result.cut_sets, result.importance
    return public(
        result,
        Result,
        cut_sets=sets and public_sets(sets),
        importance=None if importance is None else public_importance(importance),
    )


def public_report(report: results.Report) -> Report:
    totals = tuple(public(each, Total) for each in report.totals)
    return public(report, Report, results=tuple(map(public_result, report.results)), totals=totals)


def public(source: Any, kind: type[T], **changes: Any) -> T:
    parts = {each.name: getattr(source, each.name) for each in fields(source)}
    for name, part in parts.items():
        parts[name] = public(part, _PUBLIC[type(part)]) if type(part) in _PUBLIC else part
    return kind(**parts | changes)
