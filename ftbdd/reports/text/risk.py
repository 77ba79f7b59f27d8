"""The text report of `risk`. Its first screen is the answer."""

from collections.abc import Sequence

from ftbdd.analysis.results import Report, Result
from ftbdd.analysis.risk.sets import PlantCutSets
from ftbdd.reports.output import Output
from ftbdd.reports.text.columns import aligned
from ftbdd.reports.text.cut_sets import LONGEST_TABLE, summary_lines
from ftbdd.reports.text.report import (
    assumptions,
    how_phrase,
    importance_lines,
    phase_rows,
    second_phrase,
    write_lines,
    write_warnings,
)
from ftbdd.reports.text.uncertainty import uncertainty_lines
from ftbdd.reports.words import (
    approximation,
    count_text,
    frequency_phrase,
    frequency_text,
    listed_coverage_phrase,
    listed_name,
    measure_text,
    plural,
    printable,
    share_text,
    short_text,
    unit_phrase,
)

_LEADING = 8
_IN_DETAIL = 5
_MOST_END_STATES = 40


def write(report: Report, output: Output) -> None:
    results, assumed = report.results, assumptions(report)
    if results[1:]:
        write_lines(output, _overview(results))
    for result in results if len(results) <= _IN_DETAIL else ():
        write_lines(output, [*[""] * (len(results) > 1), *_heading(result, assumed)])
        write_lines(output, [*_initiators(report, result), *_sequences(result)])
        _write_cut_sets(report, result, output)
        write_lines(output, [*importance_lines(report, result), *_groups(result)])
        write_lines(output, uncertainty_lines(report, result))
    write_warnings(report, output)


def _figure(result: Result) -> str:
    if result.exact:
        return frequency_text(result.frequency, result.frequency_unit)
    bounds = frequency_phrase(None, result.lower, result.upper)
    return f"{bounds} {unit_phrase((result.upper and result.frequency_unit) or None)}".rstrip()


def _overview(results: Sequence[Result]) -> list[str]:
    shown = [(each, approximation(each)) for each in results[:_MOST_END_STATES]]
    rows = [
        (each.top, _figure(each), how_phrase(each), near.text if near else "", each.label or "")
        for each, near in shown
    ]
    other = next((f"{near.title.lower()} (approximate)" for _, near in shown if near), "")
    lines = aligned([("end state", "frequency", "", other, ""), *rows], "<<<<<", indent="")
    if len(results) > _MOST_END_STATES:
        lines.append(
            f"The leading {_MOST_END_STATES} of {len(results):,}. The other formats have all."
        )
    if len(results) > _IN_DETAIL:
        lines += (
            printable(f"Incomplete: {e.top}: {text}") for e in results for text in e.shortfalls
        )
        lines += [
            "",
            "For what makes one up, give --end-state NAME. A pattern such as 'CD*' adds several.",
        ]
    return lines


def _heading(result: Result, assumed: list[tuple[str, str]]) -> list[str]:
    rows = [("Frequency", f"{_figure(result)}  ({how_phrase(result)})")]
    if near := approximation(result, in_brief=False):
        rows.append((near.title, f"{near.text}  ({near.how})"))
    rows += phase_rows(result) + assumed
    if second := result.verification:
        rows.append(("Verified" if second.agrees else "DISAGREES", second_phrase(result)))
    rows += [("Incomplete", shortfall) for shortfall in result.shortfalls]
    title = f"{result.top}: {result.label}" if result.label else result.top
    return [printable(title), *aligned(rows, "<<")]


def _title(noun: str, shares: Sequence[float | None], result: Result) -> str:
    title = plural(len(shares), noun)
    if len(shares) > _LEADING:
        together = share_text(sum(each or 0 for each in shares[:_LEADING]))
        title += f": the leading {_LEADING}" + f" make up {together}" * bool(result.upper)
    return title + " (shares are of the upper bound)" * bool(result.upper and not result.exact)


def _share(share: float | None) -> str:
    return "-" if share is None else share_text(share)


def _initiators(report: Report, result: Result) -> list[str]:
    rows = [
        (
            name,
            frequency_phrase(frequency, *bounds),
            _share(share),
            measure_text(given),
            report.labels.get(name, ""),
        )
        for name, frequency, share, given, _, *bounds in result.initiators[:_LEADING]
    ]
    title = _title("initiator", [each.share for each in result.initiators], result)
    header = "initiator", "frequency", "share", "conditional", ""
    return ["", title, *aligned([header, *rows], "<>>><")] if rows else []


def _sequences(result: Result) -> list[str]:
    rows = [
        (
            *(
                each.initiator,
                each.sequence,
                frequency_phrase(each.frequency, each.lower, each.upper),
            ),
            _share(each.share),
            "" if each.conventional is None else short_text(each.conventional),
            "" if each.count is None else count_text(each.count),
        )
        for each in result.sequences[:_LEADING]
    ]
    title = _title("sequence", [each.share for each in result.sequences], result)
    header = "initiator", "sequence", "frequency", "share"
    more = ("conventional", "sets") if any(row[-1] for row in rows) else ("", "")
    return ["", title, *aligned([(*header, *more), *rows], "<<>>>>")] if rows else []


def _write_cut_sets(report: Report, result: Result, output: Output) -> None:
    sets = result.cut_sets
    assert isinstance(sets, PlantCutSets)
    write_lines(output, ["", *summary_lines(sets)])
    if not result.listed:
        return
    stops = len(output.shortfalls)
    if result.listed <= LONGEST_TABLE:
        write_lines(output, ["", *_cut_set_table(report, result, output)])
    else:
        _stream(result, output)
    if output.shortfalls[stops:]:
        write_lines(output, [f"  Incomplete: {output.shortfalls[-1]}"])
        return
    words = [listed_coverage_phrase(sets, result.listed)]
    if result.listed < sets.count:
        words.insert(
            0, f"The {count_text(result.listed)} most frequent of {count_text(sets.count)}."
        )
        words.append("For more, use --limit K.")
    write_lines(output, ["  " + " ".join(filter(None, words))] * any(words))


def _cut_set_table(report: Report, result: Result, output: Output) -> list[str]:
    listed = list(output.sets(result))
    labelled = any(name in report.labels for each in listed for name in each.events[1:])
    rows = [("#", "frequency", "initiator", "events", "")]
    for rank, ((initiator, *events), frequency) in enumerate(listed, 1):
        figures = str(rank), short_text(frequency or 0), initiator
        if not (labelled and events):
            rows.append((*figures, " ".join(map(listed_name, events)) or "(nothing more)", ""))
        for name in events if labelled else ():
            rows.append((*figures, listed_name(name), report.labels.get(name, "")))
            figures = "", "", ""
    return aligned(rows, ">><<<")


def _stream(result: Result, output: Output) -> None:
    from ftbdd.reports.rows import Field, cut_set_rows

    def quote(name: str) -> str:
        return listed_name(printable(name))

    width = min(18, len(str(result.listed)))
    output.write(f"\n  {'#':>{width}}  frequency  initiator: events\n")
    figures = (Field.RANK, width + 2), (Field.SHORT_PROBABILITY, 11), "  "
    template = *figures, Field.INITIATOR, ": ", Field.EVENTS, "\n"
    output.stream.writelines(cut_set_rows(result, output, template, quote, " ", quote))


def _groups(result: Result) -> list[str]:
    rows = [(name, f"{size:,}", *map(measure_text, rest)) for name, size, *rest in result.groups]
    header = "group", "events", "Birnbaum", "Fussell-V.", "RAW", "RRW"
    title = "Importance of groups: all of a group's events, against none"
    return ["", title, *aligned([header, *rows], "<>>>>>")] if rows else []
