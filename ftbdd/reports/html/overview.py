"""The table that leads a report of several tops."""

from collections.abc import Mapping, Sequence

from ftbdd.analysis.results import Report, Result, Total
from ftbdd.reports.figures import SIL_NOTE, further_figures, probability_title, sil_note
from ftbdd.reports.html.page import (
    alert,
    answer_text,
    badge,
    card,
    exactness,
    named,
    note,
    number,
    table,
)
from ftbdd.reports.html.sections import Section, mission_text
from ftbdd.reports.html.sweep import cases_section
from ftbdd.reports.html.uncertainty import estimated
from ftbdd.reports.markup import Content, tag
from ftbdd.reports.text.totals import rounded_total, total_title
from ftbdd.reports.words import (
    approximation,
    count_text,
    headline_text,
    plural,
    sets_title,
    short_text,
    unit_phrase,
)

_END_STATE_CARDS = 3
_COLUMNS = ("Name", "Initiator", ">Sequences", ">Probability", ">Frequency", ">Mean", ">5%", ">95%")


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
    if report.totals:
        tables.insert(1, Section("totals", "Totals", totals_table(report.totals)))
    if swept := [each for each in report.totals if each.sweep]:
        cases = [[tag("h3", total_title(each)), cases_section(report, each)] for each in swept]
        tables.insert(2, Section("sweep", "Sweep of the totals", cases))
    return tables, _lead(report)


def _lead(report: Report) -> Content:
    results = report.results
    exact = sum(each.exact for each in results)
    cards = []
    if known := [each for each in results if each.upper is not None]:
        # A sequence is not ranked: the likeliest is mostly the one in which all goes well.
        if ranked := [each for each in known if each.kind != "sequence"] * (not report.totals):
            first = max(ranked, key=lambda each: each.upper or 0)
            figure = answer_text(first.probability, first.lower, first.upper)
            remark = [exactness(first), " ", first.top]
            cards.append(
                card(f"Highest {probability_title(first).lower()}", figure, remark, "card answer")
            )
        is_whole = exact == len(results)
        mark = badge("All exact", "good") if is_whole else badge("Not all exact", "partial")
        style = "card" if ranked else "card answer"
        cards.append(card("Exact probabilities", f"{exact:,} of {len(results):,}", mark, style))
    for total in [each for each in report.totals if each.kind == "end state"][:_END_STATE_CARDS]:
        if (value := total.probability if total.frequency is None else total.frequency) is not None:
            unit = "probability" if total.frequency is None else unit_phrase(total.frequency_unit)
            cards.append(card(total.name, short_text(value), unit))
    if sequences := sum(each.kind == "sequence" for each in results):
        cards.append(card("Sequences", f"{sequences:,}"))
    cards.append(card("Mission time", mission_text(report)))
    wrong = sum(bool(each.verification and not each.verification.agrees) for each in results)
    short = sum(bool(each.shortfalls) for each in results)
    return [
        tag("div", cards, class_="cards"),
        alert("Verification disagrees", plural(wrong, "result"), True) if wrong else None,
        alert("Incomplete", f"{plural(short, 'result')}, marked below") if short else None,
    ]


def results_table(results: list[tuple[int, Result]], sheets: Mapping[str, int] | None) -> Content:
    """Without `sheets` the table stands alone, and has no links."""
    rows = [_row(index, result, sheets) for index, result in results]
    return _table(rows, [result for _, result in results])


def totals_table(totals: Sequence[Total]) -> Content:
    rows = []
    for total in totals:
        row: dict[str, Content] = {"Name": tag("td", named(total_title(total), total.label))}
        row[">Sequences"] = number(str(total.sequences))
        if total.probability is not None:
            row[">Probability"] = number(headline_text(rounded_total(total.probability)))
        if total.conventional is not None:
            row[">Conventional (approximate)"] = number(short_text(total.conventional))
        rows.append(row | _frequency_and_spread(total))
    blank = any(each.probability is None for each in totals)
    why = "A sum needs exact values. Over several initiators only frequencies in one unit add up."
    return [_table(rows, totals), note(why) if blank else None]


def _table(rows: list[dict[str, Content]], shown: Sequence[Result | Total]) -> Content:
    """A column without any cell is left out."""
    titles = dict.fromkeys([*_COLUMNS, *(title for row in rows for title in row)])
    columns = [title for title in titles if any(title in row for row in rows)]
    cells = ([row.get(column) or tag("td") for column in columns] for row in rows)
    samples = [sampled for each in shown if (sampled := each.uncertainty)]
    what = note("The mean and quantiles are of the frequency where there is one.")
    notes = [estimated(samples[0]), what if ">Frequency" in columns else None] if samples else None
    results = [each for each in shown if isinstance(each, Result)]
    means = [note("The probabilities are means over the mission.")] * any(e.mean for e in results)
    bands = [note(f"Warning: {SIL_NOTE}.")] * any(map(sil_note, results))
    return [table(columns, cells, "Filter by name"), notes, means, bands]


def _frequency_and_spread(shown: Result | Total) -> dict[str, Content]:
    row: dict[str, Content] = {}
    if shown.frequency is not None:
        text = f"{short_text(shown.frequency)} {unit_phrase(shown.frequency_unit)}".strip()
        row[">Frequency"] = number(text, shown.frequency)
    if sampled := shown.frequency_uncertainty or shown.uncertainty:
        figures = sampled.mean, sampled.quantiles[0.05], sampled.quantiles[0.95]
        row |= zip((">Mean", ">5%", ">95%"), (number(short_text(x)) for x in figures), strict=True)
    return row


def _row(index: int, result: Result, sheets: Mapping[str, int] | None) -> dict[str, Content]:
    name = result.top if sheets is None else tag("a", result.top, href=f"#top-{index}")
    row = {"Name": tag("td", named(name, result.label)), **_frequency_and_spread(result)}
    if result.initiator:
        row["Initiator"] = tag("td", result.initiator, class_="label")
    if result.upper is not None:
        figure = answer_text(result.probability, result.lower, result.upper)
        row[">Probability"] = number(figure, result.upper)
    for each in further_figures(result, 4):
        row[f">{each.title}"] = number(each.text, each.value)
    if (sets := result.cut_sets) is not None:
        text = count_text(sets.count) + " (truncated)" * (not sets.complete)
        row[f">{sets_title(sets)}"] = number(text, min(sets.count, 10**300))
    if near := approximation(result):
        row[f">{near.title} (approximate)"] = number(near.text, near.value)
    short = [" ", badge("Incomplete", "partial")] if result.shortfalls else None
    row["Status"] = tag("td", exactness(result), short)
    if sheet := (sheets or {}).get(result.key or result.top):
        row[">Sheet"] = tag("td", tag("a", str(sheet), href=f"#sheet-{sheet}"), class_="n")
    return row
