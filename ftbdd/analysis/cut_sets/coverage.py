"""How much of the top's probability a truncated list of cut sets accounts for."""

from ftbdd.analysis.bracket import Bracket
from ftbdd.analysis.cut_sets.search import Sets
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.sets.union import union_at_least

_NEARLY_ALL = 0.999
_WORK_FOR_BOUNDS = 2**19
_ROUNDING = 1e-10


def coverage(
    top: Top,
    sets: Sets,
    chances: Floats,
    is_coherent: bool,
    bounds: tuple[float, float] | None,
    budget: Budget,
) -> float | None:
    """A lower bound on the probability that one of the sets has occurred, given that the top has.

    `bounds` are those of the top's probability, if they are at hand.
    """
    if sets.whole is None and not is_coherent:
        return None
    if bounds is None:
        bracket = Bracket(top, budget)
        bracket.tighten(budget.share(0.5), _WORK_FOR_BOUNDS)
        bounds = bracket.interval
    lower, upper = bounds
    share = 0.0
    if sets.whole is not None and lower:
        # Whenever the top has occurred, so has a set: one of these, or one left out.
        everything = sets.whole.sum_of_products(chances) * (1 + _ROUNDING)
        share = max(share, 1 - (everything - sets.family.sum_of_products(chances)) / lower)
    if is_coherent and share < _NEARLY_ALL and upper:
        union = union_at_least(sets.family, chances, top.data.point[1][:, 0], budget)
        share = max(share, union / upper * (1 - _ROUNDING))
    return share or None
