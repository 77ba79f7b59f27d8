"""Hands a top over to the package `dd`."""

from typing import Any

from ftbdd.analysis.settings import require_methods
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.diagrams import dd_bridge
from ftbdd.engines.sets.minimal import nested_order
from ftbdd.engines.threads import run_deep
from ftbdd.errors import UsageError


def to_dd(top: Top, manager: Any, budget: Budget) -> Any:
    if manager is not None:
        wanted = "a BDD of dd.cudd or dd.autoref"
        require_methods(manager, "the manager", wanted, "declare", "var", "ite")
        # `dd.bdd` has the methods too, but its functions are integers, which `~` does not negate.
        if getattr(getattr(manager, "false", None), "bdd", None) is None:
            raise UsageError(f"the manager must be {wanted}, not {repr(manager)[:80]}")
    top = top.independent()
    with top.engine.solver(budget) as solver:
        pairs = list(zip(solver.modules, solver.diagrams(budget), strict=True))
    circuit = solver.circuit
    leaves = {module.node: diagram.leaves_by_level(module) for module, diagram in pairs}
    names = {node: event.name for node, event in enumerate(top.events, 1)}
    if manager is None:
        manager = dd_bridge.new_manager()
        manager.configure(reordering=False)
    ordered = [names[node] for node in nested_order(circuit, leaves) if node in names]
    manager.declare(*dict.fromkeys([*ordered, *names.values()]))

    def build(budget: Budget) -> Any:
        functions = {node: manager.var(name) for node, name in names.items()} | {0: manager.false}
        for module, diagram in pairs:
            inputs = [functions.pop(leaf) for leaf in leaves[module.node]]
            functions[module.node] = dd_bridge.to_function(manager, diagram, inputs, budget)
        return ~functions[circuit.root >> 1] if circuit.root & 1 else functions[circuit.root >> 1]

    with dd_bridge.room_to_recurse(len(manager.vars)):
        return run_deep(build, len(names), budget)
