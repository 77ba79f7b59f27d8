"""Replaces the dynamic gates and the ties under a top by events whose laws are Markov chains."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ftbdd.expansion.dynamic.assembly import Assembly
from ftbdd.expansion.dynamic.dependencies import without_static_dependencies
from ftbdd.expansion.dynamic.regions import Graph, Region
from ftbdd.expansion.dynamic.relevance import Relevance
from ftbdd.expansion.dynamic.scene import Scene
from ftbdd.expansion.dynamic.web import Key, Web, key_of, standby_gates
from ftbdd.laws.dynamic.exploration import Exploration
from ftbdd.laws.dynamic.law import DynamicChain
from ftbdd.laws.dynamic.machine import Machine
from ftbdd.model.definitions import BasicEvent, Definitions, Event, Gate
from ftbdd.model.expression import MISSION_TIME, Operation
from ftbdd.model.formula import Connective, Formula, Reference, with_inputs
from ftbdd.model.values import Valuation

_MOST_NAMED = 4
_JOINED = "\0"


class Static(NamedTuple):
    """The events under `top`. `firsts` are the first members of the standby gates that acted."""

    events: dict[str, Event]
    top: str
    warnings: tuple[str, ...]
    firsts: frozenset[Key]


class Replacement:
    """For the tops of one model, whose equal chains are explored once."""

    def __init__(
        self, definitions: Definitions, events: Mapping[str, Event], as_storm: bool
    ) -> None:
        self._definitions, self._web = definitions, Web(events)
        self.relevance, self._as_storm = Relevance(self._web, definitions, as_storm), as_storm
        self._varies = Valuation(definitions, 0.0, {}).varies
        self._explorations: dict[Machine, Exploration] = {}

    def static(
        self, tops: Sequence[str], given: Sequence[str], houses: Mapping[str, bool]
    ) -> Static:
        """The OR of the tops, ANDed with the gates `given`."""
        outside, top = self.relevance.outside([*tops, *given]), tops[0]
        events, ties = without_static_dependencies(self._web, outside)
        if tops[1:] or given:
            either = Connective("or", tuple(map(Reference, tops)))
            formula = Connective("and", (either, *map(Reference, given))) if given else either
            events[top := _JOINED] = Gate(tops[0], formula, None, events[tops[0]].place)
        parts = self._parts(outside.keys, [*tops, *given])
        outside = outside._replace(ties=ties)
        scene = Scene(self._definitions, Web(events), top, outside, parts, self._as_storm)
        graph = Graph(scene)
        made = {key: events[key] for key in graph.order if isinstance(key, str)}
        images: dict[Key, Formula] = {}
        groups: dict[Key, list[tuple[list[Key], Formula]]] = {}
        for region in graph.regions():
            assembly = Assembly(scene, graph, region, houses, self._varies)
            use = self._add_event(scene, graph, region, assembly, made)
            if isinstance(region.head, str):
                made[region.head] = Gate(region.head, use)
            elif region.inputs == graph.inputs[region.head]:
                images[region.head] = use
            else:
                groups.setdefault(region.head, []).append((region.inputs, use))
        for key in graph.order:
            if isinstance(key, str):
                if isinstance(gate := made[key], Gate):
                    made[key] = gate._replace(formula=images.get(gate.formula, gate.formula))
            elif key not in images:
                taken = {each for inputs, _ in groups.get(key, ()) for each in inputs}
                inputs = [images.get(e, e) for e in key.inputs if key_of(e) not in taken]
                images[key] = with_inputs(key, (*inputs, *(use for _, use in groups.get(key, ()))))
        firsts = frozenset(key_of(e.inputs[0]) for some in scene.claimers.values() for e in some)
        return Static(made, top, tuple(scene.departures_from_storm()), firsts)

    def _parts(self, keys: list[Key], tops: Sequence[str]) -> dict[Key, Key | None]:
        """For Storm, even a gate that matters to nothing joins its inputs into one part."""
        if not standby_gates(keys):
            return {}
        whole = self._web.whole_parts if self._as_storm else {}
        parts = whole if all(map(whole.__contains__, keys)) else self._web.parts_of(keys)
        active = {parts[top] for top in tops}
        return {key: None if parts[key] in active else parts[key] for key in keys}

    def _add_event(
        self, scene: Scene, graph: Graph, region: Region, assembly: Assembly, made: dict[str, Event]
    ) -> Reference:
        """It takes the name of the gate whose whole formula it is, or one that lists its parts."""
        head, members = region.head, tuple(sorted(assembly.members))
        key, _, label, place = scene.event(head)
        is_whole = not isinstance(head, str) and region.inputs == graph.inputs[head]
        users, name = graph.users[head], key
        if is_whole and len(users) == 1 and isinstance(users[0], str) and name not in members:
            key = users[0]
        else:
            name += f"[{'+'.join(members[:_MOST_NAMED])}{'+...' * (len(members) > _MOST_NAMED)}]"
            while name in made or name in self._web.events:
                name += "'"
            key, label = name, f"Solved as one chain, for its {assembly.subject.split()[0]}"
        machine, arguments = assembly.machine, assembly.arguments
        exploration = self._explorations.setdefault(machine, Exploration(machine))
        chain = DynamicChain(
            name, exploration, tuple(arguments.signature), members, assembly.refusal
        )
        place = getattr(region.seed, "place", place)
        law = Operation("markov", (*arguments.expressions, MISSION_TIME), place, chain)
        made[key] = BasicEvent(name, law, label, place)
        return Reference(key, None, place)
