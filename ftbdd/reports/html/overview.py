"""The table that leads a report of several tops."""

from collections.abc import Mapping

from ftbdd.analysis.results import Report, Result
from ftbdd.reports.html.page import (
    alert,
    answer_text,
    badge,
    card,
    exactness,
    named,
    number,
    table,
)
from ftbdd.reports.html.sections import Section, frequency_text
from ftbdd.reports.markup import Content, tag
from ftbdd.reports.words import count_text, plural


def overview(report: Report, sheets: Mapping[str, int]) -> tuple[list[Section], Content]:
    """The tables of the results, and what comes before them."""
    numbered = list(enumerate(report.results, 1))
    groups = {
        "Sequences": [each for each in numbered if each[1].kind == "sequence"],
        "Tops": [each for each in numbered if each[1].kind != "sequence"],
    }
    tables = [
        Section(title.lower(), title, results_table(results, sheets))
        for title, results in groups.items()
        if results
    ]
    return tables, _lead(report)


def _lead(report: Report) -> Content:
    results = report.results
    exact = sum(each.exact for each in results)
    cards = []
    if known := [each for each in results if each.upper is not None]:
        first = max(known, key=lambda each: each.upper or 0)
        figure = answer_text(first.probability, first.lower, first.upper)
        remark = [exactness(first), " ", first.top]
        cards.append(card("Highest probability", figure, remark, "card answer"))
    cards.append(card("Exact probabilities", f"{exact:,} of {len(results):,}"))
    cards.append(card("Mission time", f"{report.settings.time:,.10g} h"))
    wrong = sum(bool(each.verification and not each.verification.agrees) for each in results)
    short = sum(bool(each.shortfalls) for each in results)
    return [
        tag("div", cards, class_="cards"),
        alert("Verification disagrees", plural(wrong, "result"), True) if wrong else None,
        alert("Incomplete", f"{plural(short, 'result')}, marked below") if short else None,
    ]


def results_table(results: list[tuple[int, Result]], sheets: Mapping[str, int] | None) -> Content:
    """Without `sheets` the table stands alone, and has no links. An empty column is left out."""
    rows = [_row(index, result, sheets) for index, result in results]
    titles = ("Name", ">Probability", "Status", ">Frequency", ">Cut sets", ">Path sets", ">Sheet")
    columns = [title for title in titles if any(title in row for row in rows)]
    cells = ([row.get(column) or tag("td") for column in columns] for row in rows)
    return table(columns, cells, "Filter by name")


def _row(index: int, result: Result, sheets: Mapping[str, int] | None) -> dict[str, Content]:
    name = result.top if sheets is None else tag("a", result.top, href=f"#top-{index}")
    row: dict[str, Content] = {"Name": tag("td", named(name, result.label))}
    if result.upper is not None:
        figure = answer_text(result.probability, result.lower, result.upper)
        row[">Probability"] = number(figure, result.upper)
    short = [" ", badge("Incomplete", "partial")] if result.shortfalls else None
    row["Status"] = tag("td", exactness(result), short)
    if result.frequency is not None:
        row[">Frequency"] = number(frequency_text(result), result.frequency)
    if (sets := result.cut_sets) is not None:
        text = count_text(sets.count) + " (truncated)" * (not sets.complete)
        row[f">{sets.query.noun.capitalize()}s"] = number(text, min(sets.count, 10**300))
    if sheet := (sheets or {}).get(result.top):
        row[">Sheet"] = tag("td", tag("a", str(sheet), href=f"#sheet-{sheet}"), class_="n")
    return row
