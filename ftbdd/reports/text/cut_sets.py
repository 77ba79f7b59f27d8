"""The cut sets of the text report."""

from ftbdd.analysis.cut_sets.listing import CutSets
from ftbdd.analysis.results import Report, Result
from ftbdd.reports.output import Output
from ftbdd.reports.text.columns import aligned
from ftbdd.reports.words import (
    count_text,
    coverage_phrase,
    listed_name,
    printable,
    scope_phrase,
    sets_title,
    share_text,
    short_text,
)

LONGEST_TABLE = 1000
"""A longer list is streamed, one set to a line, without labels."""
_LINE_WIDTH = 100


def write_cut_sets(report: Report, result: Result, output: Output) -> None:
    sets = result.cut_sets
    if sets is None:
        return
    output.write("\n".join(["", *summary_lines(sets), ""]))
    if not result.listed:
        return
    stops = len(output.shortfalls)
    if result.listed <= LONGEST_TABLE:
        output.write("\n".join(["", *_table(report, result, output), ""]))
    else:
        _stream(result, output)
    if output.shortfalls[stops:]:
        output.write(f"  Incomplete: {output.shortfalls[-1]}\n")
    elif result.listed < sets.count:
        which = "most probable" if sets.has_probabilities else "smallest"
        more = "--limit K or --all" if report.request.is_for_sets else "`ftbdd cutsets`"
        output.write(
            f"  The {count_text(result.listed)} {which} of {count_text(sets.count)}. "
            f"For more, use {more}.\n"
        )


def summary_lines(sets: CutSets) -> list[str]:
    title = f"{sets_title(sets)}: {count_text(sets.count)}"
    lines = [title if sets.complete else f"{title} ({scope_phrase(sets)})", *_orders(sets)]
    if sets.count and sets.rare_event is not None:
        sums = f"rare-event sum {short_text(sets.rare_event)}"
        if sets.mcub is not None:
            sums += f", min-cut upper bound {short_text(sets.mcub)}"
        lines.append(f"  Approximations from these sets: {sums}")
    if sets.coverage is not None and not sets.query.is_for_plant:
        lines.append(f"  They cover {coverage_phrase(sets.coverage)} of the probability.")
    return lines + [f"  Note: {printable(note)}." for note in sets.notes]


def _orders(sets: CutSets) -> list[str]:
    """The counts side by side, folded to the width of a terminal."""
    folds: list[list[tuple[str, str]]] = []
    room = 0
    for order, count in sets.by_order.items():
        column = str(order), count_text(count)
        width = 2 + max(map(len, column))
        if width > room:
            folds.append([("order", "sets")])
            room = _LINE_WIDTH - 7
        folds[-1].append(column)
        room -= width
    return [
        line
        for fold in folds
        for line in aligned(zip(*fold, strict=True), "<" + ">" * (len(fold) - 1))
    ]


def _table(report: Report, result: Result, output: Output) -> list[str]:
    assert result.cut_sets is not None
    listed, total = list(output.sets(result)), result.cut_sets.rare_event
    labelled = any(name in report.labels for each in listed for name in each.events)
    rows = [
        (
            "#",
            "probability" * result.cut_sets.has_probabilities,
            "share" * bool(total),
            "events",
            "",
        )
    ]
    for rank, (events, probability) in enumerate(listed, 1):
        figures = (
            str(rank),
            "" if probability is None else short_text(probability),
            share_text(probability / total) if total and probability is not None else "",
        )
        if labelled and events:
            for name in events:
                rows.append((*figures, listed_name(name), report.labels.get(name, "")))
                figures = ("", "", "")
        else:
            rows.append((*figures, " ".join(map(listed_name, events)) or "(the empty set)", ""))
    return aligned(rows, ">>><<")


def _stream(result: Result, output: Output) -> None:
    from ftbdd.reports.rows import Field, cut_set_rows

    assert result.cut_sets is not None
    width = min(18, result.listed.bit_length() * 31 // 100 + 1)
    has_probabilities = result.cut_sets.has_probabilities
    output.write(f"\n  {'#':>{width}}{'  probability' * has_probabilities}  events\n")
    probability = [(Field.SHORT_PROBABILITY, 13)] * has_probabilities
    output.stream.writelines(
        cut_set_rows(
            result,
            output,
            [(Field.RANK, width + 2), *probability, "  ", Field.EVENTS, "\n"],
            lambda name: listed_name(printable(name)),
            " ",
        )
    )
