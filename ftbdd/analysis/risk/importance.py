"""Importance for a plant: each top's conditionals, weighted by its initiator's frequency."""

import math
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ftbdd.analysis.common_cause import event_sets
from ftbdd.analysis.importance.conditionals import of_events, of_sets
from ftbdd.analysis.importance.measures import Importance, ranked
from ftbdd.analysis.results import GroupImportance
from ftbdd.analysis.risk.selection import Group
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats


class Conditionals(NamedTuple):
    """`table` has the rows p, P1, P0 and P1 - P0 for `names`, and `groups` P1 and P0 for each."""

    probability: float
    names: list[str]
    table: Floats
    groups: Floats


def conditionals(top: Top, groups: Mapping[str, Group], budget: Budget) -> Conditionals:
    total, table = of_events(top, top.overrides, budget)
    known = [e.probability is not None or e.name in top.overrides.events for e in top.events]
    names = [each.name for each, is_known in zip(top.events, known, strict=True) if is_known]
    table = table[:4, np.array(known, bool)]
    sets, more = _of_common_causes(top, set(names), budget)
    of_groups = _of_groups(top, groups, budget) if groups else np.empty((2, 0))
    return Conditionals(total, names + sets, np.hstack([table, more]), of_groups)


def _of_common_causes(top: Top, present: set[str], budget: Budget) -> tuple[list[str], Floats]:
    """A row means all of its causes in the plant, of which this top may have only some."""
    definitions = top.definitions
    whole = event_sets(definitions, definitions.group_of)
    here = {name: [each for each in causes if each in present] for name, causes in whole.items()}
    here = {name: causes for name, causes in here.items() if causes and name not in present}
    here = {name: causes for name, causes in here.items() if name not in top.overrides.events}
    if not here:
        return [], np.empty((4, 0))
    table = of_sets(top, top.overrides, here, budget)[:4]
    for column, name in zip(table.T, here, strict=True):
        if len(here[name]) < len(whole[name]):
            with np.errstate(divide="ignore"):
                logs = np.log1p(-np.array(list(map(top.data.probability_of, whole[name]))))
            chance = -np.expm1(logs.sum())
            difference = column[3] * (column[0] / chance if chance else 1)
            column[:] = chance, column[2] + difference, column[2], difference
    return list(here), table


def _of_groups(top: Top, groups: Mapping[str, Group], budget: Budget) -> Floats:
    named = frozenset[str]().union(*(each.working for each in groups.values()))
    certain = top.certain_in(top.overrides)
    top = top.with_folded({name: certain[name] for name in certain.keys() - named})
    names = [event.name for event in top.events]
    true, false = (np.repeat(each, 2 * len(groups), axis=1) for each in top.data.point)
    is_possible = np.ones(2 * len(groups), bool)
    for position, group in enumerate(groups.values()):
        for case, members in enumerate((group.failing, group.working), 2 * position):
            is_set, occurs = np.array([name in members for name in names], bool), case % 2 == 0
            true[is_set, case], false[is_set, case] = occurs, not occurs
            for rows in (rows for rows in top.logic.groups if is_set[rows].any()):
                own, others = ([r for r in rows if is_set[r] == side] for side in (True, False))
                left = 1 - top.data.point[0][own].sum()
                is_possible[case] &= len(own) == 1 or not occurs
                true[others, case] *= 0 if occurs or left <= 0 else 1 / left
                false[others, case] = 1 - true[others, case]
    found = top.engine.function(budget, len(is_possible)).probability(true, false, budget).true
    return np.where(is_possible, found, np.nan).reshape(-1, 2).T


class PlantConditionals:
    """An event that a top does not have leaves its probability as it is."""

    def __init__(self, terms: Sequence[tuple[float, Conditionals]]) -> None:
        self.names = sorted({name for _, each in terms for name in each.names})
        column = {name: index for index, name in enumerate(self.names)}
        self.total = math.fsum(rate * each.probability for rate, each in terms)
        self.table = np.zeros((4, len(self.names)))
        for rate, each in terms:
            columns = [column[name] for name in each.names]
            own = np.zeros((3, len(self.names)))
            own[:2], own[:, columns] = each.probability, each.table[1:]
            self.table[0, columns] = each.table[0]
            self.table[1:] += rate * own
        self._groups = sum(rate * each.groups for rate, each in terms)

    def importance(self, left_out: Container[str]) -> Importance:
        return ranked(self.names, self.table, self.total, left_out)

    def given(self, name: str) -> float:
        """The frequency if the event has occurred."""
        return float(self.table[1, self.names.index(name)]) if name in self.names else self.total

    def of_groups(self, groups: Mapping[str, Group]) -> tuple[GroupImportance, ...]:
        failed, working = np.broadcast_to(self._groups, (2, len(groups)))
        total = np.float64(self.total)
        with np.errstate(all="ignore"):
            # Rounding must not make a group that changes nothing look as if it did.
            failed, working = (
                np.where(abs(e - total) < 1e-14 * total, total, e) for e in (failed, working)
            )
            table = np.array(
                [failed - working, 1 - working / total, failed / total, total / working]
            )
        rows = np.where(np.isnan(table), np.array(None), table).T.tolist()
        found = (
            GroupImportance(name, group.size, *row)
            for (name, group), row in zip(groups.items(), rows, strict=True)
        )
        return tuple(sorted(found, key=lambda each: -(each.fussell_vesely or 0)))
