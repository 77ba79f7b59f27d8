"""What the logic alone says."""

from dataclasses import replace

from ftbdd.analysis.results import Result
from ftbdd.analysis.sections.base import Section
from ftbdd.analysis.structure import structure
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.expansion.dynamic.chains import chains_among


class LogicStructure(Section):
    name = "structure"

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        warnings = (
            f"'{chain.name}' is solved as a chain, so its {len(chain.members)} members are one part"
            for _, chain, _ in chains_among(top.events)
            if chain.members[1:]
        )
        found = structure(top, budget)
        exclusive = (
            f"the structure takes the events of exclusive group '{group.name}' as independent"
            for group in top.logic.written_groups[:1]
        )
        return replace(result, structure=found, warnings=(*result.warnings, *warnings, *exclusive))
