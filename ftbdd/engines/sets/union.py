"""A lower bound on the probability that some set of a family has occurred."""

import math
from contextlib import suppress

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.diagrams._beam import Beam
from ftbdd.engines.sets.family import Family, Weights
from ftbdd.errors import LimitError

_WIDTH = 256
_MAX_WORK = 2**21
_FEW_ROWS = 500
_MAX_ROWS = 20_000
_MAX_DECADES = 12


def union_at_least(family: Family, true: Floats, false: Floats, budget: Budget) -> float:
    """Exact for a small family. Of a large one it takes ever more of the leading sets."""
    weights = Weights.of(true)
    lightest, heaviest = family.weight_range(weights.of_event)
    limits = [heaviest]
    if len(family.rows) > _FEW_ROWS:
        limits = [lightest + int(n * math.log(10) * weights.scale) for n in range(_MAX_DECADES)]
    chances = np.column_stack((false, true))[family.events]
    best, work_left, before = 0.0, _MAX_WORK, None
    with suppress(LimitError):
        for limit in limits:
            leading = family.restrict(weights.of_event, limit, budget, _MAX_WORK)
            if len(leading.rows) > _MAX_ROWS:
                break
            if before is None or not np.array_equal(leading.rows, before):
                beam = Beam(chances, _WIDTH, budget)
                beam.work_limit = work_left
                best = max(best, beam.probabilities_of([_below(leading, beam)], chances)[0])
                work_left, before = work_left - beam.work, leading.rows
    return float(best)


def _below(family: Family, beam: Beam) -> int:
    unions = [0, 1]
    for level, low, high in family.rows[2:].tolist():
        either = beam.conjoin(unions[low] ^ 1, unions[high] ^ 1, True) ^ 1
        unions.append(beam.node(level, unions[low], either))
    return unions[family.root]
