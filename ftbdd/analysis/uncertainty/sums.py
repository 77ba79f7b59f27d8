"""The uncertainty of totals: running sums, so that no result has to keep its samples."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ftbdd.analysis.results import Result, Total, Uncertainty
from ftbdd.analysis.settings import Sampling
from ftbdd.analysis.uncertainty.distribution import BYTES_PER_SAMPLE, summary
from ftbdd.budget import Memory
from ftbdd.engines.arrays import Floats
from ftbdd.model.definitions import Definitions

_Sum = tuple[str, str, str]
"""A total's kind and name, and the field of the results that is added."""
_FIELDS = ("uncertainty", "frequency_uncertainty")
_SHARE_OF_MEMORY = 0.75


class SampleSums:
    """Every top sees the same draws, so the sums are taken sample by sample."""

    def __init__(
        self,
        definitions: Definitions,
        wanted: Mapping[tuple[str, str], Sequence[str]],
        memory: Memory,
    ) -> None:
        self._memory = memory
        self._fed_by: dict[str, list[_Sum]] = defaultdict(list)
        self._awaited: Counter[_Sum] = Counter()
        for (kind, name), keys in wanted.items():
            initiators = {definitions.sequences[key].initiator for key in keys}
            for field in _FIELDS[len(initiators) > 1 :]:
                self._awaited[kind, name, field] = len(keys)
                for key in keys:
                    self._fed_by[key].append((kind, name, field))
        self._open: dict[_Sum, Floats] = {}
        self._done: dict[_Sum, Uncertainty] = {}

    @property
    def size(self) -> int:
        return sum(each.nbytes for each in self._open.values())

    def add(self, result: Result) -> Result:
        """Returns the result without its samples."""
        shortfalls = []
        for what in self._fed_by.get(result.key or "", ()):
            if not self._awaited[what]:
                continue
            part: Uncertainty | None = getattr(result, what[2])
            if part and (what in self._open or self._has_room(part)):
                self._add(what, part)
                continue
            if part:
                total = f"{what[0]} '{what[1]}'"
                shortfalls.append(
                    f"no uncertainty for the total of {total}: {self._memory.exhausted()}"
                )
            self._awaited[what] = 0
            self._open.pop(what, None)
        return replace(
            result,
            uncertainty=_without_samples(result.uncertainty),
            frequency_uncertainty=_without_samples(result.frequency_uncertainty),
            shortfalls=(*result.shortfalls, *dict.fromkeys(shortfalls)),
        )

    def completed(self, total: Total) -> Total:
        probability, frequency = (self._done.get((total.kind, total.name, f)) for f in _FIELDS)
        return replace(
            total,
            uncertainty=None if total.probability is None else probability,
            frequency_uncertainty=None if total.frequency is None else frequency,
        )

    def _has_room(self, part: Uncertainty) -> bool:
        """For one more sum, beside the work on the next top."""
        needed = self.size + part.values.nbytes + part.samples * BYTES_PER_SAMPLE
        return self._memory.has_room(needed / _SHARE_OF_MEMORY)

    def _add(self, what: _Sum, part: Uncertainty) -> None:
        if what not in self._open:
            self._open[what] = np.zeros(part.samples)
        self._open[what] += part.values
        self._awaited[what] -= 1
        if not self._awaited[what]:
            sampling = Sampling(part.samples, part.seed, part.sampling)
            self._done[what] = replace(
                summary(self._open.pop(what), sampling, ()), values=np.empty(0)
            )


def _without_samples(part: Uncertainty | None) -> Uncertainty | None:
    return part and replace(part, values=np.empty(0))
