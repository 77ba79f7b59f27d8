"""Every event's importance, from one backward pass."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ftbdd.analysis.common_cause import event_sets
from ftbdd.analysis.importance import conditionals
from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.phases import phases_of
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats, rounded
from ftbdd.errors import UsageError, some_of
from ftbdd.model.definitions import Definitions


class EventImportance(NamedTuple):
    """The measures of `docs/measures.md`. One that divides 0 by 0 is None."""

    event: str
    probability: float
    birnbaum: float
    fussell_vesely: float | None
    diagnosis: float | None
    raw: float | None
    rrw: float | None


class Importance(Mapping[str, EventImportance]):
    """Each basic event's measures by its name, the largest Fussell-Vesely first.

    Each member of a common-cause group, and each group as a whole, has an entry too.
    `union_fussell_vesely` has that measure by name, if it was asked for.
    """

    def __init__(
        self, ranked: Iterable[EventImportance], union: Mapping[str, float | None] | None = None
    ) -> None:
        self.union_fussell_vesely = union
        self._by_name = {each.event: each for each in ranked}

    def __getitem__(self, name: str) -> EventImportance:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def __repr__(self) -> str:
        return f"<Importance of {len(self)} events>"

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for each event, as `pandas.DataFrame` takes them."""
        union, rows = self.union_fussell_vesely, [each._asdict() for each in self.values()]
        if union is None:
            return rows
        return [row | {"union_fussell_vesely": union[row["event"]]} for row in rows]


def importance(top: Top, overrides: Overrides, budget: Budget) -> Importance:
    if overrides.shape is not None:
        raise UsageError("importance takes one case, not arrays")
    total, table = conditionals.of_events(top, overrides, budget)
    names = [event.name for event in top.events]
    known = [e.probability is not None or e.name in overrides.events for e in top.events]
    if sets := event_sets(top.definitions, set(names)):
        table = np.hstack([table, conditionals.of_sets(top, overrides, sets, budget)])
        names, known = [*names, *sets], known + [True] * len(sets)
    left_out = {name for name, is_known in zip(names, known, strict=True) if not is_known}
    return ranked(names, table, total, left_out | {e.event for e in phases_of(top.definitions)})


def ranked(
    names: Sequence[str], table: Floats, total: float, left_out: Container[str]
) -> Importance:
    """`table` has the rows p, P1, P0 and P1 - P0, and for means those of p P1 and p (P1 - P0).

    The P may be frequencies.
    """
    chance, given_true, given_false, birnbaum, *means = table
    joint, critical = means or (chance * given_true, chance * birnbaum)
    with np.errstate(all="ignore"):
        # Where the top needs the event these are 1 by definition, whatever the rounding.
        needed = (given_false == 0) & (total > 0)
        fussell_vesely = np.where(needed, 1, np.minimum(1, critical / total))
        diagnosis = np.where(needed, 1, np.minimum(1, joint / total))
        irrelevant = (birnbaum == 0) & (total > 0)
        raw = np.where(irrelevant, 1, given_true / total)
        rrw = np.where(irrelevant, 1, np.divide(total, given_false))
    if total == 0:
        fussell_vesely[:] = diagnosis[:] = np.nan
    columns = np.array([np.minimum(chance, 1), birnbaum, fussell_vesely, diagnosis, raw, rrw]) + 0.0
    # Equal events rank by name, even when their sums were rounded in different orders.
    ranks = np.lexsort([-rounded(np.nan_to_num(each)) for each in (birnbaum, fussell_vesely)])
    rows = np.where(np.isnan(columns), np.array(None), columns).T.tolist()
    return Importance(
        EventImportance(names[rank], *rows[rank])
        for rank in ranks.tolist()
        if names[rank] not in left_out
    )


def exclusive_warnings(found: Importance, definitions: Definitions) -> tuple[str, ...]:
    names = (name for name in definitions.exclusive_of if name in found)
    if not (negative := [name for name in names if found[name].birnbaum < 0]):
        return ()
    return (
        f"the importance of {some_of(negative)} is negative: where an exclusive event does not "
        "occur, the others of its group take its place, and they are worse",
    )
