"""The sections of one top in the HTML report."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ftbdd.analysis.cut_set_list import CutSet, CutSets
from ftbdd.analysis.importance import EventImportance
from ftbdd.analysis.results import Report, Result
from ftbdd.reports.html import charts
from ftbdd.reports.html.page import (
    alert,
    answer_text,
    card,
    exactness,
    facts,
    named,
    note,
    number,
    share,
    table,
)
from ftbdd.reports.markup import Content, Markup, tag
from ftbdd.reports.output import Output, leading_count
from ftbdd.reports.words import (
    count_text,
    measure_text,
    plural,
    probability_text,
    scope_phrase,
    share_text,
    short_text,
)

MOST_CUT_SETS = 50_000
MOST_EVENTS = 10_000
"""For a whole page, shared among its tops. A browser slows down beyond that."""
_FEWEST_ROWS = 10
_MOST_EVENTS_OF_A_SET = 200


class Section(NamedTuple):
    id: str
    title: str
    content: Content


def answer(report: Report, result: Result) -> Content:
    """What a reviewer reads first."""
    cards = []
    if result.lower is not None or result.cut_sets is None:
        figure = answer_text(result.probability, result.lower, result.upper)
        how = [exactness(result), f" by {result.method}" if result.exact and result.method else ""]
        cards.append(card("Probability", figure, how, "card answer"))
    if result.frequency is not None:
        source = f"initiator {result.initiator}" if result.initiator else None
        cards.append(card("Frequency", frequency_text(result), source))
    if (sets := result.cut_sets) is not None:
        scope = "complete" if sets.complete else scope_phrase(sets)
        cards.append(card(f"{set_noun(sets).capitalize()}s", count_text(sets.count), scope))
        if sets.count:
            order = min(sets.by_order)
            how_many = plural(sets.by_order[order], "set")
            remark = f"{how_many} of one event" if order == 1 else how_many
            cards.append(card("Lowest order" + " listed" * (not sets.complete), str(order), remark))
    if result.reliability is None:
        cards.append(card("Mission time", f"{report.settings.time:,.10g} h"))
    return [tag("div", cards, class_="cards"), alerts(result)]


def alerts(result: Result) -> Iterator[Markup]:
    if (second := result.verification) and not second.agrees:
        other = f"{second.method} gives {probability_text(second.probability)}"
        yield alert("Do not use this result", other, is_grave=True)
    yield from (alert("Incomplete", each) for each in result.shortfalls)
    yield from (alert("Warning", each) for each in result.warnings)


def frequency_text(result: Result) -> str:
    if result.frequency is None:
        return ""
    return f"{short_text(result.frequency)} {result.frequency_unit or ''}".strip()


def set_noun(sets: CutSets) -> str:
    return f"minimal {sets.query.noun}"


def sections(report: Report, result: Result, output: Output) -> Iterator[Section]:
    if result.reliability:
        yield Section("time", "Over time", _over_time(result))
    if result.uncertainty:
        yield Section("uncertainty", "Uncertainty", _uncertainty(result))
    if result.cut_sets is not None:
        title = f"{set_noun(result.cut_sets).capitalize()}s"
        yield Section("cut-sets", title, _cut_sets(report, result, output))
    if result.importance:
        yield Section("importance", "Importance", _importance(report, result))


def _room(report: Report, rows: int) -> int:
    return max(_FEWEST_ROWS, rows // len(report.results))


def _cut_sets(report: Report, result: Result, output: Output) -> Content:
    sets = result.cut_sets
    assert sets is not None
    wanted = min(leading_count(report, result), _room(report, MOST_CUT_SETS))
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
        extent = f"{'All ' * (sets.count > 1)}{total}, the {which} first."
    sums: list[tuple[str, Content]] = []
    if sets.count and sets.rare_event is not None and sets.mcub is not None:
        sums.append(("Rare-event sum", f"{short_text(sets.rare_event)} (approximation)"))
        sums.append(("Min-cut upper bound", f"{short_text(sets.mcub)} (approximation)"))
    if sets.coverage is not None:
        sums.append(("These sets cover", f"{share_text(sets.coverage)} of the probability"))
    chart = charts.orders_chart(sets.by_order, set_noun(sets)) if sets.count else None
    return [
        tag("p", extent),
        [alert("Incomplete", each) for each in output.shortfalls[stops:]],
        [note(f"Note: {each}.") for each in sets.notes],
        _beside(cut_set_table(sets, listed, report.labels), [chart, facts(sums)]),
    ]


def cut_set_table(sets: CutSets, listed: list[CutSet], labels: Mapping[str, str]) -> Content:
    if not listed:
        return None
    total = sets.rare_event if sets.rare_event and sets.rare_event < math.inf else None
    rows, reached = [], 0.0
    for rank, (events, probability) in enumerate(listed, 1):
        row = [number(str(rank)), tag("td", _members(events, labels)), number(str(len(events)))]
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


def _members(events: tuple[str, ...], labels: Mapping[str, str]) -> Content:
    shown, rest = events[:_MOST_EVENTS_OF_A_SET], len(events) - _MOST_EVENTS_OF_A_SET
    more = f" and {rest:,} more" if rest > 0 else "" if events else "(the empty set)"
    if any(name in labels for name in shown):
        return [[tag("p", named(name, labels.get(name))) for name in shown], more]
    return [[[" · " * bool(index), named(name, None)] for index, name in enumerate(shown)], more]


def _importance(report: Report, result: Result) -> Content:
    assert result.importance
    events = list(result.importance.values())[: _room(report, MOST_EVENTS)]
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
    return [
        tag("p", f"{extent}, the largest Fussell-Vesely first. The measures are exact."),
        _beside(
            [importance_table(events, report.labels), note(meaning)],
            charts.importance_chart(events),
        ),
    ]


def importance_table(events: list[EventImportance], labels: Mapping[str, str]) -> Markup:
    rows = (
        [
            tag("td", named(name, labels.get(name))),
            number(short_text(chance)),
            [number(measure_text(each), each if each == math.inf else None) for each in measures],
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
    )
    return table(columns, rows, "Filter by event")


def _over_time(result: Result) -> Content:
    assert result.reliability
    return None


def _uncertainty(result: Result) -> Content:
    spread = result.uncertainty
    assert spread
    figures = [
        ("Mean", short_text(spread.mean)),
        ("Standard deviation", short_text(spread.std)),
        *(
            (f"{100 * part:g}% quantile", short_text(each))
            for part, each in spread.quantiles.items()
        ),
        ("Samples", f"{spread.samples:,}, seed {spread.seed}"),
    ]
    estimates = note("These figures are estimates from samples; each sample is computed exactly.")
    return tag(
        "div", charts.histogram_chart(spread), tag("div", facts(figures), estimates), class_="pair"
    )


def _beside(main: Content, aside: Content) -> Markup:
    return tag("div", tag("div", main), tag("div", aside, class_="aside"), class_="beside")
