"""The text report."""

from collections.abc import Callable, Iterable

from ftbdd.analysis.results import END_STATE, Report, Result
from ftbdd.model.values import is_timed
from ftbdd.reports.figures import OPEN_ORDER, SIL_NOTE, further_figures, probability_title, sil_note
from ftbdd.reports.output import Output
from ftbdd.reports.text.columns import aligned
from ftbdd.reports.text.cut_sets import write_cut_sets
from ftbdd.reports.text.dependability import reliability_section, structure_section
from ftbdd.reports.text.sweep import sweep_lines
from ftbdd.reports.text.totals import totals_lines
from ftbdd.reports.text.uncertainty import uncertainty_lines
from ftbdd.reports.words import (
    approximation,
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
    assumed = assumptions(report)
    if report.request.command == "probability" and len(report.results) > 1:
        write_lines(output, _overview(report))
        write_lines(output, ["", *aligned(assumed, "<<", indent="")] if assumed else [])
    else:
        for position, result in enumerate(report.results):
            write_lines(output, [*[""] * bool(position), *_heading(result, assumed)])
            write_cut_sets(report, result, output)
            for section in _SECTIONS:
                write_lines(output, section(report, result))
    write_lines(output, totals_lines(report))
    write_warnings(report, output)


def write_warnings(report: Report, output: Output) -> None:
    if output.is_file and report.warnings:
        write_lines(output, ["", *(f"Warning: {printable(each)}" for each in report.warnings)])


def write_lines(output: Output, lines: Iterable[str]) -> None:
    output.write("".join(f"{line}\n" for line in lines))


def assumptions(report: Report) -> list[tuple[str, str]]:
    """The mission time, if the model has a use for it, and the values that were set."""
    models = (each.definitions for each in (report.source, *report.other_sources))
    rows = [("Time", f"{report.settings.time:.15g} hours")] * any(map(is_timed, models))
    rows += [("Convention", "spares as in Storm")] * report.settings.as_storm
    values = report.settings.values
    return [*rows, ("With", values_text(values))] if values else rows


def _heading(result: Result, assumed: list[tuple[str, str]]) -> list[str]:
    rows = []
    if phrase := probability_phrase(result):
        rows.append((probability_title(result), f"{phrase}  ({how_phrase(result)})"))
    rows += _further_rows(result)
    if result.initiator:
        rows.append(("Initiator", result.initiator))
    if frequency := frequency_text(result.frequency, result.frequency_unit):
        rows.append(("Frequency", frequency))
    if near := approximation(result, in_brief=False):
        rows.append((near.title, f"{near.text}  ({near.how})"))
    rows += phase_rows(result) + assumed
    if result.verification:
        rows.append(
            ("Verified" if result.verification.agrees else "DISAGREES", second_phrase(result))
        )
    rows += [("Incomplete", shortfall) for shortfall in result.shortfalls]
    title = f"{result.top}: {result.label}" if result.label else result.top
    return [printable(title), *aligned(rows, "<<")]


def _further_rows(result: Result) -> list[tuple[str, str]]:
    rows = [(each.title, f"{each.text}  ({each.remark})") for each in further_figures(result)]
    return rows + [("Warning", note) for note in [sil_note(result)] if note]


def how_phrase(result: Result) -> str:
    if result.upper is None:
        return "estimated below" if result.estimate else "incomplete"
    how = OPEN_ORDER if result.open_order else "proved bounds, not exact"
    how = f"exact, {result.method}" if result.exact else how
    return how + ", before rules" * result.has_rules


def phase_rows(result: Result) -> list[tuple[str, str]]:
    return [
        (f"In phase {phase}", f"{probability_text(value)}  ({100 * fraction:.10g}% of the time)")
        for phase, fraction, value in result.phases
    ]


def second_phrase(result: Result) -> str:
    assert result.verification
    method, simplified, probability, difference, _ = result.verification
    logic = "simplified" if simplified else "unsimplified"
    if method == "simulation":
        return f"{short_text(probability)}  (an estimate, by simulation)"
    return (
        f"{probability_text(probability)}  "
        f"({method} on the {logic} logic, relative difference {difference:.1e})"
    )


def _overview(report: Report) -> list[str]:
    rows = [
        (
            *(each.top, each.initiator or "", probability_phrase(each) or "-"),
            frequency_text(each.frequency, each.frequency_unit),
            *(how_phrase(each), _verdict(each), each.label or ""),
        )
        for each in report.results
    ]
    initiator = "initiator" * any(row[1] for row in rows)
    header = (
        "top",
        initiator,
        "mean " * report.settings.mean + "probability",
        "frequency" * any(row[3] for row in rows),
        "",
        "",
        "",
    )
    lines = aligned([header, *rows], "<" * len(header), indent="")
    phases = [
        (report.unique_name(each), *row)
        for each in report.results
        for row in (*_further_rows(each), *phase_rows(each))
        if row[0] != "Warning"
    ]
    phases += [("", "Warning", SIL_NOTE)] * any(map(sil_note, report.results))
    lines += ["", *aligned(phases, "<<<", indent="")] if phases else []
    return lines + [
        printable(f"Incomplete: {report.unique_name(each)}: {shortfall}")
        for each in report.results
        for shortfall in each.shortfalls
    ]


def _verdict(result: Result) -> str:
    if not result.verification:
        return ""
    return f"{'verified' if result.verification.agrees else 'DISAGREES'}: {second_phrase(result)}"


def importance_lines(report: Report, result: Result) -> list[str]:
    if not result.importance:
        return []
    events = list(result.importance.values())
    title = f"Importance of {plural(len(events), 'event')}" + ", before rules" * result.has_rules
    title += ", as means over the mission" * result.mean
    if report.request.command != "importance" and len(events) > _LEADING_EVENTS:
        where = "the other formats show" if result.kind == END_STATE else "`ftbdd importance` shows"
        title += f": the leading {_LEADING_EVENTS} ({where} all)"
        del events[_LEADING_EVENTS:]
    union = result.importance.union_fussell_vesely or {}
    header = ("event", "probability", "Birnbaum", "Fussell-V.", "diagnosis", "RAW", "RRW")
    rows = [
        (
            *(name, short_text(chance), *map(measure_text, measures)),
            *(measure_text(union[name]) if union else "", report.labels.get(name, "")),
        )
        for name, chance, *measures in events
    ]
    return ["", title, *aligned([(*header, "union F.-V." * bool(union), ""), *rows], "<>>>>>>><")]


_SECTIONS: tuple[Callable[[Report, Result], list[str]], ...] = (
    reliability_section,
    structure_section,
    importance_lines,
    uncertainty_lines,
    sweep_lines,
)
