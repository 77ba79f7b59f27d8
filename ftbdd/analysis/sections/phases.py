"""The probability in each phase of the model's alignments."""

from dataclasses import replace
from functools import partial

from ftbdd.analysis.averaging import function_of, measurer
from ftbdd.analysis.phases import phases_of
from ftbdd.analysis.results import PhaseProbability, Result
from ftbdd.analysis.sections.base import Section
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats


class Phases(Section):
    name = "phases"
    needs_certain_events = False

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        if result.probability is None:
            return result
        top, phases = top.folded, phases_of(top.definitions)
        row_of = {event.name: row for row, event in enumerate(top.events)}
        function, measured = function_of(top, budget), measurer(top, top.overrides, budget)

        def in_phase(event: str, true: Floats, false: Floats) -> Floats:
            true, false = true.copy(), false.copy()
            for name in row_of.keys() & top.definitions.exclusive_of[event].members:
                true[row_of[name]], false[row_of[name]] = name == event, name != event
            return function.probability(true, false, budget).true

        found = [float(measured(partial(in_phase, each.event))) for each in phases]
        rows = (PhaseProbability(a.name, a.fraction, b) for a, b in zip(phases, found, strict=True))
        return replace(result, phases=tuple(rows))
