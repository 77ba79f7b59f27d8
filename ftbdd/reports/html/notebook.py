"""How results look in a notebook: short tables in its own style, with no script."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ftbdd.analysis.cut_sets.listing import CutSet, CutSets
from ftbdd.analysis.importance.measures import Importance
from ftbdd.analysis.results import (
    END_STATE,
    Reliability,
    Report,
    Result,
    Structure,
    Total,
    Uncertainty,
)
from ftbdd.analysis.risk.sets import PlantCutSets
from ftbdd.reports.html import risk_tables
from ftbdd.reports.html.cut_sets import cut_set_table, set_noun
from ftbdd.reports.html.dependability import structure_section, time_in_brief
from ftbdd.reports.html.importance import importance_table
from ftbdd.reports.html.overview import results_table, totals_table
from ftbdd.reports.html.page import alert, changes, fragment, note
from ftbdd.reports.html.sections import alerts
from ftbdd.reports.html.sweep import cases_section, tornado_section
from ftbdd.reports.html.uncertainty import distribution
from ftbdd.reports.markup import Content, tag
from ftbdd.reports.words import plural, scope_phrase

_ROWS = 10
_TOPS = 30


def html_of(shown: object) -> str:
    match shown:
        case Report():
            content = _report(shown)
        case Result():
            content = _result(shown, {})
        case CutSets():
            content = _cut_sets(shown, {})
        case Importance():
            content = _importance(shown, {})
        case _:
            content = _part(shown)
    return fragment(content)


def _part(shown: object) -> Content:
    match shown:
        case Reliability():
            return time_in_brief(shown, _TOPS)
        case Structure():
            extent = note(_first(_TOPS, len(shown.events), "event") + ".")
            return [structure_section(replace(shown, events=shown.events[:_TOPS]), {}), extent]
        case Uncertainty():
            return distribution(shown)
        case Total():
            return totals_table([shown])
    return None


def _report(report: Report) -> Content:
    results = report.results
    warnings = report.model_warnings if len(results) == 1 else report.warnings
    notice = [
        changes(report.settings.values),
        alert("The model has", plural(len(warnings), "warning")) if warnings else None,
    ]
    if len(results) == 1:
        return [_result(results[0], report.labels), _sweep(report, results[0]), notice]
    extent = note(_first(_TOPS, len(results), "result") + ".")
    return [_overview(results[:_TOPS]), extent, notice]


def _sweep(report: Report, result: Result) -> Content:
    if result.sweep:
        return cases_section(report, result, _TOPS)
    return tornado_section(report, result, _ROWS) if result.tornado else None


def _overview(results: Sequence[Result]) -> Content:
    if results[0].kind != END_STATE:
        return results_table(list(enumerate(results)), None)
    if results[0].cut_sets is None:
        return tag("p", f"{results[0].top}: frequencies for an array of cases")
    return risk_tables.end_states(results, False)


def _result(result: Result, labels: Mapping[str, str]) -> Content:
    return [
        _overview([result]),
        alerts(replace(result, sil=None, sil_high_demand=None)),  # The table has their warning.
        _initiators(result, labels) if result.initiators and result.cut_sets else None,
        None if result.cut_sets is None else _cut_sets(result.cut_sets, labels),
        _importance(result.importance, labels) if result.importance else None,
        map(_part, (result.reliability, result.structure)),
        _part(result.frequency_uncertainty or result.uncertainty),
    ]


def _cut_sets(sets: CutSets, labels: Mapping[str, str]) -> Content:
    scope = "" if sets.complete else f" ({scope_phrase(sets)})"
    title = tag("p", tag("b", _first(_ROWS, sets.count, set_noun(sets)) + scope))
    notes = [note(f"Note: {each}.") for each in sets.notes]
    if isinstance(sets, PlantCutSets):
        leading = [CutSet((e["initiator"], *e["events"]), e["frequency"]) for e in sets.rows(_ROWS)]
        return [title, risk_tables.cut_sets(leading, labels), notes]
    return [title, cut_set_table(sets, sets.top(_ROWS), labels), notes]


def _initiators(result: Result, labels: Mapping[str, str]) -> Content:
    title = tag("p", tag("b", _first(_ROWS, len(result.initiators), "initiator")))
    leading = replace(result, initiators=result.initiators[:_ROWS])
    return [title, risk_tables.initiators(leading, labels)]


def _importance(importance: Importance, labels: Mapping[str, str]) -> Content:
    title = tag("p", tag("b", f"Importance: {_first(_ROWS, len(importance), 'event').lower()}"))
    return [
        title,
        importance_table(
            list(importance.values())[:_ROWS], labels, importance.union_fussell_vesely
        ),
    ]


def _first(shown: int, total: int, noun: str) -> str:
    return f"The first {shown} of " * (total > shown) + plural(total, noun)
