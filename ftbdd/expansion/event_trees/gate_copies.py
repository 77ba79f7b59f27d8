"""Copies of gates with the definitions that a path of an event tree has set."""

from collections.abc import Hashable, Sequence

from ftbdd.errors import NOWHERE, model_error
from ftbdd.expansion.event_trees.paths import Environment, Harvest
from ftbdd.expansion.number_copies import NumberCopies, last_setting
from ftbdd.model.cycles import sort_by_use
from ftbdd.model.definitions import BasicEvent, Definitions, Gate
from ftbdd.model.event_trees import Setting
from ftbdd.model.formula import Constant, Formula, Reference, inputs_first, parts, with_inputs

TAG = "set"


class GateCopies:
    """Copies only the gates that a setting reaches, and each once for the settings that do."""

    def __init__(
        self, definitions: Definitions, settings: Sequence[Setting], harvest: Harvest
    ) -> None:
        events = definitions.events if settings else {}
        self._gates = {name: each for name, each in events.items() if isinstance(each, Gate)}
        self._harvest = harvest
        self.numbers = NumberCopies(harvest, {e.name for e in settings if e.kind == "parameter"})
        self._copies: dict[Hashable, str] = {}
        targets = sorted({each[:2] for each in settings})
        self._bits = {target: 1 << index for index, target in enumerate(targets)}
        # For each name, a bit for each thing under it that can be set.
        self._under = {name: bit for (kind, name), bit in self._bits.items() if kind != "parameter"}
        self._mark_numbers(definitions)
        self._uses = {name: _names(gate.formula) for name, gate in self._gates.items()}
        for name in sort_by_use(self._uses)[0]:
            under = self._under.get(name, 0)
            for used in self._uses[name]:
                under |= self._under.get(used, 0)
            self._under[name] = under
        for tie in definitions.ties.values():
            for name in filter(self._under.get, (tie.name, *tie.members)):
                message = f"a path changes '{name}', which is not supported in a {tie.kind}"
                raise model_error(message, tie.place, "write the dependency as a gate")

    def _mark_numbers(self, definitions: Definitions) -> None:
        under = self._under
        for name, event in definitions.events.items() if self.numbers.sources else ():
            if isinstance(event, BasicEvent):
                sources = self.numbers.sources_of(event.probability)
                under[name] = under.get(name, 0) | sum(self._bits["parameter", e] for e in sources)
        for group in definitions.exclusive_groups.values():
            together = 0
            for name in group.members:
                together |= under.get(name, 0)
            under |= dict.fromkeys(group.members, together)
        for owner, number in definitions.standby_numbers:
            if self.numbers.sources_of(number):
                message = f"a path that sets a dormancy or the switch of '{owner}' is not supported"
                raise model_error(message, getattr(number, "place", NOWHERE))

    def under(self, formula: Formula, environment: Environment) -> Formula:
        houses, others = environment
        if not (houses or others):
            return formula
        self._harvest.spend((len(houses) + len(others)) // 10)
        given = sum(self._bits["house event", name] for name in houses)
        true = sum(self._bits["house event", name] for name, value in houses.items() if value)
        replaced = sum({self._bits[each[:2]] for each in others})
        stops = {each.name for each in others if each.kind != "parameter"}
        whole = given, true, *map(id, others)

        def key(name: str) -> tuple[str, Hashable]:
            """A replacement may use anything, so all settings count where one is reached."""
            under = self._under.get(name, 0)
            return name, whole if under & replaced else under & given and (
                under & given,
                under & true,
            )

        def copy(formula: Formula) -> Formula:
            copied: dict[Formula, Formula] = {}
            for part in inputs_first([formula]) if formula.inputs else ():
                inputs = (copied[each] if each.inputs else leaf(each) for each in part.inputs)
                copied[part] = with_inputs(part, tuple(inputs))
            return copied[formula] if formula.inputs else leaf(formula)

        def leaf(part: Formula) -> Formula:
            if not isinstance(part, Reference):
                return part
            if (name := part.name) in houses:
                return Constant(houses[name], part.place)
            if not (known := key(name))[1]:
                return part
            if known not in self._copies:
                self._copies[known] = self._replacement(name, environment)
            return Reference(self._copies[known], None, part.place)

        needed: dict[str, list[str]] = {}
        pending = _names(formula)
        while pending:
            name = pending.pop()
            fresh = name in self._gates and name not in needed and name not in stops
            if fresh and key(name)[1] and key(name) not in self._copies:
                needed[name] = self._uses[name]
                pending += needed[name]
                self._harvest.spend(1 + len(needed[name]) // 10)
        for name in sort_by_use(needed)[0]:
            self._copies[key(name)] = self._twin(name, copy(self._gates[name].formula))
        return copy(formula)

    def _replacement(self, name: str, environment: Environment) -> str:
        """For a gate that is set, or a basic event that a setting reaches."""
        setting, others = last_setting(environment.others, "gate", name)
        if setting is None:
            return self.numbers.event(name, environment.others, TAG)
        return self._twin(name, self.under(setting.value, environment._replace(others=others)))

    def _twin(self, name: str, formula: Formula) -> str:
        twin = self._harvest.add(self._gates[name]._replace(name=f"{name}[{TAG}]", formula=formula))
        self._harvest.copied_gates[twin] = name
        return twin


def _names(formula: Formula) -> list[str]:
    return [part.name for part in parts(formula) if isinstance(part, Reference)]
