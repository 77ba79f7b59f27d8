"""Computes the probability a second time, sharing as little as possible with the first."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ftbdd.analysis.results import Verification
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.bdd import Race
from ftbdd.engines.cudd import Cudd
from ftbdd.engines.diagram import Diagram
from ftbdd.engines.solver import METHODS, Solver
from ftbdd.errors import LimitError
from ftbdd.logic.circuit import Circuit
from ftbdd.logic.modules import Module

TOLERANCE = 1e-9
_SECONDS_ON_RAW_LOGIC = 10


def verify(top: Top, probability: float, budget: Budget) -> Verification:
    """Raises LimitError if no other engine finishes."""
    for method, simplified, attempt, share in _attempts(top):
        try:
            budget.doing(f"verifying with {method}")
            second = attempt(
                budget.share(share) if simplified else budget.share(share, _SECONDS_ON_RAW_LOGIC)
            )
        except LimitError:
            continue
        scale = max(probability, second, 1e-290)
        difference = abs(probability - second) / scale
        return Verification(method, simplified, second, difference, difference <= TOLERANCE)
    raise LimitError("no other engine finished within the limits")


def _attempts(top: Top) -> Iterator[tuple[str, bool, Callable[[Budget], float], float]]:
    """Method, whether it simplifies, the computation, and its share of the time that is left."""
    used = (top.method or "").split("+")
    if "cudd" not in used:
        for reorder in (False, True):
            yield "cudd", False, partial(_on_raw_logic, top, partial(_with_dd, reorder)), 0.2
    if "bdd" not in used:
        yield "bdd", False, partial(_on_raw_logic, top, _with_arrays), 0.2
    others = [method for method in METHODS[1:] if method not in used]
    for position, method in enumerate(others):
        yield method, True, partial(_on_simplified_logic, top, method), 1 / (len(others) - position)


def _with_dd(reorder: bool, circuit: Circuit, budget: Budget) -> Diagram:
    cudd = Cudd()
    try:
        return cudd.build(circuit, budget, reorder)
    finally:
        cudd.close()


def _with_arrays(circuit: Circuit, budget: Budget) -> Diagram:
    return Race(circuit).finish(budget)


def _on_raw_logic(top: Top, build: Callable[[Circuit, Budget], Diagram], budget: Budget) -> float:
    circuit, (true, false) = top.circuit, top.point
    node, negated = divmod(circuit.root, 2)
    if node <= circuit.variables:
        return float((false if negated else true)[node - 1, 0]) if node else float(negated)
    uses = circuit.use_counts()
    leaves = [leaf for leaf in range(1, circuit.variables + 1) if uses[leaf]]
    whole = Module(circuit.gates(uses), leaves)
    diagram = build(whole.extract(circuit), budget)
    rows = np.array(diagram.leaves_by_level(whole)) - 1
    return float(_evaluate(diagram, true[rows, 0], false[rows, 0])[diagram.root ^ negated])


def _evaluate(diagram: Diagram, true: Floats, false: Floats) -> Floats:
    """The probability of each reference, level by level, without the compiled evaluator."""
    level, low, high = diagram.rows.T
    values = np.zeros(2 * len(level))
    values[1] = 1
    deepest_first = np.argsort(-level, kind="stable")[1:]
    for rows in np.split(deepest_first, np.flatnonzero(np.diff(level[deepest_first])) + 1):
        for sign in (0, 1):
            values[2 * rows + sign] = (
                true[level[rows]] * values[high[rows] ^ sign]
                + false[level[rows]] * values[low[rows] ^ sign]
            )
    return values


def _on_simplified_logic(top: Top, method: str, budget: Budget) -> float:
    function = Solver(top.circuit, method, budget).function(budget)
    return float(function.probability(*top.point, budget).true[0])
