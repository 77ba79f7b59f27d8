"""The exact probability of every gate of a circuit, as far as a fixed amount of work reaches.

Many gates share one diagram. It is that of a multiplexer, whose selectors stand above all other
variables and are never true: a gate's probability is the root's, given its selector. A group of
gates whose diagram grows too large is halved, into the smaller gates and the larger.
"""

from collections import Counter, deque

import numpy as np

from ftbdd.budget import Budget, OutOfMemoryError, OutOfWorkError
from ftbdd.engines.arrays import Floats
from ftbdd.engines.diagrams._bdd import Builder
from ftbdd.engines.diagrams.diagram import Diagram, DiagramStage
from ftbdd.engines.function import CompiledFunction
from ftbdd.engines.threads import run_deep
from ftbdd.logic.circuit import FALSE, Circuit
from ftbdd.logic.modules import Module
from ftbdd.logic.orders import largest_first, most_placed_first

Chances = dict[int, tuple[float, float]]
"""The probabilities that a node is true and that it is false."""

_ALL_STEPS = 2**24
_STEPS_FOR_ONE_DIAGRAM = 2**20
_STEPS_PER_INPUT = 40
"""What it costs to prepare a diagram, in the kernel's steps."""


def add_gates(circuit: Circuit, known: Chances, budget: Budget) -> None:
    """Adds gates to `known`, which starts with the variables. A limit leaves it right."""
    _add_independent(circuit, known)
    leaves = dict(known)
    sizes = [1.0] * len(circuit)
    gates = [node for node in range(circuit.variables + 1, len(circuit)) if node not in known]
    for node in gates:
        sizes[node] = sum(sizes[literal >> 1] for literal in circuit.inputs[node])
    groups = deque([sorted(gates, key=sizes.__getitem__)])
    steps = _ALL_STEPS
    while groups and steps > 0:
        budget.doing("computing the gates' probabilities", 1 - steps / _ALL_STEPS)
        budget.check()
        if group := [node for node in groups.popleft() if node not in known]:
            solved, spent = _solve(circuit, _cone(circuit, group, leaves), leaves, budget)
            known.update(solved)
            steps -= spent
            if not solved and group[1:]:
                groups += (group[: len(group) // 2], group[len(group) // 2 :])


def _add_independent(circuit: Circuit, known: Chances) -> None:
    """An AND of inputs that nothing else uses needs no diagram, and is a variable to the rest."""
    uses = Counter(literal >> 1 for inputs in circuit.inputs for literal in inputs)
    for node, inputs in enumerate(circuit.inputs):
        if circuit.is_and(node) and all(uses[i >> 1] == 1 and i >> 1 in known for i in inputs):
            true, false = 1.0, 0.0
            for literal in inputs:
                chances = known[literal >> 1]
                false += true * chances[~literal & 1]
                true *= chances[literal & 1]
            known[node] = true, false


def _cone(circuit: Circuit, group: list[int], leaves: Chances) -> Module:
    seen, pending = set(group), list(group)
    while pending:
        for literal in circuit.inputs[pending.pop()]:
            if (node := literal >> 1) not in seen:
                seen.add(node)
                if node not in leaves:
                    pending.append(node)
    return Module(sorted(seen - leaves.keys()), sorted(seen & leaves.keys()))


def _solve(whole: Circuit, cone: Module, leaves: Chances, budget: Budget) -> tuple[Chances, int]:
    """All gates of the cone or none, and the work that it took."""
    count = len(cone.leaves)
    circuit = Circuit(count + 2 * len(cone.gates))
    image = {leaf: 2 * node for node, leaf in enumerate(cone.leaves, 1)}
    for node in cone.gates:
        inputs = [image[literal >> 1] ^ (literal & 1) for literal in whole.inputs[node]]
        image[node] = circuit.at_least(whole.needs[node], inputs)
    used = {literal >> 1 for node in cone.gates for literal in whole.inputs[node]}
    circuit.root = circuit.all_of(image[node] for node in cone.gates if node not in used)
    size = sum(len(whole.inputs[node]) for node in cone.gates)
    spent = 0
    orders = [heuristic(circuit) for heuristic in (most_placed_first, largest_first)]
    circuit.root = FALSE
    choices = [image[node] ^ negated for node in cone.gates for negated in (0, 1)]
    for selector, literal in enumerate(choices, count + 1):
        chosen = circuit.all_of((2 * selector, literal))
        circuit.root = circuit.any_of((chosen, circuit.all_of((2 * selector + 1, circuit.root))))
    for events in orders:
        order = [*range(circuit.variables, count, -1), *events]
        diagram, work = _diagram(circuit, [variable - 1 for variable in order], budget)
        spent += work + _STEPS_PER_INPUT * (size + len(choices))
        if diagram is not None:
            chances = np.array([leaves[each] for each in cone.leaves] + [(0, 1)] * len(choices))
            given = _given_each_variable(circuit, diagram, chances, budget)[count:]
            pairs = zip(given[::2], given[1::2], strict=True)
            return dict(zip(cone.gates, pairs, strict=True)), spent
    return {}, spent


def _diagram(circuit: Circuit, order: list[int], budget: Budget) -> tuple[Diagram | None, int]:
    try:
        builder = Builder(*circuit.gate_arrays(), np.argsort(order).astype(np.int32), budget)
        builder.work_limit = _STEPS_FOR_ONE_DIAGRAM

        def build(budget: Budget) -> int:
            builder.budget = budget
            return builder.build(circuit.root)

        root = run_deep(build, circuit.variables, budget)
    except (OutOfWorkError, OutOfMemoryError):
        return None, _STEPS_FOR_ONE_DIAGRAM
    return Diagram(*builder.finish(root), order), builder.work


def _given_each_variable(
    circuit: Circuit, diagram: Diagram, chances: Floats, budget: Budget
) -> list[float]:
    # The diagram holds the root's sign, so the function's root is the plain node.
    circuit.root &= ~1
    module = Module([circuit.root >> 1], list(range(1, circuit.variables + 1)))
    function = CompiledFunction(circuit, [DiagramStage.of([module], [diagram])])
    _, sensitivity = function.sensitivity(chances[:, :1], chances[:, 1:], budget)
    return sensitivity.given_true[:, 0].tolist()  # type: ignore[no-any-return]
