"""How much of the top's probability a truncated list of cut sets accounts for."""

from contextlib import suppress

from ftbdd.analysis.cut_set_search import Sets
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import LimitError

_NEARLY_ALL = 0.999
_WORK_FOR_BOUNDS = 2**23
_ROUNDING = 1e-10


def coverage(
    top: Top, sets: Sets, chances: Floats, is_coherent: bool, known: float | None, budget: Budget
) -> float | None:
    """A lower bound on the probability that one of the sets has occurred, given that the top has.

    `known` is the top's probability or an upper bound on it, if one is at hand.
    """
    shares = []
    with suppress(LimitError):
        if sets.whole is not None:
            # Whenever the top has occurred, so has a set: one of these, or one left out.
            known = float(top.function(budget).probability(*top.point, budget).true[0])
            everything = sets.whole.sum_of_products(chances) * (1 + _ROUNDING)
            if known:
                shares.append(1 - (everything - sets.family.sum_of_products(chances)) / known)
        if is_coherent and max(shares, default=0) < _NEARLY_ALL:
            from ftbdd.engines.union import union_at_least

            union = union_at_least(sets.family, chances, top.point[1][:, 0], budget)
            known = _upper_bound(top, budget) if known is None else known
            if known:
                shares.append(union / known * (1 - _ROUNDING))
    best = max(shares, default=0)
    return best if best > 0 else None


def _upper_bound(top: Top, budget: Budget) -> float:
    from ftbdd.analysis.probability import proved_bounds

    return proved_bounds(top, budget, _WORK_FOR_BOUNDS)[1]
