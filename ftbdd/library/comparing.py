"""The library's function for comparisons. It imports the machinery only when it is called."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from ftbdd.library.model import Model
from ftbdd.library.results import Report

if TYPE_CHECKING:
    from ftbdd.library.comparison import Comparison

Compared: TypeAlias = Model | Report | str | os.PathLike[str]


def compare(
    old: Compared,
    new: Compared,
    tops: str | Iterable[str] = (),
    *,
    end_states: str | Iterable[str] = (),
    fail_above: float | None = None,
    fail_ratio: float | None = None,
    fail_on_change: bool = False,
    **options: Any,
) -> "Comparison":
    """What `ftbdd compare` gives. A side is a model, a report, or the path of either.

    A model is analysed with `options`, those of `Model.analyse`, or of `Model.risk` if
    `end_states` are named. Beside a stored result, it gets that one's tops and `mean`.
    """
    from ftbdd.analysis.comparison.verdict import Thresholds
    from ftbdd.library.comparison import comparison_of

    thresholds = Thresholds(fail_above, fail_ratio, bool(fail_on_change))
    return comparison_of(old, new, tops, end_states, thresholds, options)
