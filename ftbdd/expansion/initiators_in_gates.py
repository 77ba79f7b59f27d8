"""Initiators as inputs of gates, as CAFTA has them.

Such a gate stands for one sequence for each initiator under it: its logic, given that this
initiator has occurred and no other.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ftbdd.errors import Problem
from ftbdd.expansion.event_trees.gate_copies import GateCopies
from ftbdd.expansion.event_trees.paths import Environment, Harvest
from ftbdd.model.cycles import sort_by_use
from ftbdd.model.definitions import Definitions, Gate, HouseEvent
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import Outcome, Setting
from ftbdd.model.formula import Connective, Constant, Formula, Reference, inputs_first, parts


def declare_initiators_in_gates(draft: Draft) -> list[str]:
    """Those that gates use become house events, which are false."""
    free = {name for name, each in draft.initiators.items() if not each.tree} - draft.events.keys()
    formulas = (each.formula for each in draft.events.values() if free and isinstance(each, Gate))
    used = {part.name for each in formulas for part in parts(each) if isinstance(part, Reference)}
    for name in (found := sorted(free & used)):
        draft.events[name] = HouseEvent(name, False, None, draft.initiators[name].place)
    return found


def expand_initiators(
    definitions: Definitions, initiators: Sequence[str], uses: Mapping[str, Sequence[str]]
) -> Definitions:
    harvest = Harvest(definitions)
    copies = GateCopies(definitions, [Setting("house event", e, True) for e in initiators], harvest)
    under = {name: {name} for name in initiators}
    gates = [definitions.events[name] for name in sort_by_use(uses)[0]]
    outcomes, keys, doubts = {}, defaultdict(list), {}
    needs_one = _false_without(initiators, (each for each in gates if isinstance(each, Gate)))
    for name, _, label, place in (each[:4] for each in gates):
        under[name] = set[str]().union(*(under.get(each, ()) for each in uses[name]))
        for initiator in sorted(under[name]):
            harvest.steps = 0  # The work is that of the gates, for each initiator.
            formula = copies.under(Reference(name), Environment({initiator: True}))
            key = harvest.add(Gate(f"{initiator}:{name}", formula, label, place))
            outcomes[key] = Outcome(name, initiator)
            keys[name].append(key)
            if name not in needs_one:
                message = f"'{name}' may hold without any initiator: its frequencies count that too"
                doubts[key] = (Problem(message, *place),)
    return harvest.definitions()._replace(
        sequences=outcomes,
        sequences_of_gates={name: tuple(each) for name, each in keys.items()},
        top_warnings=doubts,
    )


def _false_without(initiators: Iterable[str], gates: Iterable[Gate]) -> set[str]:
    """The gates, which come inputs first, that plainly need an initiator."""
    false: set[str | Formula] = set(initiators)

    def is_false(part: Formula) -> bool:
        if isinstance(part, Constant):
            return not part.value
        return (part.name if isinstance(part, Reference) else part) in false

    for gate in gates:
        for part in inputs_first([gate.formula]):
            if isinstance(part, Connective) and part.operator != "not":
                needs = {"and": len(part.inputs), "atleast": part.minimum}.get(part.operator, 1)
                if sum(not is_false(each) for each in part.inputs) < needs:
                    false.add(part)
        if is_false(gate.formula):
            false.add(gate.name)
    return {each for each in false if isinstance(each, str)}
