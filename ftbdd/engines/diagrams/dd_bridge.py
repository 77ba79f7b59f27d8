"""Converts between ftbdd's circuits and diagrams, and the functions of the package `dd`."""

import importlib
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.diagrams.diagram import Diagram
from ftbdd.logic.circuit import Circuit

_RECURSION_LOCK = threading.Lock()


def engine_name() -> str:
    """dd may have been installed without CUDD, and then has only diagrams in pure Python."""
    try:
        importlib.import_module("dd.cudd")
    except ImportError:
        importlib.import_module("dd.autoref")
        return "autoref"
    return "cudd"


@contextmanager
def room_to_recurse(levels: int) -> Iterator[None]:
    """dd.autoref recurses in Python, once for each level. The limit is the whole process's."""
    with _RECURSION_LOCK:
        before = sys.getrecursionlimit()
        sys.setrecursionlimit(before + 3 * levels)
        try:
            yield
        finally:
            sys.setrecursionlimit(before)


def new_manager(memory: int | None = None) -> Any:
    BDD = importlib.import_module(f"dd.{engine_name()}").BDD  # noqa: N806
    if engine_name() == "autoref":
        return BDD()
    manager = BDD(memory_estimate=min(memory or 2**26, 2**28), initial_cache_size=2**12)
    if memory is not None:
        manager.configure(max_memory=memory)
    return manager


def build(circuit: Circuit, order: list[int], reorder: bool, memory: int | None = None) -> Diagram:
    """The diagram of a circuit, starting from this order of its variables."""
    manager = new_manager(memory)
    manager.configure(reordering=reorder and type(manager).__module__ == "dd.cudd")
    manager.declare(*(f"x{variable}" for variable in order))
    functions = {variable: manager.var(f"x{variable}") for variable in order} | {0: manager.false}
    uses = circuit.use_counts()
    for node in circuit.gates():
        inputs = []
        for literal in circuit.inputs[node]:
            inputs.append(~functions[literal >> 1] if literal & 1 else functions[literal >> 1])
            uses[literal >> 1] -= 1
            if not uses[literal >> 1]:
                del functions[literal >> 1]
        functions[node] = _at_least(manager, circuit.needs[node], inputs)
    root = functions[circuit.root >> 1]
    manager.configure(reordering=False)
    return _export(manager, ~root if circuit.root & 1 else root)


def _at_least(manager: Any, needs: int, inputs: list[Any]) -> Any:
    at_least = [manager.true] + [manager.false] * needs
    for done, function in enumerate(sorted(inputs, key=lambda each: -each.level), 1):
        fewest = max(1, needs - (len(inputs) - done))
        for count in range(min(needs, done), fewest - 1, -1):
            at_least[count] = manager.ite(function, at_least[count - 1], at_least[count])
    return at_least[needs]


def _export(manager: Any, root: Any) -> Diagram:
    from array import array

    levels = len(manager.vars)
    rows = array("i", (levels, 0, 0))
    references = {int(manager.false): 0, int(manager.true): 1}
    pending = [root]
    while pending:
        function = pending[-1]
        if int(function) in references:
            pending.pop()
            continue
        # `low` and `high` are those of the node, whatever the sign of the edge to it.
        low, high = function.low, function.high
        missing = [child for child in (low, high) if int(child) not in references]
        if missing:
            pending += missing
            continue
        reference = len(rows) // 3 * 2 + function.negated
        references[int(function)], references[int(~function)] = reference, reference ^ 1
        rows.extend((function.level, references[int(low)], references[int(high)]))
    order = [int(manager.var_at_level(level)[1:]) - 1 for level in range(levels)]
    return Diagram(np.array(rows, np.int32).reshape(-1, 3), references[int(root)], order)


def to_function(manager: Any, diagram: Diagram, leaves: Sequence[Any], budget: Budget) -> Any:
    """The diagram as a function of the manager, with `leaves[level]` put in for each level."""
    functions = [manager.false]

    def function(reference: int) -> Any:
        return ~functions[reference >> 1] if reference & 1 else functions[reference >> 1]

    for level, low, high in diagram.rows[1:].tolist():
        budget.check()
        functions.append(manager.ite(leaves[level], function(high), function(low)))
    return function(diagram.root)
