"""A circuit seen from rest, the state in which no event has occurred.

A node departs when it differs from its value at rest. In these terms coherent logic has no
negation left, however its gates were written.
"""

from ftbdd.logic.circuit import Circuit


class FromRest:
    """A gate departs when at least `needs` of its `inputs` hold.

    An input is twice a node, and holds when that node departs; plus one, and holds while it does
    not. Nodes keep their numbers, and one that the root does not reach has no inputs.
    """

    def __init__(self, circuit: Circuit) -> None:
        at_rest = circuit.values_at_rest().tolist()
        self.variables = circuit.variables
        self.top = circuit.root >> 1
        self.gates = circuit.gates()
        all_inputs, all_needs = circuit.inputs, circuit.needs
        self.needs = [0] * len(circuit)
        self.inputs: list[list[int]] = [[] for _ in at_rest]
        self.is_monotone = [True] * len(circuit)
        for gate in self.gates:
            literals, needs = all_inputs[gate], all_needs[gate]
            inputs = [each ^ at_rest[each >> 1] ^ at_rest[gate] for each in literals]
            self.inputs[gate] = inputs
            self.needs[gate] = len(inputs) - needs + 1 if at_rest[gate] else needs
            self.is_monotone[gate] = all(
                not each & 1 and self.is_monotone[each >> 1] for each in inputs
            )
        self.is_negated = [False] * len(circuit)
        """Whether a negation lies on some path from the top to the node."""
        for gate in reversed(self.gates):
            for each in self.inputs[gate]:
                self.is_negated[each >> 1] |= bool(each & 1) or self.is_negated[gate]
