"""Minimal cut sets as the user gets them: counted and summed at once, and listed on request."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ftbdd.analysis.settings import CutSetQuery, Settings, Watch, is_count, require
from ftbdd.budget import Budget, Memory
from ftbdd.engines.arrays import Floats, Longs
from ftbdd.engines.sets.family import Block, Family, Weights

if TYPE_CHECKING:
    from ftbdd.analysis.cut_sets.means import MeanRanking


class CutSet(NamedTuple):
    """The events are sorted by name. `probability` is None if some event of the tree has none."""

    events: tuple[str, ...]
    probability: float | None


@dataclass(frozen=True, eq=False)
class CutSets:
    """The minimal cut sets within `query`. Iteration gives them all, the most probable first.

    `complete` says that the tree has no others. `coverage` is a lower bound on the share of the
    top's probability that they account for, where they are not complete and one is known.
    `shortfall` names the limit that made `query` narrower than was asked, and `notes` says what
    else was assumed. With `after_rules`, the model's cut-set rules have changed the sets.
    Under a convention, `conventional` is its figure: `mcub`, times the initiator's frequency.
    """

    by_order: Mapping[int, int]
    complete: bool
    rare_event: float | None
    mcub: float | None
    query: CutSetQuery
    _family: Family = field(repr=False)
    _names: tuple[str, ...] = field(repr=False)
    _probabilities: Floats | None = field(repr=False)
    _settings: Settings = field(repr=False)
    coverage: float | None = None
    shortfall: str | None = None
    notes: tuple[str, ...] = ()
    after_rules: bool = False
    conventional: float | None = None
    rate: float | None = field(default=None, repr=False)
    """The initiator's frequency, where the cut-off is on a set's frequency."""
    _by_mean: "MeanRanking | None" = field(default=None, repr=False)

    @property
    def are_means(self) -> bool:
        """Whether each set's probability is its mean over the mission."""
        return self._by_mean is not None

    @property
    def count(self) -> int:
        """There is no `len`, since a count can pass what `len` may return."""
        return sum(self.by_order.values())

    @property
    def has_probabilities(self) -> bool:
        return self._probabilities is not None

    @property
    def initiator_count(self) -> int:
        """So many of the members, the first ones, are initiators."""
        return 0

    def top(self, count: int) -> list[CutSet]:
        """The most probable sets; without probabilities, the smallest."""
        require(is_count(count), "number of cut sets", "0 or more")
        return list(self._sets(int(count), Watch().budget(self._settings)))

    def rows(self, count: int) -> list[dict[str, Any]]:
        """The leading sets, as `pandas.DataFrame` takes them."""
        return [
            {"events": each.events, "order": len(each.events), "probability": each.probability}
            for each in self.top(count)
        ]

    def __iter__(self) -> Iterator[CutSet]:
        # The caller sets the pace, so no time limit applies.
        return self._sets(self.count, Budget(np.inf, Memory(self._settings.memory_limit)))

    def _weights(self) -> Longs:
        chances = self._probabilities
        return np.ones(len(self._names), np.int64) if chances is None else Weights.of(chances)[0]

    def _sets(self, count: int, budget: Budget) -> Iterator[CutSet]:
        for block, probabilities in ranked_blocks(self, count, budget):
            yield from named_sets(self, block, probabilities)


def member_names(sets: CutSets) -> tuple[str, ...]:
    """The name of each number that a block may hold."""
    return sets._names


def member_counts(sets: CutSets) -> dict[str, int]:
    """The number of sets that hold each member, for those that any set holds."""
    from ftbdd.engines.sets.occurrences import occurrences

    found = occurrences(sets._family, sets.count)
    if sets._by_mean and sets._by_mean.cutoff:
        found.clear()  # The diagram holds some sets below the cut-off too.
        for block, _ in ranked_blocks(sets, sets.count, Watch().budget(sets._settings)):
            found.update(block.members.tolist())
    return {sets._names[member]: count for member, count in found.items() if count}


def finder(sets: CutSets) -> Callable[[Iterable[str]], CutSet | None]:
    """Looks a set up by its events, without a list."""
    number_of = {name: number for number, name in enumerate(sets._names)}

    def find(names: Iterable[str]) -> CutSet | None:
        members = sorted(number_of.get(name, -1) for name in names)
        if not sets._family.holds(set(members)):
            return None
        events, chances = tuple(sets._names[each] for each in members), sets._probabilities
        if sets._by_mean is None:
            return CutSet(events, None if chances is None else float(chances[members].prod()))
        mean = sets._by_mean.value_of(members)
        return None if mean is None else CutSet(events, mean)

    return find


def ranked_blocks(
    sets: CutSets, count: int, budget: Budget
) -> Iterator[tuple[Block, Floats | None]]:
    """The leading sets and their probabilities, some thousands at a time."""
    if sets._by_mean:
        yield from sets._by_mean.blocks(min(count, sets.count), budget)
        return
    chances = sets._probabilities
    weights, ceiling = sets._weights(), np.inf
    for block in sets._family.lightest_first(weights, min(count, sets.count), budget):
        if chances is None:
            yield block, None
            continue
        # Equal products can differ in their last bit, which must not look like disorder.
        products = np.minimum.accumulate(np.minimum(block.products(chances), ceiling))
        ceiling = products[-1]
        yield block, products


def named_sets(sets: CutSets, block: Block, probabilities: Floats | None) -> Iterator[CutSet]:
    starts, members = block.starts.tolist(), block.members.tolist()
    names = [sets._names[member] for member in members]
    values = [None] * (len(starts) - 1) if probabilities is None else probabilities.tolist()
    for start, end, probability in zip(starts, starts[1:], values, strict=False):
        yield CutSet(tuple(names[start:end]), probability)
