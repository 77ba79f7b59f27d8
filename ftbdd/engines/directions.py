"""Which way each variable can move a function, decided exactly on its modules' diagrams."""

import math

from ftbdd.budget import Budget, OutOfWorkError
from ftbdd.engines.diagrams.diagram import Diagram
from ftbdd.engines.solver import Solver
from ftbdd.logic.modules import Module

RAISES, LOWERS = 1, 2
"""The bits of a direction, as in `Circuit.signs`. A variable with neither is irrelevant."""
_BYTES_PER_PAIR = 100
_BYTES_PER_ROW = 200


class Directions:
    """`solver` is one for the same function in which no module is a constant in disguise.

    Raises OutOfWorkError if a diagram or the comparisons take more than `max_steps`.
    """

    def __init__(self, solver: Solver, budget: Budget, max_steps: float = math.inf) -> None:
        self._budget, self._steps_left = budget, max_steps
        self.solver = solver.without_constant_modules(budget, 10 * max_steps)
        self.diagrams = self.solver.diagrams(budget)

    def of_variables(self) -> list[int]:
        circuit = self.solver.circuit
        self._budget.doing("examining the structure")
        found = [0] * len(circuit)
        found[circuit.root >> 1] = LOWERS if circuit.root & 1 else RAISES
        for module, diagram in zip(self.solver.modules[::-1], self.diagrams[::-1], strict=True):
            if outer := found[module.node]:
                for leaf, inner in self._of_leaves(module, diagram).items():
                    found[leaf] = (inner if outer & RAISES else 0) | (
                        _opposite(inner) if outer & LOWERS else 0
                    )
        return found[1 : circuit.variables + 1]

    def _of_leaves(self, module: Module, diagram: Diagram) -> dict[int, int]:
        signs = module.extract(self.solver.circuit).signs()
        written = [signs[position + 1] for position in diagram.order]
        found = [0] * len(written)
        for level in set(diagram.rows[1:, 0].tolist()):
            found[level] = written[level] % (RAISES | LOWERS)
        if RAISES | LOWERS in written:
            self._compare_branches(diagram, written, found)
        return dict(zip(diagram.leaves_by_level(module), found, strict=True))

    def _compare_branches(self, diagram: Diagram, written: list[int], found: list[int]) -> None:
        """Completes `found` for the levels whose variable is written with both signs."""
        lease = self._budget.lease(_BYTES_PER_ROW * len(diagram.rows))
        rows: list[list[int]] = diagram.rows.tolist()
        proved: set[tuple[int, int]] = set()
        reached = bytearray(2 * len(rows))
        reached[diagram.root] = True
        for reference in range(len(reached) - 1, 1, -1):
            if not reached[reference]:
                continue
            level, low, high = rows[reference >> 1]
            low, high = low ^ (reference & 1), high ^ (reference & 1)
            reached[low] = reached[high] = True
            for bit, pair in ((RAISES, (high, low)), (LOWERS, (low, high))):
                if written[level] & ~found[level] & bit:
                    found[level] |= 0 if self._implies(rows, pair, proved) else bit
                    lease.resize(_BYTES_PER_ROW * len(rows) + _BYTES_PER_PAIR * len(proved))

    def _implies(
        self, rows: list[list[int]], pair: tuple[int, int], proved: set[tuple[int, int]]
    ) -> bool:
        seen, pending = set(), [pair]
        while pending:
            left, right = pair = pending.pop()
            if left in (0, right) or right == 1 or pair in proved or pair in seen:
                continue
            if left in (1, right ^ 1) or right == 0:
                return False
            seen.add(pair)
            self._steps_left -= 1
            if self._steps_left < 0:
                raise OutOfWorkError("the directions were not found with the effort allowed")
            if len(seen) % 1024 == 1:
                self._budget.check()
                self._budget.lease(_BYTES_PER_PAIR * len(seen))
            level = min(rows[left >> 1][0], rows[right >> 1][0])
            pending += zip(_branches(rows, left, level), _branches(rows, right, level), strict=True)
        proved |= seen
        return True


def _branches(rows: list[list[int]], reference: int, level: int) -> tuple[int, int]:
    own, low, high = rows[reference >> 1]
    sign = reference & 1
    return (low ^ sign, high ^ sign) if own == level else (reference, reference)


def _opposite(direction: int) -> int:
    return (direction >> 1) | (direction & RAISES) << 1
