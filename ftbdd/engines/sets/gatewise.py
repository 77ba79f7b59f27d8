"""Minimal cut sets without a BDD: built gate by gate, up to an order and a weight.

Each gate's function is a chain of families F1, F2, ..., where every set of a family holds a set
of the one before it. The function is true where the events that occurred hold a set from an odd
number of the families, so F1 is its minimal cut sets. A monotone function has one family only.
"""

from functools import reduce
from itertools import product
from typing import TypeAlias

from ftbdd.budget import Budget
from ftbdd.engines.gate_walk import GateWalk, Value
from ftbdd.engines.sets._truncated import Truncated
from ftbdd.engines.sets.minimal import Assembly
from ftbdd.logic.from_rest import FromRest
from ftbdd.logic.modules import Module

Chain: TypeAlias = Value
Load: TypeAlias = list[int]
"""An order and a weight."""

_NONE, _UNIT = 0, 1


class GateFamilies(GateWalk):
    """Gives the assembly each module's cut sets, over its leaves.

    `loads` has each event's load, and `limits` the greatest load of each node's sets.
    """

    never: Chain = ()
    always: Chain = (_UNIT,)

    def __init__(
        self,
        table: Truncated,
        logic: FromRest,
        assembly: Assembly,
        loads: list[Load],
        limits: list[Load],
        budget: Budget,
    ) -> None:
        super().__init__(table, budget)
        self._table = table
        self._logic = logic
        self._level: list[int] = assembly.level.tolist()
        self._family_at = self.kept = assembly.family_at
        self._loads = loads
        self._limits = limits
        self._limit = [0, 0]
        self._whole: set[int] = set()

    def build(self, module: Module) -> None:
        self._whole = self._needed_whole(module)
        leaves = {leaf: self._leaf(leaf) for leaf in module.leaves}
        chain = self.walk(module, self._logic.inputs, leaves, self._level)
        self._family_at[self._level[module.node]] = chain[0] if chain else _NONE

    def _needed_whole(self, module: Module) -> set[int]:
        """The nodes whose first family is not enough. It is for the top, and under its ORs."""
        whole: set[int] = set()
        for gate in reversed(module.gates):
            every = gate in whole or self._logic.needs[gate] > 1
            whole.update(each >> 1 for each in self._logic.inputs[gate] if every or each & 1)
        return whole

    def _leaf(self, leaf: int) -> Chain:
        level = self._level[leaf]
        if leaf <= self._logic.variables:
            return (self._table.leaf(level, *self._loads[leaf - 1]),)
        # A module weighs as much as its lightest set, until its sets take its place.
        family = int(self._family_at[level])
        return (self._table.leaf(level, *self._table.least(family)),) if family else self.never

    def gate(self, node: int, inputs: list[tuple[Chain, int]]) -> Chain:
        needs, self._limit = self._logic.needs[node], self._limits[node]
        plain = [chain for chain, is_negated in inputs if not is_negated]
        negated = [chain for chain, is_negated in inputs if is_negated]
        if needs == 1 and node not in self._whole:
            plain = [chain[:1] for chain in plain]
        if needs < len(inputs) or not negated:
            return self.at_least(needs, plain + [_negation(each) for each in negated])
        # Joining what must hold, and what must not, apart keeps both sides monotone if they are.
        required = self.at_least(len(plain), plain)
        excluded = _negation(self.at_least(1, negated))
        return self._merge(2, required, excluded, node in self._whole)

    def both(self, a: Chain, b: Chain) -> Chain:
        if not a or not b:
            return self.never
        if a == self.always or len(a) == len(b) == 1:
            return tuple(filter(None, [self._table.both(a[0], each, *self._limit) for each in b]))
        return self._merge(2, a, b)

    def either(self, a: Chain, b: Chain) -> Chain:
        if not a or not b:
            return a or b
        return (self._table.either(*a, *b),) if len(a) == len(b) == 1 else self._merge(1, a, b)

    def _merge(self, needs: int, a: Chain, b: Chain, whole: bool = True) -> Chain:
        """At least `needs` of the two.

        Cell (i, j) is where exactly i families of `a` are met, and j of `b`. The result is
        constant on a cell, and its next family is where it first changes beyond the last one.
        """
        table = self._table
        a, b = (_UNIT, *a, _NONE), (_UNIT, *b, _NONE)
        chain = [_UNIT]
        while whole or len(chain) == 1:
            found = _NONE
            for i, j in product(range(len(a) - 1), range(len(b) - 1)):
                if (i % 2 + j % 2 >= needs) == len(chain) % 2:
                    family = chain[-1]
                    for factor in _UNIT, a[i], b[j]:
                        family = table.both(family, factor, *self._limit)
                        family = reduce(table.without, (a[i + 1], b[j + 1], found), family)
                    found = table.either(found, family)
            if found == _NONE:
                break
            chain.append(found)
        return tuple(chain[1:])


def _negation(chain: Chain) -> Chain:
    return chain[1:] if chain[:1] == (_UNIT,) else (_UNIT, *chain)
