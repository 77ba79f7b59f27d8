"""Boolean circuits of threshold gates.

Node 0 is the constant false, nodes 1 to `variables` are the variables, and the gates follow, each
after its inputs. A literal is twice a node, plus one if negated. A gate is true when at least
`needs` of its inputs are. An AND needs them all, and an OR is a negated AND of negations, so
that every rewriting rule is written once and covers its dual.
"""

from collections.abc import Iterable, Iterator, Sequence

FALSE = 0
TRUE = 1


class Circuit:
    """Grows by its gate methods, which fold constants and merge equal gates."""

    __slots__ = ("_known", "has_network", "inputs", "needs", "root", "variables")

    def __init__(self, variables: int, has_network: bool = False) -> None:
        self.has_network = has_network
        """A hint to the engines, which changes no result."""
        self.variables = variables
        self.needs = [0] * (variables + 1)
        self.inputs: list[tuple[int, ...]] = [()] * (variables + 1)
        self.root = FALSE
        self._known: dict[tuple[int, tuple[int, ...]], int] = {}

    def __len__(self) -> int:
        return len(self.inputs)

    def is_and(self, node: int) -> bool:
        return 0 < self.needs[node] == len(self.inputs[node])

    def all_of(self, literals: Iterable[int]) -> int:
        distinct = set(literals)
        distinct.discard(TRUE)
        if len(distinct) < 2:
            return distinct.pop() if distinct else TRUE
        if FALSE in distinct or len({literal >> 1 for literal in distinct}) < len(distinct):
            return FALSE
        return self._gate(len(distinct), tuple(sorted(distinct)))

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def at_least(self, needs: int, literals: Sequence[int]) -> int:
        """A literal that stands twice counts twice."""
        if needs == len(literals):
            return self.all_of(literals)
        needs -= literals.count(TRUE)
        inputs = sorted(literal for literal in literals if literal > TRUE)
        if not 0 < needs <= len(inputs):
            return int(needs <= 0)
        if needs == len(inputs):
            return self.all_of(inputs)
        if needs == 1:
            return self.any_of(inputs)
        return self._gate(needs, tuple(inputs))

    def odd_of(self, literals: Iterable[int]) -> int:
        odd = FALSE
        for literal in literals:
            odd = self.any_of((self.all_of((odd, literal ^ 1)), self.all_of((odd ^ 1, literal))))
        return odd

    def _gate(self, needs: int, inputs: tuple[int, ...]) -> int:
        fresh = 2 * len(self.inputs)
        literal = self._known.setdefault((needs, inputs), fresh)
        if literal == fresh:
            self.needs.append(needs)
            self.inputs.append(inputs)
        return literal

    def use_counts(self) -> list[int]:
        """How often each node is used under the root; 0 for one that the root does not reach."""
        uses = [0] * len(self)
        uses[self.root >> 1] = 1
        inputs = self.inputs
        for node in range(self.root >> 1, self.variables, -1):
            if uses[node]:
                for literal in inputs[node]:
                    uses[literal >> 1] += 1
        return uses

    def gates(self, uses: list[int] | None = None) -> list[int]:
        """The gates under the root, each after its inputs."""
        uses = uses or self.use_counts()
        return [node for node in range(self.variables + 1, len(self)) if uses[node]]

    def values_at_rest(self) -> list[int]:
        """Each node's value, 0 or 1, when every variable is false."""
        values = [0] * len(self)
        for node in range(self.variables + 1, len(self)):
            true = sum([values[literal >> 1] ^ (literal & 1) for literal in self.inputs[node]])
            values[node] = int(true >= self.needs[node])
        return values

    def signs(self) -> list[int]:
        """For each node, bit 0 is set if the root may rise with it, and bit 1 if it may fall."""
        signs = [0] * len(self)
        signs[self.root >> 1] = 1 << (self.root & 1)
        for node in range(self.root >> 1, self.variables, -1):
            sign = signs[node]
            opposite = (sign >> 1) | (sign & 1) << 1
            for literal in self.inputs[node]:
                signs[literal >> 1] |= opposite if literal & 1 else sign
        return signs

    def is_coherent(self) -> bool:
        """True if no variable is negated, so that no failure can ever repair the top."""
        return not any(sign & 2 for sign in self.signs()[1 : self.variables + 1])


class Rewrite:
    """Copies a circuit gate by gate. `image` holds the new literal of each old node."""

    def __init__(self, old: Circuit) -> None:
        self.old = old
        self.new = Circuit(old.variables, old.has_network)
        self.image = list(range(0, 2 * len(old), 2))
        self.uses = old.use_counts()

    def __iter__(self) -> Iterator[int]:
        return iter(self.old.gates(self.uses))

    def mapped(self, literals: Iterable[int]) -> list[int]:
        image = self.image
        return [image[literal >> 1] ^ (literal & 1) for literal in literals]

    def copy(self, node: int) -> None:
        inputs = self.mapped(self.old.inputs[node])
        self.image[node] = self.new.at_least(self.old.needs[node], inputs)

    def finish(self) -> Circuit:
        (self.new.root,) = self.mapped([self.old.root])
        return self.new
