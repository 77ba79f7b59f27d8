"""A function's probability, and how fast it changes as all its variables' probabilities do."""

import numpy as np

from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.diagrams import _trend
from ftbdd.engines.solver import Solver

_CELLS_AT_ONCE = 2**18
_MOST_CANCELLED = 1e4
"""How many times the result its terms may be, which leaves about 11 digits."""


class Trend:
    """Diagrams give the answer in one quick pass. For another engine, and for a case that
    cancels in that pass, it is the sum over the compiled function's derivatives.
    """

    def __init__(self, solver: Solver, cases: int, budget: Budget) -> None:
        self.function = solver.function(budget, cases)
        self._circuit = solver.circuit
        self._modules = None
        if solver.has_diagrams and solver.method != "pivotal" and not solver.groups:
            self._modules = [
                (
                    *_trend.in_slots(diagram.rows, diagram.root),
                    np.array(diagram.leaves_by_level(module), np.int32),
                    module.node,
                )
                for module, diagram in zip(solver.modules, solver.diagrams(budget), strict=True)
            ]

    def __call__(self, true: Floats, false: Floats, rates: Floats, budget: Budget) -> Floats:
        """Rows of true, false, and the sum of each derivative times its non-negative rate."""
        result = np.full((3, true.shape[1]), np.nan)
        if self._modules is None:
            result[:2] = self.function.probability(true, false, budget)[:2]
        else:
            step = _trend.CASES_IN_BLOCK * (1 + _CELLS_AT_ONCE // 8 // len(self._circuit))
            for start in range(0, true.shape[1], step):
                cases = slice(start, start + step)
                part = true[:, cases], false[:, cases], rates[:, cases]
                result[:, cases] = self._climb(*part, budget)
        if (again := ~np.isfinite(result[2])).any():
            true, false = (np.ascontiguousarray(each[:, again]) for each in (true, false))
            slopes = self.function.slopes(true, false, budget)
            with np.errstate(invalid="ignore"):
                result[2, again] = (slopes * rates[:, again]).sum(axis=0)
        return result

    def _climb(self, true: Floats, false: Floats, rates: Floats, budget: Budget) -> Floats:
        count, width = true.shape[1], _trend.CASES_IN_BLOCK
        flat = np.zeros((len(self._circuit), 2, 2, count + -count % width))
        flat[0, 1, 0] = 1
        variables = flat[1 : self._circuit.variables + 1, ..., :count]
        variables[:, 0, 0], variables[:, 1, 0], variables[:, 0, 1] = true, false, rates
        nodes = np.moveaxis(flat.reshape(*flat.shape[:3], -1, width), 3, 0).copy()
        for module in self._modules or ():
            _trend.climb(*module, nodes, budget)
        node, negated = divmod(self._circuit.root, 2)
        top = np.moveaxis(nodes[:, node], 0, 2).reshape(2, 2, -1)[..., :count]
        (true, gain), (false, loss) = top[::-1] if negated else top
        with np.errstate(invalid="ignore"):
            change = np.where(loss <= _MOST_CANCELLED * abs(gain - loss), gain - loss, np.nan)
        return np.array([np.minimum(true, 1), np.minimum(false, 1), change])
