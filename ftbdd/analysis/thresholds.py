"""Holds a report's figures against the threshold that the user gave."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ftbdd.analysis.results import Report, Result, Total
from ftbdd.errors import Problem


def judged(report: Report) -> Report:
    """Each figure that is too high is named in `exceeded`, and in a warning."""
    if (most := report.request.fail_above) is None:
        return report
    holders: list[tuple[str, Result | Total]] = [(report.unique_name(e), e) for e in report.results]
    holders += [(each.name, each) for each in report.totals if each.kind != "initiator"]
    above = {}
    for name, holder in holders:
        known = [(what, np.max(value)) for what, value in _figures(holder) if value is not None]
        for what, value in known[:1]:
            if value > most:
                above[name] = Problem(f"'{name}' fails: its {what}, {value:.6e}, is above {most:g}")
    warnings = (*report.model_warnings, *above.values())
    return replace(report, exceeded=tuple(above), model_warnings=warnings)


def _figures(holder: Result | Total) -> Iterator[tuple[str, float | None]]:
    """The first that exists is the one that the command is about."""
    for what in "frequency", "probability":
        cases = (getattr(point, what) for point in holder.sweep)
        yield f"highest {what}", max((each for each in cases if each is not None), default=None)
    sampled = holder.frequency_uncertainty or holder.uncertainty
    yield "mean of the samples", sampled.mean if sampled else None
    if isinstance(holder, Result):
        ends = (max(each.probability_low, each.probability_high) for each in holder.tornado)
        yield "highest probability", max(ends, default=None)
        yield "probability per hour", holder.probability_per_hour
        if holder.reliability and holder.reliability.quantity == "unavailability":
            yield "PFDavg", holder.reliability.measures.get("pfd_avg")
    yield "frequency", holder.frequency
    yield "probability", holder.probability
    if isinstance(holder, Result) and (holder.kind != "sequence" or not holder.shortfalls):
        yield "greatest probability", holder.upper if holder.open_order else None
        yield "upper end of the estimate", holder.estimate.upper if holder.estimate else None
        yield "lower bound", holder.lower
