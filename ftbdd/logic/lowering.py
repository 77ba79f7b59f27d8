"""Turns a top of a model into a circuit, gate for gate."""

from collections.abc import Mapping
from typing import NamedTuple

from ftbdd.logic.circuit import Circuit
from ftbdd.logic.networks import disconnection
from ftbdd.model.definitions import BasicEvent, Definitions, Gate, HouseEvent
from ftbdd.model.formula import Connective, Constant, Dynamic, Formula, Network, Reference


class Lowered(NamedTuple):
    """Variable i + 1 of the circuit is `events[i]`. The events are sorted by name."""

    circuit: Circuit
    events: list[BasicEvent]


def lower(definitions: Definitions, top: str, houses: Mapping[str, bool]) -> Lowered:
    """The logic under `top`, with house events at their values in `houses` or in the model.

    A basic event that `houses` names is folded in the same way, and is no variable. Standby and
    pand gates become events, whose laws are Markov chains.
    """
    return lower_with_names(definitions, top, houses)[0]


def lower_with_names(
    definitions: Definitions, top: str, houses: Mapping[str, bool]
) -> tuple[Lowered, dict[str, int]]:
    """Also gives the literal of each gate and event under the top."""
    root = Reference(top)
    steps, leaves = _inputs_first(definitions, root)
    if definitions.dynamic_gates and any(isinstance(step, Dynamic) for step in steps):
        from ftbdd.expansion.dynamic.replacement import without_dynamic_gates

        order = [each if isinstance(each, Formula) else each.name for each in (*leaves, *steps)]
        static = without_dynamic_gates(definitions.events, order, houses)
        steps, leaves = _inputs_first(definitions._replace(events=static), root)
    events = sorted(
        (leaf for leaf in leaves if isinstance(leaf, BasicEvent) and leaf.name not in houses),
        key=lambda event: event.name,
    )
    circuit = Circuit(len(events))
    named = {event.name: 2 * node for node, event in enumerate(events, 1)}
    for leaf in leaves:
        if leaf.name in houses:
            named[leaf.name] = int(houses[leaf.name])
        elif isinstance(leaf, HouseEvent):
            named[leaf.name] = int(leaf.value)
    unnamed: dict[Formula, int] = {}

    def literal(formula: Formula) -> int:
        return named[formula.name] if isinstance(formula, Reference) else unnamed[formula]

    for step in steps:
        if isinstance(step, Gate):
            named[step.name] = literal(step.formula)
        else:
            unnamed[step] = _gate(circuit, step, [literal(each) for each in step.inputs])
    circuit.root = literal(root)
    return Lowered(circuit, events), named


def _inputs_first(
    definitions: Definitions, root: Formula
) -> tuple[list[Gate | Formula], list[BasicEvent | HouseEvent]]:
    """The gates and formulas under `root`, each after its inputs, and the other events."""
    steps: list[Gate | Formula] = []
    leaves = []
    seen: set[str | Formula] = set()
    path: list[Gate | Formula] = []
    pending = [iter((root,))]
    while True:
        for formula in pending[-1]:
            key = formula.name if isinstance(formula, Reference) else formula
            if key in seen:
                continue
            seen.add(key)
            step = definitions.events[key] if isinstance(key, str) else formula
            if isinstance(step, BasicEvent | HouseEvent):
                leaves.append(step)
                continue
            path.append(step)
            pending.append(iter((step.formula,) if isinstance(step, Gate) else step.inputs))
            break
        else:
            if not path:
                return steps, leaves
            pending.pop()
            steps.append(path.pop())


def _gate(circuit: Circuit, formula: Formula, inputs: list[int]) -> int:
    if isinstance(formula, Constant):
        return int(formula.value)
    if isinstance(formula, Network):
        return disconnection(circuit, formula, inputs)
    assert isinstance(formula, Connective)
    match formula.operator:
        case "and":
            return circuit.all_of(inputs)
        case "or":
            return circuit.any_of(inputs)
        case "not":
            return inputs[0] ^ 1
        case "xor":
            return circuit.odd_of(inputs)
        case _:
            return circuit.at_least(formula.minimum, inputs)
