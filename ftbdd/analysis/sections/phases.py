"""The probability in each phase of the model's alignments."""

from dataclasses import replace

import numpy as np

from ftbdd.analysis.phases import phases_of
from ftbdd.analysis.results import PhaseProbability, Result
from ftbdd.analysis.sections.base import Section
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget


class Phases(Section):
    name = "phases"
    needs_certain_events = False

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        if result.probability is None:
            return result
        top, phases = top.folded, phases_of(top.definitions)
        row_of = {event.name: row for row, event in enumerate(top.events)}
        true, false = (np.repeat(each, len(phases), axis=1) for each in top.data.point)
        for case, phase in enumerate(phases):
            for name in top.definitions.exclusive_of[phase.event].members:
                if name in row_of:
                    is_now = name == phase.event
                    true[row_of[name], case], false[row_of[name], case] = is_now, not is_now
        found = top.engine.function(budget).probability(true, false, budget).true.tolist()
        rows = (PhaseProbability(a.name, a.fraction, b) for a, b in zip(phases, found, strict=True))
        return replace(result, phases=tuple(rows))
