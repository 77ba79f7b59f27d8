"""The cut sets of one top in the HTML report."""

import math
from collections.abc import Mapping
from dataclasses import replace

from ftbdd.analysis.cut_sets.listing import CutSet, CutSets
from ftbdd.analysis.results import Report, Result
from ftbdd.reports.html import charts
from ftbdd.reports.html.page import (
    alert,
    beside,
    facts,
    named,
    note,
    number,
    rows_for_each,
    share,
    table,
)
from ftbdd.reports.markup import Content, tag
from ftbdd.reports.output import Output, leading_count
from ftbdd.reports.words import (
    count_text,
    coverage_phrase,
    member_label,
    plural,
    scope_phrase,
    sets_title,
    short_text,
)

MOST_CUT_SETS = 50_000
"""For a whole page. A browser slows down beyond that."""
_MOST_EVENTS_OF_A_SET = 200
_ORDERS_IN_CHART = 3


def set_noun(sets: CutSets) -> str:
    return sets_title(sets).lower().removesuffix("s")


def cut_sets_section(report: Report, result: Result, output: Output) -> Content:
    sets = result.cut_sets
    assert sets is not None
    wanted = min(leading_count(report, result), rows_for_each(report, MOST_CUT_SETS))
    stops = len(output.shortfalls)
    listed = list(output.sets(replace(result, listed=wanted)))
    scope = "" if sets.complete else f" ({scope_phrase(sets)})"
    which = "most probable" if sets.has_probabilities else "smallest"
    total = plural(sets.count, set_noun(sets)) + scope
    if not listed:
        extent = f"{total}."
    elif len(listed) < sets.count:
        extent = f"The {count_text(len(listed))} {which} of {total}. The others are not listed."
    else:
        extent = f"{'All ' * (sets.complete and sets.count > 1)}{total}, the {which} first."
    sums: list[tuple[str, Content]] = []
    for name, value in (("Rare-event sum", sets.rare_event), ("Min-cut upper bound", sets.mcub)):
        if sets.count and value is not None:
            sums.append((name, f"{short_text(value)} (approximation)"))
    if sets.coverage is not None:
        sums.append(("These sets cover", f"{coverage_phrase(sets.coverage)} of the probability"))
    orders = [[number(str(order)), number(count_text(n))] for order, n in sets.by_order.items()]
    counts = table((">Order", ">Number"), orders) if len(orders) > _ORDERS_IN_CHART else None
    chart = charts.orders_chart(sets.by_order, set_noun(sets)) if sets.count else None
    return [
        tag("p", extent),
        [alert("Incomplete", each) for each in output.shortfalls[stops:]],
        [note(f"Note: {each}.") for each in sets.notes],
        beside(
            cut_set_table(sets, listed, report.labels), [tag("div", chart, facts(sums)), counts]
        ),
    ]


def cut_set_table(sets: CutSets, listed: list[CutSet], labels: Mapping[str, str]) -> Content:
    if not listed:
        return None
    total = sets.rare_event if sets.rare_event and sets.rare_event < math.inf else None
    rows, reached = [], 0.0
    for rank, (events, probability) in enumerate(listed, 1):
        row = [number(str(rank)), tag("td", members_cell(events, labels)), number(str(len(events)))]
        if probability is not None:
            row.append(number(short_text(probability)))
            if total:
                reached += probability
                whole = 1.0 if rank == sets.count else min(reached / total, 1 - 1e-9)
                row += [share(probability / total), share(whole)]
        rows.append(row)
    columns = (">#", "Events", ">Order", ">Probability", ">Share", ">Cumulative")
    meaning = note("A share is of the rare-event sum of all the sets that were counted.")
    return [table(columns[: len(rows[0])], rows, "Filter by event"), meaning if total else None]


def members_cell(events: tuple[str, ...], labels: Mapping[str, str]) -> Content:
    shown, rest = events[:_MOST_EVENTS_OF_A_SET], len(events) - _MOST_EVENTS_OF_A_SET
    more = f" and {rest:,} more" if rest > 0 else "" if events else "(the empty set)"
    if any(member_label(labels, name) for name in shown):
        return [[tag("p", named(name, member_label(labels, name))) for name in shown], more]
    return [[[" · " * bool(index), named(name, None)] for index, name in enumerate(shown)], more]
