"""The HTML report of `risk`. It opens with the plant's frequency and its contributors."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ftbdd.analysis.results import Report, Result
from ftbdd.analysis.risk.sets import PlantCutSets
from ftbdd.reports.html import risk_tables
from ftbdd.reports.html.cut_sets import MOST_CUT_SETS, set_noun
from ftbdd.reports.html.event_trees import event_trees
from ftbdd.reports.html.importance import importance_section
from ftbdd.reports.html.page import (
    alert,
    card,
    deferred,
    exactness,
    facts,
    named,
    note,
    pair,
    rows_for_each,
)
from ftbdd.reports.html.report import files_phrase, write_page
from ftbdd.reports.html.sections import Section, alerts, phases_table
from ftbdd.reports.html.uncertainty import uncertainty_section
from ftbdd.reports.markup import Content, Markup, tag
from ftbdd.reports.output import Output, leading_count
from ftbdd.reports.words import (
    approximation,
    count_text,
    frequency_phrase,
    listed_coverage_phrase,
    plural,
    scope_phrase,
    sets_title,
    share_text,
    short_text,
    unit_phrase,
)

_BARS = 10


def write(report: Report, output: Output) -> None:
    results, files = report.results, files_phrase(report)
    if len(results) == 1:
        heading = results[0].top, " · ".join(filter(None, (results[0].label, files)))
        first, parts = _answer(results[0]), list(_sections(report, results[0], output))
    else:
        heading = files or "Plant risk", plural(len(results), "end state")
        first = [risk_tables.end_states(results, True), _short_of(results)]
        details = [_details(report, each, index, output) for index, each in enumerate(results, 1)]
        parts = [Section("details", "Details", details)]
    write_page(report, heading, first, [*parts, _event_trees(report, output)], output)


def _short_of(results: Sequence[Result]) -> Content:
    short = sum(bool(each.shortfalls) for each in results)
    return alert("Incomplete", f"{plural(short, 'end state')}: see the details") if short else None


def _details(report: Report, result: Result, index: int, output: Output) -> Markup:
    figure = frequency_phrase(result.frequency, result.lower, result.upper)
    summary = tag(
        "summary", named(tag("b", result.top), result.label), tag("span", figure, class_="figure")
    )
    content = [
        _answer(result),
        [[tag("h2", e.title), e.content] for e in _sections(report, result, output)],
    ]
    is_open = index == 1
    body = content if is_open else deferred(content)
    return tag(
        "details", summary, body, class_="top", id=f"top-{index}", open="" if is_open else None
    )


def _answer(result: Result) -> Content:
    unit, sets = unit_phrase(result.frequency_unit), result.cut_sets
    assert sets
    figure = frequency_phrase(result.frequency, result.lower, result.upper)
    cards = [
        card(
            "Frequency",
            figure if result.upper is None else f"{figure} {unit}",
            exactness(result),
            "card answer",
        )
    ]
    if near := approximation(result):
        cards.append(card(near.title, near.text, near.how, "card wide"))
    if sampled := result.frequency_uncertainty:
        low, high = (short_text(sampled.quantiles[each]) for each in (0.05, 0.95))
        cards.append(card("Mean of the samples", short_text(sampled.mean), f"90%: {low} to {high}"))
    cards += [
        card("Initiators", f"{len(result.initiators):,}"),
        card("Sequences", f"{len(result.sequences):,}"),
        card(
            sets_title(sets),
            count_text(sets.count),
            "complete" if sets.complete else scope_phrase(sets),
            "card wide",
        ),
    ]
    initiators = [(each.initiator, each.share) for each in result.initiators]
    events = [(name, each.fussell_vesely) for name, each in (result.importance or {}).items()]
    of_what = "frequency" if result.exact else "upper bound"
    charts = pair(
        _bars(f"Initiators, by their share of the {of_what}", initiators, True),
        _bars("Events, by Fussell-Vesely", events, False),
    )
    return [tag("div", cards, class_="cards"), alerts(result), charts]


def _bars(title: str, shares: Sequence[tuple[str, float | None]], adds_up: bool) -> Content:
    positive = [(name, share) for name, share in shares if share and share > 0]
    shown, rest = positive[:_BARS], positive[_BARS:]
    if adds_up and rest:
        shown.append((f"{len(rest):,} others", sum(share for _, share in rest)))
    longest = max((share for _, share in shown), default=0)
    rows = (
        tag(
            "div",
            tag("span", name, class_="name"),
            tag("span", tag("i", style=f"--w:{share / longest:.1%}")),
            tag("span", share_text(share), class_="n"),
            class_="rest" if position == _BARS else None,
        )
        for position, (name, share) in enumerate(shown)
    )
    return [tag("h3", title), tag("div", rows, class_="bars")] if shown else None


def _sections(report: Report, result: Result, output: Output) -> Iterator[Section]:
    if result.phases:
        yield Section("phases", "Phases", phases_table(result))
    yield Section("initiators", "Initiators", risk_tables.initiators(result, report.labels))
    yield Section("sequences", "Sequences", risk_tables.sequences(result))
    yield Section("sets", "Cut sets", _cut_sets(report, result, output))
    if result.importance:
        yield Section("importance", "Importance", importance_section(report, result))
    if result.groups:
        yield Section("groups", "Groups", risk_tables.groups(result))
    if result.frequency_uncertainty:
        yield Section("uncertainty", "Uncertainty", uncertainty_section(result))


def _cut_sets(report: Report, result: Result, output: Output) -> Content:
    sets = result.cut_sets
    assert isinstance(sets, PlantCutSets)
    wanted = min(leading_count(report, result), rows_for_each(report, MOST_CUT_SETS))
    stops = len(output.shortfalls)
    listed = list(output.sets(replace(result, listed=wanted)))
    total = plural(sets.count, set_noun(sets)) + f" ({scope_phrase(sets)})" * (not sets.complete)
    extent = f"The {count_text(len(listed))} most frequent of " * (0 < len(listed) < sets.count)
    sums = ("Rare-event sum", sets.rare_event), ("Min-cut upper bound", sets.mcub)
    return [
        tag("p", f"{extent}{total}. ", listed_coverage_phrase(sets, len(listed))),
        [alert("Incomplete", each) for each in output.shortfalls[stops:]],
        [note(f"Note: {each}.") for each in sets.notes],
        risk_tables.cut_sets(listed, report.labels),
        facts((name, f"{short_text(value)} (approximation)") for name, value in sums if value),
    ]


def _event_trees(report: Report, output: Output) -> Section:
    rows = {
        (e.initiator, e.sequence): e.probability for one in report.results for e in one.sequences
    }
    models = (each.definitions for each in (report.source, *report.other_sources))
    counts = Counter(key for each in models for key in each.sequences)
    keys = {f"{initiator}:{sequence}": value for (initiator, sequence), value in rows.items()}
    known = {key: value for key, value in keys.items() if value is not None and counts[key] == 1}
    starts = dict.fromkeys(e.initiator for one in report.results for e in one.initiators)
    stressed = keys if len(report.results) == 1 and len(keys) < len(counts) else {}
    meaning = note(f"The sequences of {report.results[0].top} are shaded.") if stressed else None
    trees = event_trees(report, known, starts, stressed, output)
    return Section("event-trees", "Event trees", [meaning, trees])
