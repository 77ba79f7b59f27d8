"""The uncertainty section of the text report."""

from ftbdd.analysis.results import Report, Result, Uncertainty
from ftbdd.reports.text.columns import aligned
from ftbdd.reports.words import count_text, short_text, unit_phrase

_BAR_WIDTH = 40
_SHOWN = (0.05, 0.5, 0.95)
SAMPLING_NAMES = {"lhs": "Latin hypercube", "random": "independent"}


def uncertainty_lines(report: Report, result: Result) -> list[str]:
    sampled = result.uncertainty or result.frequency_uncertainty
    if sampled is None:
        return []
    rows = [statistics_header()]
    rows += [statistics_row(sampled, "probability")] if result.uncertainty else []
    if result.frequency_uncertainty:
        name = f"frequency {unit_phrase(result.frequency_unit)}".strip()
        rows.append(statistics_row(result.frequency_uncertainty, name))
    title = (
        f"Uncertainty, estimated from {count_text(sampled.samples)} samples "
        f"({SAMPLING_NAMES[sampled.sampling]}, seed {sampled.seed})"
    )
    histogram = _histogram(sampled, "probability" if result.uncertainty else "frequency")
    return ["", title, *aligned(rows, "<" + ">" * (len(rows[0]) - 1)), *histogram]


def statistics_header() -> tuple[str, ...]:
    return "", "mean", "std. dev.", *(f"{level:.0%}" for level in _SHOWN)


def statistics_row(sampled: Uncertainty, name: str) -> tuple[str, ...]:
    figures = sampled.mean, sampled.std, *(sampled.quantiles[level] for level in _SHOWN)
    return name, *map(short_text, figures)


def _histogram(sampled: Uncertainty, quantity: str) -> list[str]:
    if len(sampled.counts) < 2:
        return []
    tallest = max(sampled.counts)
    rows = [
        (short_text(low), short_text(high), count_text(n), "#" * round(_BAR_WIDTH * n / tallest))
        for low, high, n in zip(sampled.edges, sampled.edges[1:], sampled.counts, strict=False)
    ]
    return ["", *aligned([(quantity, "up to", "samples", ""), *rows], ">>><")]
