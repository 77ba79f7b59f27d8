"""The text report's sections on time and on structure."""

import math
import textwrap
from collections.abc import Sequence
from itertools import pairwise

from ftbdd.analysis.results import Reliability, Report, Result
from ftbdd.reports.text.columns import aligned
from ftbdd.reports.words import digits, listed_name, measure_text, plural, printable, short_text

_MEAN_TOLERANCE = 0.2

MEASURE_NAMES = {
    "mttf": ("MTTF", "h"),
    "median_ttf": ("Median life", "h"),
    "pfd_avg": ("PFDavg", "(mean unavailability over the mission)"),
    "mean_availability": ("Mean availability", ""),
    "pfh": ("PFH", "per h (mean failure frequency over the mission)"),
    "steady_state_unavailability": ("Steady-state unavailability", ""),
    "steady_state_availability": ("Steady-state availability", ""),
    "downtime_hours_per_year": ("Downtime", "h per year (in the steady state)"),
    "failure_frequency": ("Failure frequency", "per h"),
    "mtbf": ("MTBF", "h"),
    "mean_up_time": ("Mean up time", "h"),
    "mean_down_time": ("Mean down time", "h"),
    "mean_reward": ("Mean reward", "(over the mission)"),
    "steady_state_reward": ("Steady-state reward", ""),
}
"""The name and the unit of each measure that a report for people shows."""
CURVE_HEADINGS = {
    "time": "time (h)",
    "density": "density (/h)",
    "hazard": "hazard (/h)",
    "cumulative_hazard": "cumul. hazard",
    "failure_intensity": "failures (/h)",
}
_EMPTY_CELLS = {
    "density": "there is no density where it would be 0 times infinity",
    "failure_intensity": "there is no failure intensity where it would be 0 times infinity",
    "cumulative_hazard": "there is no hazard once the reliability is too small to divide by",
    "maintainability": "there is no maintainability, since the chain never fails",
}
_WIDTH = 100


def reliability_section(report: Report, result: Result) -> list[str]:
    found = result.reliability
    if found is None:
        return []
    header = [found.quantity if key == "probability" else key for key in found.curve[0]]
    rows = [
        [f"{value:.10g}" if key == "time" else figure_text(value) for key, value in point.items()]
        for point in found.curve
    ]
    curve = aligned([[CURVE_HEADINGS.get(key, key) for key in header], *rows], ">" * len(header))
    mission = f"{report.settings.time:.10g} h"
    return [
        *["", f"{found.quantity.capitalize()} over time", *curve],
        *_gaps(found),
        *_measures(found, mission),
        *_states(found, mission),
    ]


def _gaps(found: Reliability) -> list[str]:
    """Says why the curve lacks a value, or a column that a reader may look for."""
    notes = [
        note
        for key, note in _EMPTY_CELLS.items()
        if any(point.get(key, 0) is None for point in found.curve)
    ]
    if found.quantity == "unavailability" and "maintainability" not in found.curve[0]:
        notes.append("maintainability needs one repairable part, or one chain, as the top")
    notes += filter(None, [coarseness(found)])
    return [line for note in notes for line in _wrapped(f"Note: {note}.")]


def coarseness(found: Reliability) -> str | None:
    """Times that keep step with periodic tests give a level line through a sawtooth's peaks."""
    mean = found.measures.get("pfd_avg")
    line = sorted((each["time"] or 0.0, each["probability"] or 0.0) for each in found.curve)
    if not mean or not (span := line[-1][0] - line[0][0]):
        return None
    drawn = sum((end - start) * (a + b) / 2 for (start, a), (end, b) in pairwise(line)) / span
    if math.isclose(drawn, mean, rel_tol=_MEAN_TOLERANCE):
        return None
    return (
        f"lines through these points average {short_text(drawn)}, but the mission's mean is "
        f"{short_text(mean)}. The points are right; more times, across the mission, show what "
        "lies between them"
    )


def figure_text(value: float | None) -> str:
    if value is None or math.isinf(value):
        return measure_text(value)
    if value in (0, 1):
        return f"{value:g}"
    if 0.999 < value < 1:
        # The nines are not the news.
        return f"{value:.{min(16, 4 - math.floor(math.log10(1 - value)))}f}"
    return f"{value:#.7g}".rstrip(".") if 0.1 <= abs(value) < 1e7 else f"{value:.6e}"


def _measures(found: Reliability, mission: str) -> list[str]:
    rows = [
        (name, figure_text(value), unit if math.isfinite(value) else "(the top may never occur)")
        for key, (name, unit) in MEASURE_NAMES.items()
        if (value := found.measures.get(key)) is not None
    ]
    lines = ["", f"Measures (the mission is {mission})", *aligned(rows, "<><")] if rows else []
    reasons: dict[str, list[str]] = {}
    for key, (name, _) in MEASURE_NAMES.items():
        if key in found.undefined:
            shown = name if name[1].isupper() else name.lower()
            reasons.setdefault(found.undefined[key], []).append(shown)
    lines += ["", "Not defined"] if reasons else []
    for reason, names in reasons.items():
        lines += _wrapped(f"{', '.join(names) if rows else 'All measures'}: {reason}.")
    return lines


def _states(found: Reliability, mission: str) -> list[str]:
    if found.states is None:
        return []
    if not found.states:
        return ["", "States: no markov block is under this top."]
    has_rewards = any(each.reward is not None for each in found.states)
    header = ("chain", "state", "", f"at {mission}", "in the long run", "reward" * has_rewards)
    rows = [
        (
            event,
            state,
            "down" * down,
            figure_text(now),
            figure_text(end),
            "" if gain is None else f"{gain:g}",
        )
        for event, state, down, now, end, gain in found.states
    ]
    return ["", "States", *aligned([header, *rows], "<<<>>>")]


def structure_section(report: Report, result: Result) -> list[str]:
    found = result.structure
    if found is None:
        return []
    verdict = "yes" if found.coherent else "no, some failure can end the top"
    irrelevant = " ".join(map(listed_name, found.irrelevant)) or "none"
    polynomial = "too large to expand"
    if found.polynomial is not None:
        polynomial = f"R = {polynomial_text(found.polynomial)}"
    rows = [
        (name, measure_text(value), effect, report.labels.get(name, ""))
        for name, value, effect in found.events
    ]
    return [
        *_wrapped(f"Coherent: {verdict}"),
        *_wrapped(f"Irrelevant events: {irrelevant}"),
        *_wrapped(f"If each part works with probability p: {polynomial}"),
        *["", f"Structural importance of {plural(len(rows), 'event')}"],
        *aligned([("event", "importance", "effect", ""), *rows], "<><<"),
    ]


def polynomial_text(coefficients: Sequence[int]) -> str:
    """
    >>> polynomial_text([0, 0, 3, -2]), polynomial_text([1, -1]), polynomial_text([0])
    ('3p^2 - 2p^3', '1 - p', '0')
    """
    text = ""
    for power, coefficient in enumerate(coefficients):
        if coefficient:
            factor = "" if abs(coefficient) == 1 and power else digits(abs(coefficient))
            text += " - " if coefficient < 0 else " + "
            text += factor + ("", "p", f"p^{power}")[min(power, 2)]
    return text.removeprefix(" + ") or "0"


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent="  ",
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
