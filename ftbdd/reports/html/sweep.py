"""A sweep in the HTML report: its curves, or its tornado chart."""

import math
from collections.abc import Callable, Sequence

from ftbdd.analysis.results import Report, Result, Total
from ftbdd.analysis.settings import SweepQuery
from ftbdd.reports.drawing.lettering import text_width, wrapped
from ftbdd.reports.html.page import LONGEST_TABLE, long_table, named, note, number
from ftbdd.reports.html.plot import Axis, Plot, linear_axis, log_axis
from ftbdd.reports.markup import Content, Markup, empty, tag
from ftbdd.reports.sweep import curves, figure_of, titled, value_text
from ftbdd.reports.words import headline_text, measure_text, short_text, unit_phrase

_COLOURS = ("#1f4e8c", "#c2571a", "#2c7243", "#8a3ea3", "#96700f", "#1a8a99", "#b3261e", "#56657a")
_WIDTH, _BARS, _ROW = 720, 20, 22
_RANGE_FOR_LOGARITHMS = 50


def cases_section(report: Report, holder: Result | Total, most: int = LONGEST_TABLE) -> Content:
    points, is_rate = holder.sweep, holder.frequency is not None
    base = holder.frequency if is_rate else holder.probability
    what = f"frequency {unit_phrase(holder.frequency_unit)}".strip() if is_rate else "probability"
    what = ("mean " * report.settings.mean + what).capitalize()
    rows = [
        [
            [number(value_text(value)) for value in each.values.values()],
            number(headline_text(figure_of(each))),
            number(measure_text(figure_of(each) / base if base else None)),
        ]
        for each in points
    ]
    names = (titled(report, name) for name in points[0].values)
    columns = [f">{name}" for name in (*names, what, "Ratio to the model")]
    return [
        tag("div", _lines(report, holder, what), class_="plot"),
        long_table(columns, rows, "", most),
    ]


def _lines(report: Report, holder: Result | Total, what: str) -> Markup:
    name, found = curves(holder.sweep)
    shown = dict(list(found.items())[: len(_COLOURS)])
    xs, ys = zip(*(point for line in shown.values() for point in line), strict=True)
    (across, along), (up, upward) = _axis(titled(report, name), xs, False), _axis(what, ys, True)
    if isinstance(holder.sweep[0].values[name], bool):
        across = Axis(name, -0.2, 1.2, {0: "false", 1: "true"})
    room = min(260, 40 + round(max(map(text_width, shown)))) * any(shown)
    plot = Plot(across, up, _WIDTH, 320, right=22 + room)
    for position, (colour, (title, line)) in enumerate(zip(_COLOURS, shown.items(), strict=False)):
        places = dict.fromkeys((plot.x(along(x)), plot.y(upward(y))) for x, y in line)
        path = " ".join(f"{x},{y}" for x, y in places)
        plot.marks.append(
            empty("polyline", points=path, fill="none", stroke=colour, stroke_width=2)
        )
        if len(places) <= 40:
            plot.marks += [empty("circle", cx=x, cy=y, r=3, fill=colour) for x, y in places]
        if title:
            x, y = _WIDTH - room, 24 + 34 * position
            plot.marks.append(empty("path", d=f"M{x} {y - 4}h18", stroke=colour, stroke_width=3))
            for row, words in enumerate(wrapped(title, room - 26, 2)):
                plot.text(words, x + 24, y + 13 * row, "start")
    more = f" The first {len(shown)} of {len(found):,} curves." * (len(found) > len(shown))
    return plot.figure(f"{what} against {name}, joined by lines.{more}")


def _axis(title: str, values: Sequence[float], from_0: bool) -> tuple[Axis, Callable[..., float]]:
    low, high = min(values), max(values)
    if low > 0 and high > _RANGE_FOR_LOGARITHMS * low:
        return log_axis(title, math.log10(low), math.log10(high)), math.log10
    return linear_axis(title, 0 if from_0 else low, high), float


def tornado_section(report: Report, result: Result, most: int = LONGEST_TABLE) -> Content:
    query = report.request.details
    assert isinstance(query, SweepQuery)
    rows = [
        [
            *(
                tag("td", named(titled(report, name), report.labels.get(name))),
                tag("td", kind, class_="label"),
            ),
            [number(short_text(each)) for each in figures],
        ]
        for name, kind, *figures in result.tornado
    ]
    columns = "Name", "Kind", ">Value", ">Low", ">High", ">Top at low", ">Top at high"
    how = f"Each value alone is divided and multiplied by {query.factor:g}, within its range."
    chart = tag("div", _bars(result), class_="plot")
    return [chart, note(how), long_table(columns, rows, "Filter by name", most)]


def _bars(result: Result) -> Markup:
    shown, base = result.tornado[:_BARS], result.probability or 0.0
    ends = [base, *(x for each in shown for x in (each.probability_low, each.probability_high))]
    title = "Mean probability" if result.mean else "Probability"
    room = 14 + min(280, round(max(text_width(each.name) for each in shown)))
    across, up = linear_axis(title, min(ends), max(ends)), Axis("", 0, len(shown), {})
    plot = Plot(across, up, _WIDTH, 54 + _ROW * len(shown), left=max(room, 30), right=30)
    for position, each in enumerate(shown):
        y = plot.y(len(shown) - position) + 3
        plot.text("".join(wrapped(each.name, 282, 1)), plot.x(across.low) - 6, y + 12, "end")
        for colour, end in zip(
            _COLOURS, (each.probability_low, each.probability_high), strict=False
        ):
            left, right = sorted((plot.x(base), plot.x(end)))
            size = {"width": round(right - left, 1), "height": _ROW - 6}
            plot.marks.append(empty("rect", x=left, y=y, fill=colour, **size))
    plot.marks.append(
        empty("path", class_="axis", d=f"M{plot.x(base)} {plot.y(0)}V{plot.y(up.high)}")
    )
    widest = f"The {len(shown)} widest swings. " * (len(shown) < len(result.tornado))
    return plot.figure(
        f"{widest}Blue is the low value, orange the high one, and the line the model."
    )
