"""What the logic alone says of a design, whatever the events' probabilities."""

import numpy as np

from ftbdd.analysis.results import EventStructure, Structure
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.directions import LOWERS, Directions

_EFFECTS = ("none", "raises", "lowers", "both")
_POLYNOMIAL_BYTES = 2**28


def structure(top: Top, budget: Budget) -> Structure:
    top = top.independent()
    with top.engine.solver(budget) as solver:
        directions = Directions(solver, budget)
        found = directions.of_variables()
        function = directions.solver.function(budget)
    halves = np.full((len(top.events), 1), 0.5)
    slopes = function.sensitivity(halves, halves, budget)[1].derivative[:, 0].tolist()
    events = [
        EventStructure(event.name, slope + 0.0 if direction else 0.0, _EFFECTS[direction])
        for event, slope, direction in zip(top.events, slopes, found, strict=True)
    ]
    # Equal events rank by name, even when their sums were rounded in different orders.
    events.sort(key=lambda each: -float(f"{abs(each.structural_importance):.10e}"))
    return Structure(
        not any(direction & LOWERS for direction in found),
        tuple(each.event for each in events if each.effect == "none"),
        _polynomial(directions, len(top.events), budget),
        tuple(events),
    )


def _polynomial(directions: Directions, count: int, budget: Budget) -> tuple[int, ...] | None:
    """Evaluates the diagrams at p = 2^bits, so that the digits of one integer are the coefficients.

    Their magnitudes add up to at most 3^count.
    """
    circuit, bits = directions.solver.circuit, 2 * count + 2
    size = sum(len(each.rows) for each in directions.diagrams) * (count * bits // 8 + 32)
    if size > _POLYNOMIAL_BYTES:
        return None
    lease = budget.lease(size)
    budget.doing("expanding the reliability polynomial")
    failed = [0, *[1 - (1 << bits)] * count, *[0] * (len(circuit) - count - 1)]
    for module, diagram in zip(directions.solver.modules, directions.diagrams, strict=True):
        leaves, values = diagram.leaves_by_level(module), [0, 1]
        for level, low, high in diagram.rows[1:].tolist():
            budget.check()
            value = values[low] + failed[leaves[level]] * (values[high] - values[low])
            values += value, 1 - value
        failed[module.node] = values[diagram.root]
    del lease
    top = failed[circuit.root >> 1]
    rest, half, coefficients = top if circuit.root & 1 else 1 - top, 1 << bits - 1, []
    while rest:
        coefficients.append(((rest + half) & (2 * half - 1)) - half)
        rest = (rest - coefficients[-1]) >> bits
    return tuple(coefficients or [0])
