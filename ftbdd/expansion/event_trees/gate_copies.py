"""Copies of gates with house events at the values that a path of an event tree has set."""

from collections.abc import Callable, Mapping

from ftbdd.model.cycles import sort_by_use
from ftbdd.model.definitions import Event, Gate
from ftbdd.model.formula import Constant, Formula, Reference, inputs_first, parts, with_inputs

Settings = Mapping[str, bool]


class GateCopies:
    """Copies only the gates that a setting reaches, and each once for the settings that do.

    `add` takes each new gate and returns its final name; `spend` is told of the work done.
    """

    def __init__(
        self,
        events: Mapping[str, Event],
        settable: set[str],
        add: Callable[[Event], str],
        spend: Callable[[int], None],
    ) -> None:
        self._gates = {name: each for name, each in events.items() if isinstance(each, Gate)}
        self._add, self._spend = add, spend
        self._copies: dict[tuple[str, int, int], str] = {}
        self._houses = sorted(settable)
        self._bits = {name: 1 << index for index, name in enumerate(self._houses)}
        # For each name, a bit for each settable house event under it.
        self._under = dict(self._bits)
        self._uses = {name: _names(gate.formula) for name, gate in self._gates.items() if settable}
        for name in sort_by_use(self._uses)[0]:
            self._under[name] = 0
            for used in self._uses[name]:
                self._under[name] |= self._under.get(used, 0)

    def under(self, formula: Formula, settings: Settings) -> Formula:
        if not settings:
            return formula
        self._spend(len(settings) // 10)
        given = sum(self._bits[name] for name in settings)
        true = sum(self._bits[name] for name, value in settings.items() if value)

        def key(name: str) -> tuple[str, int, int]:
            under = self._under.get(name, 0)
            return name, under & given, under & true

        def copy(whole: Formula) -> Formula:
            copied: dict[Formula, Formula] = {}
            for part in inputs_first([whole]) if whole.inputs else ():
                inputs = (copied[each] if each.inputs else leaf(each) for each in part.inputs)
                copied[part] = with_inputs(part, tuple(inputs))
            return copied[whole] if whole.inputs else leaf(whole)

        def leaf(part: Formula) -> Formula:
            if not isinstance(part, Reference):
                return part
            if part.name in settings:
                return Constant(settings[part.name], part.place)
            twin = self._copies.get(key(part.name))
            return Reference(twin, None, part.place) if twin else part

        needed: dict[str, list[str]] = {}
        pending = _names(formula)
        while pending:
            name = pending.pop()
            fresh = name in self._gates and name not in needed
            if fresh and key(name)[1] and key(name) not in self._copies:
                needed[name] = self._uses[name]
                pending += needed[name]
                self._spend(1 + len(needed[name]) // 10)
        for name in sort_by_use(needed)[0]:
            gate = self._gates[name]
            twin = gate._replace(name=f"{name}[set]", formula=copy(gate.formula))
            self._copies[key(name)] = self._add(twin)
        return copy(formula)


def _names(formula: Formula) -> list[str]:
    return [part.name for part in parts(formula) if isinstance(part, Reference)]
