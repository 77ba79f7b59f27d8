"""The cut sets of all initiators as one family, in which each set begins with its initiator."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ftbdd.analysis.cut_sets.listing import CutSets, ranked_blocks
from ftbdd.analysis.settings import CutSetQuery, Settings, Watch
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats, Longs
from ftbdd.engines.sets.family import Family, Weights

_MOST_FOR_COVERAGE = 100_000
_ROUNDING = 1e-10


class PlantCutSet(NamedTuple):
    initiator: str
    events: tuple[str, ...]
    frequency: float


class InitiatorSets(NamedTuple):
    """`sets` and `covered` are given the initiator. It adds at least `frequency` to the plant.

    Its sequences count one outcome at most `layers` times.
    """

    initiator: str
    rate: float
    sets: CutSets
    covered: Floats
    frequency: float
    layers: int


class _Cover(NamedTuple):
    """Frequencies, for one initiator: what its first k sets cover, what all do, and their sum."""

    by_leading: Floats
    by_all: float
    total: float
    size: int
    layers: int


@dataclass(frozen=True, eq=False)
class PlantCutSets(CutSets):
    """A plant's cut sets, as `PlantCutSet`, the most frequent first. Sums are frequencies."""

    _covers: tuple[_Cover, ...] = field(default=(), repr=False)
    _frequency: float = field(default=0.0, repr=False)

    @property
    def initiator_count(self) -> int:
        return len(self._covers)

    def rows(self, count: int) -> list[dict[str, Any]]:
        """The leading sets, as `pandas.DataFrame` takes them."""
        return [each._asdict() for each in self.top(count)]

    def coverage_of(self, count: int) -> float | None:
        """A lower bound on the share of the frequency in which one of so many leading sets has
        occurred. There is none after rules, or under a convention."""
        if self.after_rules or self.query.convention or not self._frequency:
            return None
        if count >= self.count:
            return 1.0 if self.complete else self.coverage
        counts, sums = np.zeros((2, len(self._covers)))
        budget = Watch().budget(self._settings)
        for block, values in ranked_blocks(self, min(count, _MOST_FOR_COVERAGE), budget):
            initiators = block.members[block.starts[:-1]]
            counts += np.bincount(initiators, None, len(counts))
            sums += np.bincount(initiators, values, len(counts))
        return _covered(self._covers, counts.astype(int).tolist(), sums.tolist()) / self._frequency

    def _weights(self) -> Longs:
        assert self._probabilities is not None
        chances = self._probabilities.copy()
        rates = chances[: self.initiator_count]
        rates /= 2.0 ** math.frexp(rates.max(initial=1))[1]
        return Weights.of(chances).of_event

    def _sets(self, count: int, budget: Budget) -> Iterator[PlantCutSet]:  # type: ignore[override]
        for members, frequency in super()._sets(count, budget):
            yield PlantCutSet(members[0], members[1:], frequency or 0.0)


def _covered(covers: Sequence[_Cover], counts: Sequence[int], sums: Sequence[float]) -> float:
    found = 0.0
    for cover, count, listed in zip(covers, counts, sums, strict=True):
        unlisted = 0 if count == cover.size else cover.total * (1 + _ROUNDING) - listed
        found += max(cover.by_leading[: count + 1][-1], cover.by_all - cover.layers * unlisted)
    return found * (1 - _ROUNDING)


def plant_sets(
    parts: Sequence[InitiatorSets],
    is_whole: bool,
    frequency: float,
    query: CutSetQuery,
    settings: Settings,
) -> PlantCutSets:
    """`is_whole`: no initiator is left out. `frequency` is the plant's, or a bound above it."""
    events = sorted({name for each in parts for name in each.sets._names})
    index = {name: number for number, name in enumerate(events, len(parts))}
    chances = np.zeros(len(parts) + len(events))
    families, by_order = [], Counter[int]()
    for number, (_, rate, sets, *_) in enumerate(parts):
        numbers = np.array([index[name] for name in sets._names], np.int32)
        chances[number], chances[numbers] = rate, sets._probabilities
        families.append(sets._family._replace(events=numbers[sets._family.events]))
        by_order.update(sets.by_order)
    covers = tuple(map(_cover, parts))
    complete = is_whole and all(each.sets.complete for each in parts)
    is_ruled = any(each.sets.after_rules for each in parts)
    coverage = None
    if frequency and not (complete or is_ruled or query.convention):
        everything = [each.size for each in covers], [each.total for each in covers]
        coverage = _covered(covers, *everything) / frequency or None
    # A sum that leaves some out would pass for the plant's.
    mcub = math.fsum(each.rate * (each.sets.mcub or 0) for each in parts) if is_whole else None
    return PlantCutSets(
        dict(sorted(by_order.items())),
        complete,
        math.fsum(each.total for each in covers) if is_whole else None,
        mcub,
        *(query, _chained(families), (*(each.initiator for each in parts), *events), chances),
        settings,
        coverage=coverage,
        shortfall=next((each.sets.shortfall for each in parts if each.sets.shortfall), None),
        notes=tuple(dict.fromkeys(note for each in parts for note in each.sets.notes)),
        after_rules=is_ruled,
        conventional=mcub if query.convention else None,
        _covers=covers,
        _frequency=frequency,
    )


def _cover(part: InitiatorSets) -> _Cover:
    sets = part.sets
    missed = 0.0 if sets.complete else part.layers * (1 - (sets.coverage or 0))
    by_all, total = part.frequency * (1 - missed), part.rate * (sets.rare_event or 0)
    return _Cover(part.rate * part.covered, by_all, total, sets.count, part.layers)


def _chained(families: Sequence[Family]) -> Family:
    """Each family keeps levels of its own, below one level for each of them."""
    rows, events = [np.zeros((2, 3), np.int32)], [np.arange(len(families), dtype=np.int32)]
    size, levels, roots = 2, len(families), []
    for own, root, named in families:
        used, level = np.unique(own[2:, 0], return_inverse=True)
        below = np.where(own[2:, 1:] < 2, own[2:, 1:], own[2:, 1:] + size - 2)
        rows.append(np.column_stack([level + levels, below]).astype(np.int32))
        events.append(named[used])
        roots.append(root if root < 2 else root + size - 2)
        size, levels = size + len(below), levels + len(used)
    rest = 0
    for number, root in reversed(list(enumerate(roots))):
        if root:
            rows.append(np.array([[number, rest, root]], np.int32))
            rest, size = size, size + 1
    rows[0][:, 0] = levels
    return Family(np.concatenate(rows), rest, np.concatenate(events))
