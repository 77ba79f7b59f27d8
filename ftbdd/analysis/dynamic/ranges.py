"""The range of a top whose chains are too large, or leave an order open."""

from typing import NamedTuple

from ftbdd.analysis.dynamic.corners import parts_of, span
from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import LimitError, some_of

_SHARE_OF_TIME = 0.85


class TopRange(NamedTuple):
    """`shortfall` is a limit that was met. `open_order` says where the order decides."""

    lower: Floats
    upper: Floats
    shortfall: str | None
    open_order: str | None


def range_of(top: Top, overrides: Overrides, times: Floats, budget: Budget) -> TopRange | None:
    """None if every dynamic part has one exact figure."""
    ranges = {
        row: chain.range(arguments, times, budget.share(_SHARE_OF_TIME))
        for row, (chain, arguments) in parts_of(top, overrides).items()
    }
    if not any(each.cause for each in ranges.values()):
        return None
    ends = {row: (each.lower[0], each.upper[0]) for row, each in ranges.items()}
    shortfall = next((e.cause for e in ranges.values() if e.cause and not e.is_open), None)
    try:
        lower, upper = span(top, overrides, times, ends, budget)
    except LimitError as error:
        return TopRange(0 * times, 0 * times + 1, shortfall or str(error), None)
    undecided = [top.events[row].name for row, each in ranges.items() if each.is_open]
    if not undecided:
        return TopRange(lower, upper, shortfall, None)
    warning = (
        f"the probability of '{top.name}' depends on the order of failures at one instant, in "
        f"{some_of(undecided)}; the model leaves that open, so the least and the greatest are given"
    )
    return TopRange(lower, upper, shortfall, warning)
