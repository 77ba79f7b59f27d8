"""The tables of a plant's result, for the report and for a notebook."""

from collections.abc import Mapping, Sequence

from ftbdd.analysis.cut_sets.listing import CutSet
from ftbdd.analysis.results import Result
from ftbdd.reports.html.cut_sets import members_cell
from ftbdd.reports.html.page import exactness, long_table, named, note, number, share, table
from ftbdd.reports.markup import Content, Markup, tag
from ftbdd.reports.words import (
    approximation,
    frequency_phrase,
    measure_text,
    short_text,
    unit_phrase,
)


def _frequency(frequency: float | None, lower: float | None, upper: float | None) -> Markup:
    return number(frequency_phrase(frequency, lower, upper), upper)


def _heading(result: Result) -> str:
    return f">Frequency {unit_phrase(result.frequency_unit)}".rstrip()


def end_states(results: Sequence[Result], has_links: bool) -> Content:
    others = list(map(approximation, results))
    titles = [f">{each.title} (approximate)" for each in others if each][:1]
    rows = [
        [
            tag(
                "td", named(tag("a", e.top, href=f"#top-{index}") if has_links else e.top, e.label)
            ),
            _frequency(e.frequency, e.lower, e.upper),
            tag("td", exactness(e)),
            [number(near.text, near.value) if near else number("")] * len(titles),
        ]
        for index, (e, near) in enumerate(zip(results, others, strict=True), 1)
    ]
    columns = ["End state", _heading(results[0]), "Status", *titles]
    return table(columns, rows, "Filter by name" if len(rows) > 10 else None)


def initiators(result: Result, labels: Mapping[str, str]) -> Content:
    rows = [
        [
            tag("td", named(name, labels.get(name))),
            *(_frequency(frequency, *bounds), share(part)),
            *(number(measure_text(given)), number(measure_text(rrw), rrw)),
        ]
        for name, frequency, part, given, rrw, *bounds in result.initiators
    ]
    columns = "Initiator", _heading(result), ">Share", ">Conditional probability", ">RRW"
    return tag("div", long_table(columns, rows, "Filter by name"), class_="ranking")


def sequences(result: Result) -> Content:
    has_sets = any(each.count is not None for each in result.sequences)
    rows = [
        [
            *(tag("td", named(initiator, None)), tag("td", named(name, None))),
            *(_frequency(frequency, *bounds), share(part), number(measure_text(given))),
            [number(measure_text(conventional)), number("-" if count is None else f"{count:,}")]
            * has_sets,
        ]
        for initiator, name, frequency, part, given, *bounds, count, conventional in (
            result.sequences
        )
    ]
    columns = ["Initiator", "Sequence", _heading(result), ">Share", ">Conditional probability"]
    columns += [">Conventional (approximate)", ">Cut sets"] * has_sets
    return tag("div", long_table(columns, rows, "Filter by name"), class_="ranking")


def cut_sets(listed: Sequence[CutSet], labels: Mapping[str, str]) -> Content:
    """Each set's first member is its initiator."""
    rows = [
        [
            *(number(str(rank)), tag("td", named(members[0], None))),
            tag("td", members_cell(members[1:], labels) if members[1:] else "(nothing more)"),
            number(short_text(frequency or 0)),
        ]
        for rank, (members, frequency) in enumerate(listed, 1)
    ]
    whole = table((">#", "Initiator", "Events", ">Frequency"), rows, "Filter by event")
    return tag("div", whole, class_="ranking") if rows else None


def groups(result: Result) -> Content:
    rows = (
        [
            tag("td", named(name, None)),
            number(f"{size:,}"),
            [number(measure_text(e), e) for e in rest],
        ]
        for name, size, *rest in result.groups
    )
    columns = "Group", ">Events", ">Birnbaum", ">Fussell-Vesely", ">RAW", ">RRW"
    return [table(columns, rows, "Filter by name"), note("All of a group's events, against none.")]
