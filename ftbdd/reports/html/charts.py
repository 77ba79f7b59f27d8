"""The charts of the HTML report."""

import math
from collections.abc import Iterable, Mapping, Sequence

from ftbdd.analysis.importance.measures import EventImportance
from ftbdd.analysis.results import Uncertainty
from ftbdd.reports.drawing.lettering import text_width, wrapped
from ftbdd.reports.html.plot import Axis, Plot, linear_axis, log_axis
from ftbdd.reports.markup import Markup, empty, tag
from ftbdd.reports.words import count_text, measure_text, plural, short_text

_CUSTOMARY_FUSSELL_VESELY = 0.005
_CUSTOMARY_RAW = 2
_LOWEST_DECADE = -6
_NAMED_POINTS = 8
_WIDE = 580


def orders_chart(by_order: Mapping[int, int], noun: str) -> Markup:
    first, last, most = min(by_order), max(by_order), max(by_order.values())
    is_log = most > 100 * min(by_order.values()) or most > 10**9
    if is_log:
        up = log_axis("Number (logarithmic)", 0, math.log10(most) + 0.2)
        up = up._replace(low=-0.04 * up.high)  # A count of 1 keeps a bar.
    else:
        up = linear_axis("Number", 0, most * 1.05, finest=1)
    step = math.ceil((last - first + 1) / 12)
    ticks: dict[float, str] = {order: str(order) for order in range(first, last + 1, step)}
    plot = Plot(Axis("Order", first - 0.7, last + 0.7, ticks), up, height=220)
    room = plot.x(first + 0.5) - plot.x(first - 0.5)
    has_figures = text_width(count_text(most)) <= room + 4
    for order, count in by_order.items():
        height = math.log10(count) if is_log else count
        plot.bar(order - 0.36, order + 0.36, height, f"order {order}: {count_text(count)}")
        if has_figures:
            plot.text(count_text(count), plot.x(order), plot.y(height) - 4)
    return plot.figure(f"The number of {noun}s of each order.")


def importance_chart(events: Sequence[EventImportance]) -> Markup | None:
    points = [
        (math.log10(each.fussell_vesely), math.log10(each.raw or 1), each)
        for each in events
        if each.fussell_vesely and each.fussell_vesely > 0 and 1 <= (each.raw or 0) < math.inf
    ]
    if not points:
        return None
    leftmost = min(x for x, _, _ in points)
    across = log_axis("Fussell-Vesely", min(max(leftmost, _LOWEST_DECADE), -3), 0)
    up = log_axis("Risk achievement worth", 0, max(1, *(y + 0.05 for _, y, _ in points)))
    plot = Plot(across, up._replace(low=-0.04 * up.high), height=320)
    x, y = plot.x(math.log10(_CUSTOMARY_FUSSELL_VESELY)), plot.y(math.log10(_CUSTOMARY_RAW))
    rules = f"M{x} {plot.y(plot.up.low)}V{plot.y(up.high)}M{plot.x(across.low)} {y}H{plot.x(0)}"
    plot.marks.append(empty("path", class_="rule", d=rules))
    for x, y, each in points:
        values = f"{measure_text(each.fussell_vesely)}, {measure_text(each.raw)}"
        tip = tag("title", f"{each.event}: {values}")
        plot.marks.append(tag("circle", tip, class_="dot", cx=plot.x(x), cy=plot.y(y), r=3.5))
    highest = max(points, key=lambda point: point[1])
    _name_points(plot, [highest, *(each for each in points[:_NAMED_POINTS] if each is not highest)])
    caption = (
        "Events to the right contribute most now, and those high up would hurt most if they "
        f"failed. The dashed lines are the customary thresholds, {_CUSTOMARY_FUSSELL_VESELY} "
        f"and {_CUSTOMARY_RAW}."
    )
    if leftmost < _LOWEST_DECADE:
        caption += f" Values below 1e{_LOWEST_DECADE} stand on the left edge."
    if left_out := len(events) - len(points):
        caption += f" Not shown: {plural(left_out, 'event')} that logarithmic axes cannot hold."
    return plot.figure(caption)


def _name_points(plot: Plot, points: Iterable[tuple[float, float, EventImportance]]) -> None:
    """Names each point that has room for it near by. Equal points share a name."""
    names: dict[tuple[float, float], list[str]] = {}
    for x, y, each in points:
        names.setdefault((plot.x(x), plot.y(y)), []).append(each.event)
    taken = [(x - 3, x + 3, y) for x, y in names]
    for (x, y), (first, *others) in names.items():
        words = "".join(wrapped(first, 130, 1)) + ", …" * bool(others)
        width = text_width(words)
        centred = min(x - width / 2, plot.width - width - 1)
        for start, row in ((x + 6, y), (x - 6 - width, y), (centred, y - 12), (centred, y + 12)):
            end = start + width
            inside = start > plot.x(plot.across.low) and end < plot.width
            is_free = not any(a < end and start < b and abs(c - row) < 10 for a, b, c in taken)
            if inside and is_free and row + 4 < plot.y(plot.up.low):
                taken.append((start, end, row))
                anchor = "middle" if row != y else "start" if start > x else "end"
                place = {"start": start, "middle": start + width / 2, "end": end}[anchor]
                plot.text(words, place, row + 3, anchor)
                break


def curve_chart(quantity: str, points: Sequence[tuple[float, float]]) -> Markup:
    times, values = zip(*points, strict=True)
    across = linear_axis("Time (hours)", min(times), max(times))
    plot = Plot(across, linear_axis(quantity.capitalize(), 0, max(values)), _WIDE, 280)
    places = [(plot.x(time), plot.y(value)) for time, value in sorted(points)]
    line = " ".join(dict.fromkeys(f"{x},{y}" for x, y in places))
    plot.marks.append(empty("polyline", class_="line", points=line))
    if len(places) <= 40:
        plot.marks += [empty("circle", class_="dot", cx=x, cy=y, r=3) for x, y in places]
    return plot.figure(f"The {quantity} at {plural(len(points), 'time')}, joined by lines.")


def histogram_chart(uncertainty: Uncertainty, quantity: str) -> Markup:
    edges, counts = uncertainty.edges, uncertainty.counts
    # Bins that widen to the right were cut on a logarithmic scale, and are shown on one.
    is_log = edges[0] > 0 and edges[-1] - edges[-2] > 3 * (edges[1] - edges[0]) > 0
    place = math.log10 if is_log else float
    across = (log_axis if is_log else linear_axis)(quantity, place(edges[0]), place(edges[-1]))
    plot = Plot(across, linear_axis("Samples", 0, max(counts), finest=1), _WIDE, 280)
    for start, end, count in zip(edges, edges[1:], counts, strict=False):
        tip = f"{short_text(start)} to {short_text(end)}: {count_text(count)}"
        plot.bar(place(start), place(end), count, tip)
    x = plot.x(place(uncertainty.mean))
    plot.marks.append(empty("path", class_="rule", d=f"M{x} {plot.y(0)}V{plot.y(plot.up.high)}"))
    return plot.figure(f"{plural(uncertainty.samples, 'sample')}. The dashed line is the mean.")
