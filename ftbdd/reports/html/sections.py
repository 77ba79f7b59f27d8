"""The answer for one top in the HTML report, and the list of its sections."""

from collections.abc import Iterator
from typing import NamedTuple

from ftbdd.analysis.results import Report, Result
from ftbdd.reports.figures import further_figures, probability_title, sil_note
from ftbdd.reports.html.cut_sets import cut_sets_section
from ftbdd.reports.html.dependability import structure_section, time_section
from ftbdd.reports.html.importance import importance_section
from ftbdd.reports.html.page import alert, answer_text, card, exactness, named, number, share, table
from ftbdd.reports.html.sweep import cases_section, tornado_section
from ftbdd.reports.html.uncertainty import uncertainty_section
from ftbdd.reports.markup import Content, Markup, tag
from ftbdd.reports.output import Output
from ftbdd.reports.text.dependability import MEASURE_NAMES
from ftbdd.reports.words import (
    approximation,
    count_text,
    measure_text,
    plural,
    probability_text,
    scope_phrase,
    sets_title,
    short_text,
    unit_phrase,
)

_LEADING_MEASURES = {"mttf": "hours", "mtbf": "hours", "pfd_avg": "over the mission"}


class Section(NamedTuple):
    id: str
    title: str
    content: Content


def answer(report: Report, result: Result) -> Content:
    """What a reviewer reads first."""
    cards = []
    if result.lower is not None or (report.request.probability and not result.estimate):
        title = probability_title(result) + " with the data at their means" * bool(
            result.uncertainty
        )
        if result.reliability:
            title = f"{result.reliability.quantity.capitalize()} at the end of the mission"
        title += ", before rules" * result.has_rules
        figure = answer_text(result.probability, result.lower, result.upper)
        how = [exactness(result), f" by {result.method}" if result.exact and result.method else ""]
        cards.append(card(title, figure, how, "card answer"))
    for each in further_figures(result, 4):
        cards.append(card(each.title, each.text, each.remark, "card" if cards else "card answer"))
    if result.frequency is not None:
        source = f"{unit_phrase(result.frequency_unit)} from {result.initiator}".strip()
        cards.append(card("Frequency", short_text(result.frequency), source))
    if near := approximation(result):
        cards.append(card(near.title, near.text, near.how, "card wide"))
    if (sets := result.cut_sets) is not None:
        scope = "complete" if sets.complete else scope_phrase(sets)
        cards.append(card(sets_title(sets), count_text(sets.count), scope))
        if sets.count:
            order = min(sets.by_order)
            how_many = plural(sets.by_order[order], "set")
            remark = f"{how_many} of one event" if order == 1 else how_many
            cards.append(card("Lowest order" + " found" * (not sets.complete), str(order), remark))
    measures = result.reliability.measures if result.reliability else {}
    for key, unit in _LEADING_MEASURES.items():
        if (value := measures.get(key)) is not None:
            cards.append(card(MEASURE_NAMES[key][0], measure_text(value), unit))
    if sampled := result.uncertainty:
        low, high = (short_text(sampled.quantiles[each]) for each in (0.05, 0.95))
        cards.append(card("Mean of the samples", short_text(sampled.mean), f"90%: {low} to {high}"))
    cards.append(card("Mission time", mission_text(report)))
    return [tag("div", cards, class_="cards"), alerts(result)]


def alerts(result: Result) -> Iterator[Markup]:
    if (second := result.verification) and not second.agrees:
        other = f"{second.method} gives {probability_text(second.probability)}"
        yield alert("Do not use this result", other, is_grave=True)
    yield from (alert("Incomplete", each) for each in result.shortfalls)
    yield from (alert("Warning", each) for each in (*result.warnings, sil_note(result)) if each)


def phases_table(result: Result) -> Markup:
    rows = (
        [tag("td", named(phase, None)), share(fraction), number(short_text(value))]
        for phase, fraction, value in result.phases
    )
    quantity = result.phases[0]._fields[-1].capitalize()
    return table(("Phase", ">Share of the time", f">{quantity} in this phase"), rows)


def mission_text(report: Report) -> str:
    return f"{report.settings.time:,.10g} h"


def sections(report: Report, result: Result, output: Output) -> Iterator[Section]:
    if result.phases:
        yield Section("phases", "Phases", phases_table(result))
    if result.sweep:
        yield Section("sweep", "Sweep", cases_section(report, result))
    if result.tornado:
        yield Section("sweep", "Tornado", tornado_section(report, result))
    if result.reliability:
        yield Section("time", "Over time", time_section(result.reliability, mission_text(report)))
    if result.structure:
        yield Section("structure", "Structure", structure_section(result.structure, report.labels))
    if result.uncertainty:
        yield Section("uncertainty", "Uncertainty", uncertainty_section(result))
    if (sets := result.cut_sets) is not None:
        yield Section("sets", sets_title(sets), cut_sets_section(report, result, output))
    if result.importance:
        yield Section("importance", "Importance", importance_section(report, result))
