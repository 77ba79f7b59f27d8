"""Prime implicants from the diagrams of a circuit's modules.

A module shares no event with the rest, so its own prime implicants, or those of its negation,
take the place of its literal.
"""

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.diagrams.diagram import Diagram
from ftbdd.engines.sets._primes import Primes
from ftbdd.engines.sets.family import Family
from ftbdd.engines.sets.minimal import Assembly
from ftbdd.engines.threads import run_deep
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.modules import Module


def prime_implicants(
    circuit: Circuit,
    modules: list[Module],
    diagrams: list[Diagram],
    max_order: int | None,
    budget: Budget,
) -> tuple[Family, bool]:
    """At least the implicants up to `max_order`, and whether they are all that there are.

    Member 2i of a set says that event i has occurred, and member 2i + 1 that it has not.
    """
    pairs = list(zip(modules, diagrams, strict=True))
    leaves = {module.node: diagram.leaves_by_level(module) for module, diagram in pairs}
    assembly = Assembly(circuit, leaves)
    level = 2 * assembly.level
    stand_for = np.full(2 * len(assembly.order), -1, np.int32)
    members = (2 * assembly.events[:, None] + [0, 1]).ravel().astype(np.int32)
    signs = circuit.signs()
    order = -1 if max_order is None or max_order >= circuit.variables else max_order

    def build(budget: Budget) -> tuple[Family, bool]:
        table = Primes(stand_for, budget)
        for module, diagram in pairs:
            budget.check()
            for negated in 0, 1:
                if signs[module.node] >> negated & 1:
                    stand_for[level[module.node] + negated] = table.primes(
                        diagram.rows, diagram.root ^ negated, level[leaves[module.node]], order
                    )
        root = circuit.root
        if root >> 1:
            root = int(stand_for[root & 1]) if modules else table.single(root & 1)
        return Family(*table.finish(root), members), not table.has_cut

    budget.doing("finding prime implicants")
    return run_deep(build, 2 * len(stand_for), budget)
