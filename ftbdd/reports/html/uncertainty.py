"""The uncertainty of one top in the HTML report."""

from ftbdd.analysis.results import Result, Uncertainty
from ftbdd.reports.html import charts
from ftbdd.reports.html.page import note, number, pair, table
from ftbdd.reports.markup import Content, Markup, tag
from ftbdd.reports.text.uncertainty import SAMPLING_NAMES
from ftbdd.reports.words import plural, short_text, unit_phrase


def uncertainty_section(result: Result) -> Content:
    sampled = result.uncertainty or result.frequency_uncertainty
    assert sampled
    columns = {">Probability": statistics(sampled)} if result.uncertainty else {}
    if result.frequency_uncertainty:
        title = f">Frequency {unit_phrase(result.frequency_unit)}".strip()
        columns[title] = statistics(result.frequency_uncertainty)
    rows = (
        [tag("td", name), [number(short_text(each[name])) for each in columns.values()]]
        for name in statistics(sampled)
    )
    chart = charts.histogram_chart(sampled, "Probability" if result.uncertainty else "Frequency")
    return pair(chart, [table(("", *columns), rows), estimated(sampled)])


def distribution(sampled: Uncertainty) -> Content:
    rows = ([tag("td", name), number(short_text(x))] for name, x in statistics(sampled).items())
    return [
        charts.histogram_chart(sampled, "Value"),
        table(("", ">Value"), rows),
        estimated(sampled),
    ]


def statistics(sampled: Uncertainty) -> dict[str, float]:
    quantiles = {f"{level:.0%} quantile": each for level, each in sampled.quantiles.items()}
    return {"Mean": sampled.mean, "Standard deviation": sampled.std, **quantiles}


def estimated(sampled: Uncertainty) -> Markup:
    how = f"{SAMPLING_NAMES[sampled.sampling]}, seed {sampled.seed}"
    return note(f"Estimates from {plural(sampled.samples, 'sample')} ({how}).")
