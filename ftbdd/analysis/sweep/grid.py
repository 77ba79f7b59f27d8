"""The top's probability for every combination of some values."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from ftbdd.analysis.overrides import sort_overrides
from ftbdd.analysis.patterns import in_own_unit, names_for
from ftbdd.analysis.results import SweepPoint
from ftbdd.analysis.top import Top
from ftbdd.analysis.what_if import WhatIf
from ftbdd.budget import Budget
from ftbdd.errors import UsageError
from ftbdd.model.definitions import Definitions, HouseEvent
from ftbdd.model.values import Valuation


def in_own_units(
    definitions: Definitions, grid: Mapping[str, Sequence[Any]]
) -> dict[str, list[float | bool]]:
    found = {}
    for key, values in grid.items():
        names = names_for([definitions], key)
        units = {definitions.units.get(name) for name in names}
        if len(units) > 1 and any(isinstance(each, str) for each in values):
            raise UsageError(f"the names that match '{key}' differ in their units")
        numbers = [in_own_unit([definitions], names[0], each) for each in values]
        is_house = isinstance(definitions.events.get(names[0]), HouseEvent)
        for each in numbers if is_house else [numbers]:
            if sort_overrides(definitions, {names[0]: each}).shape not in (None, (len(numbers),)):
                raise UsageError(f"the values of '{key}' must be a flat list of numbers")
        found[key] = [bool(each) if is_house else float(each) for each in numbers]
    return found


def points(
    top: Top, grid: Mapping[str, Sequence[float | bool]], budget: Budget
) -> tuple[SweepPoint, ...]:
    """The last name changes fastest. Each setting of the house events is one compilation."""
    cases = [dict(zip(grid, each, strict=True)) for each in product(*grid.values())]
    houses = [key for key, values in grid.items() if isinstance(values[0], bool)]
    alike = defaultdict(list)
    for number, case in enumerate(cases):
        alike[tuple(case[key] for key in houses)].append(number)
    what_if, outcome = WhatIf(top), top.definitions.sequences.get(top.name)
    initiator = outcome.initiator if outcome else None
    chances, rates = np.full((2, len(cases)), np.nan)
    for states, numbers in alike.items():
        values: dict[str, Any] = {key: [cases[each][key] for each in numbers] for key in grid}
        values |= zip(houses, states, strict=True)
        chances[numbers], overrides = what_if.probabilities(values, budget)
        valuation = Valuation(top.definitions, float(top.settings.time), overrides.parameters)
        rates[numbers] = valuation.frequency(initiator, overrides.frequencies)
    frequencies = np.where(np.isnan(rates), np.array(None), rates * chances)
    return tuple(map(SweepPoint, cases, chances.tolist(), frequencies.tolist()))
