"""Fussell-Vesely as first defined: the share of the cut sets that hold an event, as a union."""

from collections.abc import Container

from ftbdd.analysis.averaging import measurer
from ftbdd.analysis.common_cause import event_sets
from ftbdd.analysis.cut_sets.search import Search
from ftbdd.analysis.importance.measures import Importance
from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.sets.family import Family, Scope
from ftbdd.engines.solver import Solver
from ftbdd.errors import LimitError
from ftbdd.logic.circuit import FALSE, TRUE, Circuit


def with_union(found: Importance, top: Top, overrides: Overrides, budget: Budget) -> Importance:
    """The whole is the union of all the sets, which is the top itself where that is coherent."""
    chances = top.data.chances(overrides)[0][:, 0]
    if (family := Search(top, Scope(), chances, budget).run(None, None).whole) is None:
        raise LimitError("it needs all the cut sets, and there are too many to build")
    row_of = {event.name: row for row, event in enumerate(top.events)}
    measured, behind = measurer(top, overrides, budget), event_sets(top.definitions, row_of)

    def probability(events: Container[int]) -> float:
        circuit = _union(family, events, len(row_of))
        function = Solver(circuit, top.settings.method, budget, top.logic.groups).function(budget)
        return float(measured(lambda true, false: function.probability(true, false, budget).true))

    is_empty_set = family.root == 1
    whole, shares = is_empty_set or probability(range(len(row_of))), dict[str, float | None]()
    for name in found:
        budget.check()
        budget.doing("uniting each event's cut sets", len(shares) / len(found))
        own = probability({row_of[each] for each in behind.get(name, [name])})
        shares[name] = min(1.0, own / whole) if whole else None
    return Importance(found.values(), shares)


def _union(family: Family, events: Container[int], count: int) -> Circuit:
    """True when a set that holds one of the events has occurred."""
    circuit, event_of = Circuit(count), family.events.tolist()
    every, holding = [FALSE, TRUE], [FALSE, FALSE]
    for level, low, high in family.rows[2:].tolist():
        literal = 2 * (event_of[level] + 1)
        rest = every[high] if event_of[level] in events else holding[high]
        every.append(circuit.any_of([every[low], circuit.all_of([literal, every[high]])]))
        holding.append(circuit.any_of([holding[low], circuit.all_of([literal, rest])]))
    circuit.root = holding[family.root]
    return circuit
