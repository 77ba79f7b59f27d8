"""Computes the probability a second time, sharing as little as possible with the first."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ftbdd.analysis.averaging import probability_by
from ftbdd.analysis.results import Verification
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.diagrams.bdd import Race
from ftbdd.engines.diagrams.cudd import Cudd
from ftbdd.engines.diagrams.dd_bridge import engine_name
from ftbdd.engines.diagrams.diagram import Diagram
from ftbdd.engines.exclusive import chances_of_variables
from ftbdd.engines.function import CompiledFunction
from ftbdd.engines.pivotal.planning import Planner
from ftbdd.engines.pivotal.stage import PivotalStage
from ftbdd.engines.solver import Solver
from ftbdd.errors import LimitError, StartError
from ftbdd.logic.exclusive import encoded
from ftbdd.logic.modules import Module

TOLERANCE = 1e-9
_FIRST_SECONDS = 5
_SHARE_OF_TIME_LEFT = 0.3


class _Attempt(NamedTuple):
    method: str
    simplified: bool
    seconds: float


def verify(top: Top, probability: float, budget: Budget) -> Verification:
    """`top` is the one that was solved. Raises LimitError if no second computation finishes."""
    as_written = top.unfolded()
    # An event without a probability may matter only until the certain ones are folded.
    as_written = top if as_written.data.missing else as_written
    for method, simplified, seconds in _attempts(top.engine.method or "bdd"):
        if top.settings.mean and not simplified:
            continue  # That way takes one instant.
        budget.doing(f"verifying with {method}")
        share = budget.share(_SHARE_OF_TIME_LEFT, seconds)
        try:
            if simplified:
                solver = Solver(top.logic.circuit, method, share, top.logic.groups)
                second = probability_by(solver.function(share), top, top.overrides, share)
            else:
                second = _unsimplified(as_written, method, share)
        except LimitError:
            continue
        except StartError:
            continue  # The other engines need no child process.
        method = engine_name() if method == "cudd" else method
        difference = abs(probability - second) / max(probability, second, 1e-290)
        return Verification(method, simplified, second, difference, difference <= TOLERANCE)
    raise LimitError("no other engine finished within the limits")


def _attempts(used: str) -> Iterator[_Attempt]:
    """The most independent come first."""
    others = [
        method for method in ("cudd", "bdd", "pivotal") if method != used.replace("autoref", "cudd")
    ]
    for simplified in (False, True):
        yield from (_Attempt(method, simplified, _FIRST_SECONDS) for method in others)
    yield _Attempt(others[1], True, 6 * _FIRST_SECONDS)
    if used == "pivotal":
        # Where no diagram fits, another plan for other gates is the only check that there is.
        yield _Attempt(used, False, math.inf)
    yield from (_Attempt(method, True, math.inf) for method in reversed(others))


def _unsimplified(top: Top, method: str, budget: Budget) -> float:
    circuit = encoded(top.logic.circuit, top.logic.groups, ())[0]
    true, false = chances_of_variables(*top.data.point, top.logic.groups)
    node, negated = divmod(circuit.root, 2)
    if node <= circuit.variables:
        return float((false if negated else true)[node - 1, 0]) if node else float(negated)
    uses = circuit.use_counts()
    leaves = [leaf for leaf in range(1, circuit.variables + 1) if uses[leaf]]
    whole = Module(circuit.gates(), leaves)
    if method == "pivotal":
        stage = PivotalStage(whole, Planner(whole.extract(circuit), budget).finish(budget))
        return float(CompiledFunction(circuit, [stage]).probability(true, false, budget).true[0])
    if method == "bdd":
        diagram = Race(whole.extract(circuit)).finish(budget)
    else:
        with Cudd() as cudd:
            diagram = cudd.build(whole.extract(circuit), budget)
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
