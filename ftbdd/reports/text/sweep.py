"""A sweep in the text report."""

from ftbdd.analysis.results import Report, Result, Total
from ftbdd.analysis.settings import SweepQuery
from ftbdd.reports.sweep import figure_of, titled, value_text
from ftbdd.reports.text.columns import aligned
from ftbdd.reports.words import frequency_text, measure_text, plural, probability_text, short_text

_BAR, _LEADING = 24, 25


def sweep_lines(report: Report, result: Result) -> list[str]:
    if result.sweep:
        return ["", f"Sweep of {plural(len(result.sweep), 'case')}", *case_lines(report, result)]
    return _tornado(report, result) if result.tornado else []


def case_lines(report: Report, holder: Result | Total) -> list[str]:
    """A ratio is to the model as it stands."""
    points = holder.sweep
    base = holder.probability if holder.frequency is None else holder.frequency
    longest = max(map(figure_of, points)) or 1
    rows = [
        (
            *map(value_text, each.values.values()),
            "" if each.probability is None else probability_text(each.probability),
            frequency_text(each.frequency, holder.frequency_unit),
            measure_text(figure_of(each) / base if base else None),
            "#" * round(_BAR * figure_of(each) / longest),
        )
        for each in points
    ]
    chance = ("mean " * report.settings.mean + "probability") * bool(rows[0][-4])
    names = (titled(report, name) for name in points[0].values)
    header = (*names, chance, "frequency" * bool(rows[0][-3]), "ratio", "")
    return aligned([header, *rows], ">" * (len(header) - 1) + "<")


def _tornado(report: Report, result: Result) -> list[str]:
    query, base, shown = report.request.details, result.probability, result.tornado[:_LEADING]
    assert isinstance(query, SweepQuery)
    assert base is not None
    ends = [sorted((each.probability_low, each.probability_high, base)) for each in shown]
    scale = _BAR / ((max(e[-1] for e in ends) - min(e[0] for e in ends)) or 1)
    sides = [(round((base - low) * scale), round((high - base) * scale)) for low, _, high in ends]
    rows = [
        (
            *(titled(report, each.name), short_text(each.low), short_text(each.high)),
            *(short_text(each.probability_low), short_text(each.probability_high)),
            ("#" * left).rjust(max(side for side, _ in sides)) + "|" + "#" * right,
        )
        for each, (left, right) in zip(shown, sides, strict=True)
    ]
    title = f"Tornado: each value divided and multiplied by {query.factor:g}, within its range"
    more = len(result.tornado) - len(shown)
    header = "event or parameter", "low", "high", "top at low", "top at high", ""
    return [
        *("", title, *aligned([header, *rows], "<>>>><")),
        *[f"  And {more:,} more, which the other formats show."] * bool(more),
    ]
