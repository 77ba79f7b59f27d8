"""The importance of one top's events in the HTML report."""

import math
from collections.abc import Mapping

from ftbdd.analysis.importance.measures import EventImportance
from ftbdd.analysis.results import END_STATE, Report, Result
from ftbdd.reports.html import charts
from ftbdd.reports.html.page import (
    beside,
    named,
    note,
    number,
    rows_for_each,
    table,
)
from ftbdd.reports.markup import Content, Markup, tag
from ftbdd.reports.words import (
    measure_text,
    plural,
    short_text,
)

MOST_EVENTS = 10_000
"""For a whole page."""


def importance_section(report: Report, result: Result) -> Content:
    assert result.importance
    events = list(result.importance.values())[: rows_for_each(report, MOST_EVENTS)]
    total = plural(len(result.importance), "event")
    extent = (
        total
        if len(events) == len(result.importance)
        else f"The leading {len(events):,} of {total}"
    )
    meaning = (
        "With P the top's probability, p the event's, and P1 and P0 the top's when the event has "
        "and has not occurred: Birnbaum = P1 \u2212 P0, Fussell-Vesely = 1 \u2212 P0/P, diagnosis "
        "= p P1/P, risk achievement worth (RAW) = P1/P, risk reduction worth (RRW) = P/P0."
    )
    if result.kind == END_STATE:
        meaning = meaning.replace(
            "top's probability, p the event's,", "frequency, p the event's probability,"
        )
        meaning = meaning.replace("the top's when", "the frequency when")
    exact = "The measures are exact" + ", and before the rules" * result.has_rules
    exact += ", from means over the mission" * result.mean
    if union := result.importance.union_fussell_vesely:
        meaning += " The union's Fussell-Vesely is the share of the event's cut sets, as a union."
    return [
        tag("p", f"{extent}, the largest Fussell-Vesely first. {exact}."),
        beside(
            [importance_table(events, report.labels, union), note(meaning)],
            charts.importance_chart(events),
        ),
    ]


def importance_table(
    events: list[EventImportance],
    labels: Mapping[str, str],
    union: Mapping[str, float | None] | None,
) -> Markup:
    rows = (
        [
            tag("td", named(name, labels.get(name))),
            number(short_text(chance)),
            [number(measure_text(each), each if each == math.inf else None) for each in measures],
            number(measure_text(union[name])) if union else None,
        ]
        for name, chance, *measures in events
    )
    columns = (
        "Event",
        ">Probability",
        ">Birnbaum",
        ">Fussell-Vesely",
        ">Diagnosis",
        ">RAW",
        ">RRW",
        *[">Union F.-V."] * bool(union),
    )
    return table(columns, rows, "Filter by event")
