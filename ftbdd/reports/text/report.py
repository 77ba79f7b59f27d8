"""The text report."""

from collections.abc import Callable, Iterable

from ftbdd.analysis.results import Report, Result
from ftbdd.model.values import Valuation
from ftbdd.reports.output import Output
from ftbdd.reports.text.columns import aligned
from ftbdd.reports.text.cut_sets import write_cut_sets
from ftbdd.reports.text.dependability import reliability_section, structure_section
from ftbdd.reports.text.totals import totals_lines
from ftbdd.reports.text.uncertainty import uncertainty_lines
from ftbdd.reports.words import (
    frequency_text,
    measure_text,
    plural,
    printable,
    probability_phrase,
    probability_text,
    short_text,
    values_text,
)

_LEADING_EVENTS = 10


def write(report: Report, output: Output) -> None:
    assumed = _assumptions(report)
    if report.request.command == "probability" and len(report.results) > 1:
        _write_lines(output, _overview(report))
        _write_lines(output, ["", *aligned(assumed, "<<", indent="")] if assumed else [])
    else:
        for position, result in enumerate(report.results):
            _write_lines(output, [*[""] * bool(position), *_heading(result, assumed)])
            write_cut_sets(report, result, output)
            for section in _SECTIONS:
                _write_lines(output, section(report, result))
    _write_lines(output, totals_lines(report))
    if output.is_file and report.warnings:
        _write_lines(output, ["", *(f"Warning: {printable(each)}" for each in report.warnings)])


def _write_lines(output: Output, lines: Iterable[str]) -> None:
    output.write("".join(f"{line}\n" for line in lines))


def _assumptions(report: Report) -> list[tuple[str, str]]:
    """The mission time, if the model has a use for it, and the values that were set."""
    definitions, hours = report.source.definitions, report.settings.time
    valuation = Valuation(definitions, hours, {})
    laws = (each.probability for each in definitions.computed_events)
    is_timed = any(valuation.varies(law) for law in laws if law is not None)
    rows = [("Time", f"{hours:.15g} hours")] if is_timed else []
    values = report.settings.values
    return [*rows, ("With", values_text(values))] if values else rows


def _heading(result: Result, assumed: list[tuple[str, str]]) -> list[str]:
    rows = []
    if phrase := probability_phrase(result):
        rows.append(("Probability", f"{phrase}  ({_how(result)})"))
    if result.initiator:
        rows.append(("Initiator", result.initiator))
    if frequency := frequency_text(result.frequency, result.frequency_unit):
        rows.append(("Frequency", frequency))
    rows += assumed
    if result.verification:
        rows.append(("Verified" if result.verification.agrees else "DISAGREES", _second(result)))
    rows += [("Incomplete", shortfall) for shortfall in result.shortfalls]
    title = f"{result.top}: {result.label}" if result.label else result.top
    return [printable(title), *aligned(rows, "<<")]


def _how(result: Result) -> str:
    return f"exact, {result.method}" if result.exact else "proved bounds, not exact"


def _second(result: Result) -> str:
    assert result.verification
    method, simplified, probability, difference, _ = result.verification
    logic = "simplified" if simplified else "unsimplified"
    return (
        f"{probability_text(probability)}  "
        f"({method} on the {logic} logic, relative difference {difference:.1e})"
    )


def _overview(report: Report) -> list[str]:
    rows = [
        (
            *(each.top, each.initiator or "", probability_phrase(each) or "-"),
            frequency_text(each.frequency, each.frequency_unit),
            *(_how(each), _verdict(each), each.label or ""),
        )
        for each in report.results
    ]
    initiator = "initiator" * any(row[1] for row in rows)
    header = (
        "top",
        initiator,
        "probability",
        "frequency" * any(row[3] for row in rows),
        "",
        "",
        "",
    )
    lines = aligned([header, *rows], "<" * len(header), indent="")
    return lines + [
        printable(f"Incomplete: {report.unique_name(each)}: {shortfall}")
        for each in report.results
        for shortfall in each.shortfalls
    ]


def _verdict(result: Result) -> str:
    if not result.verification:
        return ""
    return f"{'verified' if result.verification.agrees else 'DISAGREES'}: {_second(result)}"


def _importance(report: Report, result: Result) -> list[str]:
    if not result.importance:
        return []
    events = list(result.importance.values())
    title = f"Importance of {plural(len(events), 'event')}"
    if report.request.command != "importance" and len(events) > _LEADING_EVENTS:
        title += f": the leading {_LEADING_EVENTS} (`ftbdd importance` shows all)"
        del events[_LEADING_EVENTS:]
    header = ("event", "probability", "Birnbaum", "Fussell-V.", "diagnosis", "RAW", "RRW", "")
    rows = [
        (name, short_text(chance), *map(measure_text, measures), report.labels.get(name, ""))
        for name, chance, *measures in events
    ]
    return ["", title, *aligned([header, *rows], "<>>>>>><")]


_SECTIONS: tuple[Callable[[Report, Result], list[str]], ...] = (
    reliability_section,
    structure_section,
    _importance,
    uncertainty_lines,
)
