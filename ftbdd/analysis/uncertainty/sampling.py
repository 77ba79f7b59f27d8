"""Random levels for a model's deviates.

Each deviate has a stream of its own, seeded by the name of what holds it. Its draws then depend
neither on the top nor on the order of the definitions, and sums over sequences are consistent.
"""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ftbdd.analysis.settings import Sampling
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.laws.deviates import DEVIATES
from ftbdd.model.definitions import BasicEvent, Definitions
from ftbdd.model.expression import Expression, Operation, terms


class Sampler:
    """Seeds the deviates of one model."""

    def __init__(self, sampling: Sampling) -> None:
        self.sampling = sampling
        self._keys: dict[int, str] = {}

    def generator(self, definitions: Definitions, deviate: Operation) -> np.random.Generator:
        keys = self._keys = self._keys or _deviate_names(definitions)
        seed = f"{self.sampling.seed} {keys[id(deviate)]}".encode(errors="replace")
        return np.random.default_rng(int.from_bytes(hashlib.sha256(seed).digest()))


def _deviate_names(definitions: Definitions) -> dict[int, str]:
    names: dict[int, str] = {}
    counts: Counter[str] = Counter()
    for owner, expression in _owned_expressions(definitions):
        for term in terms(expression):
            is_deviate = isinstance(term, Operation) and term.operator in DEVIATES
            if is_deviate and id(term) not in names:
                counts[owner] += 1
                names[id(term)] = f"{counts[owner]} {owner}"
    return names


def _owned_expressions(definitions: Definitions) -> Iterator[tuple[str, Expression | None]]:
    for name, parameter in definitions.parameters.items():
        yield f"parameter {name}", parameter.value
    for name, group in definitions.groups.items():
        yield from ((f"group {name}", each) for each in group.expressions)
    for name, initiator in definitions.initiators.items():
        yield f"initiator {name}", initiator.frequency
    for name, number in definitions.standby_numbers:
        yield f"gate {name}", number
    for name in sorted(definitions.events):
        if isinstance(event := definitions.events[name], BasicEvent):
            yield f"event {name}", event.probability


class Draws:
    """One pass through all the samples, a slice at a time."""

    def __init__(self, sampler: Sampler, definitions: Definitions, budget: Budget) -> None:
        self._sampler, self._definitions = sampler, definitions
        self._lease = budget.lease()
        self._strata: dict[int, Any] = {}
        self.is_used = False

    def of_cases(self, cases: slice) -> Callable[[Operation], Floats]:
        return lambda deviate: self._levels(deviate, cases)

    def _levels(self, deviate: Operation, cases: slice) -> Floats:
        count = self._sampler.sampling.samples
        generator = self._sampler.generator(self._definitions, deviate)
        self.is_used = True
        strata = None
        if self._sampler.sampling.method == "lhs":
            if id(deviate) not in self._strata:
                ordered = np.arange(count, dtype=np.min_scalar_type(count))
                self._lease.resize((len(self._strata) + 1) * ordered.nbytes)
                self._strata[id(deviate)] = generator.spawn(1)[0].permutation(ordered)
            strata = self._strata[id(deviate)][cases]
        # A sample's level is then the same however the samples are sliced.
        generator.bit_generator.advance(cases.start)  # type: ignore[attr-defined,unused-ignore]
        levels: Floats = generator.random(cases.stop - cases.start)
        if strata is not None:
            levels = (strata + levels) / count
        return levels.clip(1e-17, 1 - 2**-53)
