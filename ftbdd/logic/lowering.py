"""Turns a model into one circuit, once. A top is a root in it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from ftbdd.logic._lowering import HAS_DYNAMIC_GATE, HAS_NETWORK, Lowering
from ftbdd.logic.circuit import FALSE, Circuit
from ftbdd.logic.networks import disconnection
from ftbdd.model.definitions import BasicEvent, Definitions, Event, Gate, HouseEvent
from ftbdd.model.formula import Connective, Constant, Formula, Inhibit, Network


class ModelLogic:
    """The circuit's variables are the basic events and the house events, sorted by name.

    `definitions` are those of a model with dynamic gates or ties.
    """

    def __init__(
        self,
        events: Mapping[str, Event],
        definitions: Definitions | None = None,
        as_storm: bool = False,
    ) -> None:
        names = sorted([name for name, event in events.items() if type(event) is not Gate])
        self.events = events
        self.leaves: list[BasicEvent | HouseEvent] = [events[name] for name in names]  # type: ignore[misc]
        self.lowering, self._replacement = Lowering(events, names, _gate), None
        if definitions and definitions.is_dynamic:
            from ftbdd.expansion.dynamic.replacement import Replacement

            self._replacement = Replacement(definitions, events, as_storm)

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

        Dynamic parts become events, whose laws are Markov chains. How depends on the top.
        """
        if not (self._replacement and self._is_dynamic([*tops, *given])):
            return Cone(self, tops, constants, also, given)
        static = self._replacement.static(tops, given, constants)
        others = {key: self.events[key] for key in self._under(also) if isinstance(key, str)}
        cone = Cone(ModelLogic(others | static.events), [static.top], constants, also, ())
        cone.warnings, cone.firsts = static.warnings, static.firsts
        return cone

    def _is_dynamic(self, roots: Sequence[str]) -> bool:
        assert self._replacement
        tied = self._replacement.relevance.acting_on
        if any(self.lowering.has(root, HAS_DYNAMIC_GATE) for root in roots):
            return True
        return bool(tied) and not tied.keys().isdisjoint(self._under(roots))

    def _under(self, names: Sequence[str]) -> Iterator[str | Formula]:
        return (self.lowering.keys[each] for each in self.lowering.under(names, False).tolist())


class Cone:
    """What lies under some tops. Variable i + 1 of `circuit`, their OR, is `events[i]`.

    `warnings` are about its spares, and `firsts` are the first members of its standby gates.
    """

    warnings: tuple[str, ...] = ()
    firsts: frozenset[object] = frozenset()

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
