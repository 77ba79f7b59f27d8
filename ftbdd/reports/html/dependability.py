"""The sections on time and on structure in the HTML report."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

from ftbdd.analysis.results import Reliability, Structure
from ftbdd.reports.html import charts
from ftbdd.reports.html.page import (
    alert,
    facts,
    long_table,
    named,
    note,
    number,
    pair,
    table,
)
from ftbdd.reports.markup import Content, Markup, tag
from ftbdd.reports.text_dependability import (
    CURVE_HEADINGS,
    MEASURE_NAMES,
    figure_text,
    polynomial_text,
)
from ftbdd.reports.words import measure_text, short_text

_MEAN_TOLERANCE = 0.2


def time_section(found: Reliability, mission: str) -> Content:
    points = [(each["time"] or 0.0, each["probability"] or 0.0) for each in found.curve]
    names = {**CURVE_HEADINGS, "probability": found.quantity}
    columns = [f">{names.get(key, key).capitalize()}" for key in found.curve[0]]
    rows = [
        [number(f"{x:.10g}") if key == "time" else _figure(x) for key, x in point.items()]
        for point in found.curve
    ]
    chart = [charts.curve_chart(found.quantity, points), _coarseness(found, points)]
    return [
        pair(chart, _measures(found, mission)),
        long_table(columns, rows, ""),
        _states(found, mission),
    ]


def _coarseness(found: Reliability, points: list[tuple[float, float]]) -> Content:
    """Times that keep step with periodic tests draw a level line through a sawtooth's peaks."""
    mean, line = found.measures.get("pfd_avg"), sorted(points)
    span = line[-1][0] - line[0][0]
    if not mean or not span:
        return None
    drawn = sum((end - start) * (a + b) / 2 for (start, a), (end, b) in pairwise(line)) / span
    if math.isclose(drawn, mean, rel_tol=_MEAN_TOLERANCE):
        return None
    return alert(
        "Not the whole curve",
        f"these lines average {short_text(drawn)}, but the mission's mean is {short_text(mean)}. "
        "The points are right; more times, across the mission, show what lies between them.",
    )


def _figure(value: float | None) -> Markup:
    return number(figure_text(value), value if value == math.inf else None)


def _measures(found: Reliability, mission: str) -> Iterator[Content]:
    rows = [
        [tag("td", name), _figure(value), tag("td", unit if math.isfinite(value) else None)]
        for key, (name, unit) in MEASURE_NAMES.items()
        if (value := found.measures.get(key)) is not None
    ]
    if rows:
        yield table(("Measure", ">Value", "Unit"), rows)
        yield note(f"The mission is {mission}.")
    reasons: dict[str, list[str]] = {}
    for key, (name, _) in MEASURE_NAMES.items():
        if key in found.undefined:
            reasons.setdefault(found.undefined[key], []).append(name)
    for reason, names in reasons.items():
        yield note(tag("b", "Not defined"), f" ({', '.join(names)}): {reason}.")


def _states(found: Reliability, mission: str) -> Content:
    if not found.states:
        return None
    rows = [
        [
            *(tag("td", named(event, None)), tag("td", named(state, "down" * down))),
            *(_figure(now), _figure(end), number("" if reward is None else f"{reward:g}")),
        ]
        for event, state, down, now, end, reward in found.states
    ]
    columns = ("Chain", "State", f">At {mission}", ">In the long run", ">Reward")
    return [tag("h3", "States"), long_table(columns, rows, "Filter by state")]


def structure_section(found: Structure, labels: Mapping[str, str]) -> Content:
    polynomial = "too large to expand"
    if found.polynomial is not None:
        polynomial = f"R = {polynomial_text(found.polynomial)}"
    verdicts = [
        ("Coherent", "yes" if found.coherent else "no, some failure can end the top"),
        ("Irrelevant events", ", ".join(found.irrelevant) or "none"),
        ("If each part works with probability p", polynomial),
    ]
    rows = [
        [tag("td", named(name, labels.get(name))), number(measure_text(value)), tag("td", effect)]
        for name, value, effect in found.events
    ]
    columns = ("Event", ">Structural importance", "Effect on the top")
    return [facts(verdicts), long_table(columns, rows, "Filter by event")]
