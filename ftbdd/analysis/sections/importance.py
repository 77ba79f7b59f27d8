"""Every event's importance."""

from dataclasses import replace

from ftbdd.analysis.importance.measures import exclusive_warnings, importance
from ftbdd.analysis.results import Result
from ftbdd.analysis.sections.base import Section, exact_probability
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget


class EventImportances(Section):
    name = "importance"

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        if self.task.request.command == "analyse" and (result.open_order or result.estimate):
            warning = f"'{top.name}' has no one exact probability, and so no importance measures"
            return replace(result, warnings=(*result.warnings, warning))
        exact_probability(result)
        found = importance(top, top.overrides, budget)
        warnings = result.warnings + exclusive_warnings(found, top.definitions)
        return replace(result, importance=found, warnings=warnings)


class UnionImportances(Section):
    name = "union Fussell-Vesely"

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        from ftbdd.analysis.union_importance import with_union

        if result.importance is None:
            return result
        return replace(result, importance=with_union(result.importance, top, top.overrides, budget))
