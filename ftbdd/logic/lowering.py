"""Turns a model into one circuit, once. A top is a root in it."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from ftbdd.logic._lowering import HAS_DYNAMIC_GATE, HAS_NETWORK, Lowering
from ftbdd.logic.circuit import FALSE, Circuit
from ftbdd.logic.networks import disconnection
from ftbdd.model.definitions import BasicEvent, Event, Gate, HouseEvent
from ftbdd.model.formula import Connective, Constant, Formula, Inhibit, Network


class ModelLogic:
    """The circuit's variables are the basic events and the house events, sorted by name."""

    def __init__(self, events: Mapping[str, Event]) -> None:
        names = sorted([name for name, event in events.items() if type(event) is not Gate])
        self.events = events
        self.leaves: list[BasicEvent | HouseEvent] = [events[name] for name in names]  # type: ignore[misc]
        self.lowering = Lowering(events, names, _gate)

    def cone(
        self,
        tops: Sequence[str],
        constants: Mapping[str, bool],
        also: Sequence[str] = (),
        given: Sequence[str] = (),
    ) -> "Cone":
        """The logic under the tops, ANDed with the gates `given`, and the events `also`.
        `constants` holds the house events that are set, and any basic events that are folded in
        the same way.

        Standby and pand gates become events, whose laws are Markov chains. How depends on the top.
        """
        logic, lowering, roots = self, self.lowering, [*tops, *given]
        if any(lowering.has(root, HAS_DYNAMIC_GATE) for root in roots):
            from ftbdd.expansion.dynamic.replacement import without_dynamic_gates

            order = [lowering.keys[each] for each in lowering.under(roots, False).tolist()]
            static = without_dynamic_gates(self.events, order, constants)
            keys = (lowering.keys[each] for each in lowering.under(also, False).tolist())
            logic = ModelLogic({k: self.events[k] for k in keys if isinstance(k, str)} | static)
        return Cone(logic, tops, constants, also, given)


class Cone:
    """What lies under some tops. Variable i + 1 of `circuit`, their OR, is `events[i]`."""

    def __init__(
        self,
        logic: ModelLogic,
        tops: Sequence[str],
        constants: Mapping[str, bool],
        also: Sequence[str],
        given: Sequence[str],
    ) -> None:
        self._lowering, self._tops, self._given = logic.lowering, tops, given
        self.events: list[BasicEvent] = []
        self._literals: list[int] = []
        entries = logic.lowering.under([*tops, *also, *given], True)
        self._nodes = entries + 1
        for leaf in map(logic.leaves.__getitem__, entries.tolist()):
            if leaf.name in constants:
                self._literals.append(constants[leaf.name])
            elif type(leaf) is BasicEvent:
                self.events.append(leaf)
                self._literals.append(2 * len(self.events))
            else:
                self._literals.append(leaf.value)  # type: ignore[union-attr]

    @cached_property
    def circuit(self) -> Circuit:
        circuit, roots = self._copy([*self._tops, *self._given])
        count = len(self._tops)
        circuit.root = circuit.all_of([circuit.any_of(roots[:count]), *roots[count:]])
        return circuit

    def with_names(self) -> tuple[Circuit, dict[str, int]]:
        """A circuit of every gate and event here, and the literal of each."""
        keys = (self._lowering.keys[each] for each in self._lowering.under(self._tops, False))
        names = [key for key in keys if isinstance(key, str)]
        circuit, literals = self._copy(names)
        return circuit, dict(zip(names, literals, strict=True))

    def _copy(self, names: Sequence[str]) -> tuple[Circuit, list[int]]:
        lowering = self._lowering
        circuit = Circuit(len(self.events), any(lowering.has(top, HAS_NETWORK) for top in names))
        roots = map(lowering.literal, names)
        return circuit, lowering.circuit.copy_into(circuit, roots, self._nodes, self._literals)


def _gate(circuit: Circuit, formula: Formula, inputs: list[int]) -> int:
    if isinstance(formula, Constant):
        return int(formula.value)
    if isinstance(formula, Network):
        return disconnection(circuit, formula, inputs)
    if isinstance(formula, Inhibit):
        return circuit.all_of(inputs)
    # A dynamic gate has no literal: a top over one is lowered again without it.
    return circuit.odd_of(inputs) if isinstance(formula, Connective) else FALSE
