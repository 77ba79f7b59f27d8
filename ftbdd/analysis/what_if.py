"""A top under further values. It is compiled again only where they change its logic."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from ftbdd.analysis.common_cause import members_among
from ftbdd.analysis.overrides import Overrides, sort_overrides
from ftbdd.analysis.patterns import spelt_out
from ftbdd.analysis.probability import probability_of_cases
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats

_VARIANTS_KEPT = 8


class WhatIf:
    def __init__(self, top: Top) -> None:
        self._top = top
        self._with_logic = lru_cache(_VARIANTS_KEPT)(partial(_with_logic, top))

    def __call__(self, values: Mapping[str, Any]) -> tuple[Top, Overrides]:
        top = self._top
        if not values:
            return top, top.overrides
        values = spelt_out([top.definitions], values)
        overrides = sort_overrides(top.definitions, {**top.settings.values, **values})
        members = members_among(top.definitions, overrides.events) - top.members_apart
        if members or overrides.houses != top.overrides.houses:
            # A member's value here only takes it out of its group: `overrides` gives the real one.
            apart = dict.fromkeys(members, 0.5)
            top = self._with_logic(frozenset((overrides.houses | apart).items()))
        return top, overrides

    def probabilities(self, values: Mapping[str, Any], budget: Budget) -> tuple[Floats, Overrides]:
        """One for each case, in a flat array."""
        top, overrides = self(values)
        top = top.with_folded(top.certain_in(overrides))
        return probability_of_cases(top, overrides, budget), overrides


def _with_logic(top: Top, values: frozenset[tuple[str, float]]) -> Top:
    settings = replace(top.settings, values={**top.settings.values, **dict(values)})
    return Top(top.model, top.name, settings, top.new_budget)
