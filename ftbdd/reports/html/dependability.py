"""The sections on time and on structure in the HTML report."""

import math
from collections.abc import Iterator, Mapping

from ftbdd.analysis.results import Reliability, Structure
from ftbdd.reports.html import charts
from ftbdd.reports.html.page import (
    LONGEST_TABLE,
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
from ftbdd.reports.text.dependability import (
    CURVE_HEADINGS,
    MEASURE_NAMES,
    coarseness,
    figure_text,
    polynomial_text,
)
from ftbdd.reports.words import measure_text


def time_section(found: Reliability, mission: str) -> Content:
    measures = _measures(found, f"The mission is {mission}.")
    return [pair(_chart(found), measures), _curve(found, LONGEST_TABLE), _states(found, mission)]


def time_in_brief(found: Reliability, rows: int) -> Content:
    return [_chart(found), _measures(found, None), _curve(found, rows), _states(found, "the end")]


def _chart(found: Reliability) -> Content:
    points = [(each["time"] or 0.0, each["probability"] or 0.0) for each in found.curve]
    return [charts.curve_chart(found.quantity, points), _coarseness(found)]


def _curve(found: Reliability, most: int) -> Content:
    names = {**CURVE_HEADINGS, "probability": found.quantity}
    columns = [f">{names.get(key, key).capitalize()}" for key in found.curve[0]]
    rows = [
        [number(f"{x:.10g}") if key == "time" else _figure(x) for key, x in point.items()]
        for point in found.curve
    ]
    return long_table(columns, rows, "", most)


def _coarseness(found: Reliability) -> Content:
    text = coarseness(found)
    return alert("Not the whole curve", f"{text}.") if text else None


def _figure(value: float | None) -> Markup:
    return number(figure_text(value), value if value == math.inf else None)


def _measures(found: Reliability, remark: str | None) -> Iterator[Content]:
    rows = [
        [tag("td", name), _figure(value), tag("td", unit if math.isfinite(value) else None)]
        for key, (name, unit) in MEASURE_NAMES.items()
        if (value := found.measures.get(key)) is not None
    ]
    if rows:
        yield table(("Measure", ">Value", "Unit"), rows)
        yield note(remark)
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
