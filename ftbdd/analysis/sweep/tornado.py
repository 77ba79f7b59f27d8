"""How far the top's probability swings as each event and parameter is scaled down and up, alone."""

from collections.abc import Collection, Iterator
from contextlib import suppress

import numpy as np

from ftbdd.analysis.averaging import function_of, measurer
from ftbdd.analysis.phases import phases_of
from ftbdd.analysis.results import Swing
from ftbdd.analysis.top import Top
from ftbdd.analysis.unused_overrides import reached
from ftbdd.analysis.what_if import WhatIf
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import ModelError, UsageError
from ftbdd.model.expression import ParameterUse
from ftbdd.model.values import Valuation


def swings(
    top: Top, probability: float, names: Collection[str], factor: float, budget: Budget
) -> tuple[Swing, ...]:
    """The widest first. Without `names`, it takes all that the top depends on."""
    found = [e for e in _of_events(top, probability, factor, budget) if not names or e[0] in names]
    found += _of_parameters(top, probability, names, factor, budget)
    widths = {each: abs(each.probability_high - each.probability_low) for each in found}
    return tuple(sorted(found, key=lambda each: (-float(f"{widths[each]:.9e}"), each.name)))


def _of_events(top: Top, probability: float, factor: float, budget: Budget) -> Iterator[Swing]:
    """The top is linear in each event's probability, so one pass gives them all."""
    top = top.folded
    function, peaks = function_of(top, budget), np.full(len(top.events), 1e-300)

    def shares(true: Floats, false: Floats) -> Floats:
        room = np.ones_like(true)
        for rows in top.logic.groups:
            room[rows] = np.maximum(1 - true[rows].sum(axis=0) + true[rows], 1e-300)
        peaks[:] = np.maximum(peaks, (true / room).max(axis=1))
        return np.array([true, true * function.slopes(true, false, budget)])

    chances, parts = measurer(top, top.overrides, budget)(shares).tolist()
    phases = {each.event for each in phases_of(top.definitions)}
    for event, chance, part, peak in zip(top.events, chances, parts, peaks.tolist(), strict=True):
        if chance and event.name not in phases:
            scales = 1 / factor, max(1, min(factor, 1 / peak))
            ends = (min(max(probability + (each - 1) * part, 0.0), 1.0) for each in scales)
            values = (min(chance * each, 1.0) for each in (1, *scales))
            yield Swing(event.name, "event", *values, *ends)


def _of_parameters(
    top: Top, probability: float, names: Collection[str], factor: float, budget: Budget
) -> Iterator[Swing]:
    definitions, what_if = top.definitions, WhatIf(top)
    valuation = Valuation(definitions, float(top.settings.time), top.overrides.parameters)
    used = reached(definitions, [top.name], top.overrides, top.settings.as_storm)[1]
    used -= definitions.fixed_parameters

    def end(name: str, value: float, scale: float) -> tuple[float, float]:
        """A value that the model refuses, such as a share above 1, gives way to a nearer one."""
        tried = [value * scale, *[1.0] * (value < 1 < value * scale)]
        for each in (*tried, *(value * scale ** (0.5**step) for step in range(1, 8))):
            with suppress(ModelError, UsageError):
                return each, float(what_if.probabilities({name: each}, budget)[0][0])
        return value, probability

    chosen = sorted(used.intersection(names) if names else used)
    for position, name in enumerate(chosen):
        budget.check()
        budget.doing("varying the parameters", position / len(chosen))
        value = float(valuation.value(ParameterUse(name)))
        # A constant in place of a law would change its shape, and not only its size.
        if value and not (top.settings.mean and valuation.varies(ParameterUse(name))):
            (low, at_low), (high, at_high) = (end(name, value, e) for e in (1 / factor, factor))
            yield Swing(name, "parameter", value, low, high, at_low, at_high)
