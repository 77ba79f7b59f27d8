"""Replaces the standby and pand gates under a top by events whose laws are Markov chains."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ftbdd.errors import ModelError, UsageError, model_error, with_hint
from ftbdd.expansion.dynamic.exploration import Node, Part, Priority, Standby, Vote, explore
from ftbdd.expansion.dynamic.regions import Graph, Key, Region, key_of
from ftbdd.laws.signature import NON_NEGATIVE, PROBABILITY, RATE, Argument
from ftbdd.model.definitions import BasicEvent, Definitions, Event, Gate, HouseEvent
from ftbdd.model.expression import (
    MISSION_TIME,
    Expression,
    Operation,
    ParameterUse,
    is_mission_time,
)
from ftbdd.model.formula import Connective, Constant, Dynamic, Formula, Reference, with_inputs

_RATE = Argument("", "failure rate", RATE)
_DORMANCY = Argument("", "dormancy", NON_NEGATIVE)
_SWITCH = Argument("", "probability that the switch works", PROBABILITY)
_LAWS_OF_STAGES = ("exponential", "erlang", "hypoexponential")
_MOST_NAMED = 4


def without_dynamic_gates(
    events: Mapping[str, Event], order: Sequence[Key], houses: Mapping[str, bool]
) -> dict[str, Event]:
    """The events under a top, which `order` lists inputs first, once the chains are made."""
    graph = Graph(events, order)
    made = {key: events[key] for key in order if isinstance(key, str)}
    images: dict[Key, Formula] = {}
    groups: dict[Key, list[tuple[list[Key], Formula]]] = {}
    for region in graph.regions():
        event = _event(graph, region, _Builder(graph, region, houses).law(), made)
        made[event.name] = event
        use = Reference(event.name, None, event.place)
        if region.inputs == graph.inputs[region.head]:
            images[region.head] = use
        else:
            groups.setdefault(region.head, []).append((region.inputs, use))
    for key in order:
        if isinstance(key, str):
            gate = made[key]
            if isinstance(gate, Gate):
                made[key] = gate._replace(formula=images.get(gate.formula, gate.formula))
        elif key not in images:
            taken = {each for inputs, _ in groups.get(key, ()) for each in inputs}
            inputs = [images.get(each, each) for each in key.inputs if key_of(each) not in taken]
            images[key] = with_inputs(key, (*inputs, *(use for _, use in groups.get(key, ()))))
    return made


def spares_without_their_gates(
    definitions: Definitions, top: str, events: Sequence[BasicEvent]
) -> Iterator[str]:
    """Warns of standby gates outside the top that would change the top's `events`."""
    chains = [law.chain for law in chain_laws(events).values() if law.chain]
    names = {event.name for event in events}.union(*(chain.members for chain in chains))
    firsts = set[str]().union(*(chain.firsts for chain in chains))
    for owner, gate in definitions.dynamic_gates:
        if gate.operator == "standby" and firsts.isdisjoint(_names(gate.inputs[:1])):
            for spare in filter(names.__contains__, _names(gate.inputs[1:])):
                yield (
                    f"'{spare}' is a spare in '{owner}', which is not under '{top}': "
                    "that gate neither keeps it waiting nor takes it"
                )


def refuse_to_set_members(events: Sequence[BasicEvent], names: Container[str]) -> None:
    for name, law in chain_laws(events).items():
        assert law.chain
        for member in filter(names.__contains__, law.chain.members):
            message = f"'{member}' is part of the chain '{name}', so its probability cannot be set"
            raise UsageError(with_hint(message, "make its rate a parameter, and set that"))


def chain_laws(events: Sequence[BasicEvent]) -> dict[str, Operation]:
    laws = {event.name: event.probability for event in events}
    return {name: law for name, law in laws.items() if isinstance(law, Operation) and law.chain}


def _names(formulas: Iterable[Formula]) -> list[str]:
    return [each.name for each in formulas if isinstance(each, Reference)]


def _event(graph: Graph, region: Region, law: Operation, made: Mapping[str, Event]) -> BasicEvent:
    """It takes the name of the gate whose whole formula it is, or else one that lists its parts."""
    assert law.chain
    owner = _owner(graph, region.head)
    is_whole = region.inputs == graph.inputs[region.head]
    if is_whole and graph.users[region.head] == [owner.name]:
        return BasicEvent(owner.name, law, owner.label, owner.place)
    members = law.chain.members
    listed = "+".join(members[:_MOST_NAMED]) + "+..." * (len(members) > _MOST_NAMED)
    name = f"{owner.name}[{listed}]"
    while name in made or name in graph.events:
        name += "'"
    return BasicEvent(name, law, f"Solved as one chain, for its {region.gate.operator}", law.place)


def _owner(graph: Graph, key: Key) -> Event:
    while not isinstance(key, str):
        key = graph.users[key][0]
    return graph.events[key]


class _Builder:
    def __init__(self, graph: Graph, region: Region, houses: Mapping[str, bool]) -> None:
        self._graph, self._region, self._houses = graph, region, houses
        self._arguments: list[Expression] = []
        self._signature: list[Argument] = []
        self._nodes: list[Node] = []
        self._position: dict[Key, int] = {}
        self._members: list[str] = []
        self._firsts: set[str] = set()
        # The dormancy of each member of a standby gate; None for one that starts in use.
        self._roles: dict[int, Expression | None] = {}

    def law(self) -> Operation:
        region, inputs = self._region, self._graph.inputs
        for key in region.under:
            self._add(key, inputs[key])
        self._add(region.head, region.inputs)
        chain = explore(self._nodes, tuple(self._signature))
        if chain is None:
            raise self._refusal(
                f"its chain over {len(self._members)} events has too many states",
                "write it as a markov block that counts equal parts together",
            )
        chain = replace(chain, members=tuple(sorted(self._members)), firsts=frozenset(self._firsts))
        return Operation("markov", (*self._arguments, MISSION_TIME), region.gate.place, chain)

    def _add(self, key: Key, inputs: list[Key]) -> None:
        thing = self._graph.events[key] if isinstance(key, str) else key
        positions = tuple(self._position[each] for each in inputs)
        if isinstance(thing, Gate):
            self._position[key] = positions[0]
        else:
            node = self._node(thing, positions)
            self._position[key] = len(self._nodes)
            self._nodes.append(node)

    def _node(self, thing: BasicEvent | HouseEvent | Formula, inputs: tuple[int, ...]) -> Node:
        if isinstance(thing, BasicEvent):
            return self._part(thing)
        if isinstance(thing, HouseEvent):
            return Vote((), int(not self._houses.get(thing.name, thing.value)))
        if isinstance(thing, Constant):
            return Vote((), int(not thing.value))
        if isinstance(thing, Dynamic):
            return Priority(inputs) if thing.operator == "pand" else self._standby(thing, inputs)
        if isinstance(thing, Connective) and thing.operator in ("and", "or", "atleast"):
            return Vote(inputs, {"and": len(inputs), "or": 1}.get(thing.operator, thing.minimum))
        what = f"'{thing.operator}'" if isinstance(thing, Connective) else "network"
        raise self._refusal(
            f"the {what} in '{_owner(self._graph, thing).name}' is not supported in a chain",
            "a chain can take in and, or and voting gates",
        )

    def _part(self, event: BasicEvent) -> Part:
        law = event.probability
        if law is None:
            raise self._refusal(f"'{event.name}' has no law", "give it one: exponential(rate)")
        if not (
            isinstance(law, Operation)
            and law.operator in _LAWS_OF_STAGES
            and is_mission_time(law.arguments[-1])
        ):
            raise self._refusal(
                f"'{event.name}' is not exponential, erlang or hypoexponential over the mission, "
                "and other laws are not supported there",
                "for repair or failure on demand, write a markov block",
            )
        self._members.append(event.name)
        if law.operator != "erlang":
            return Part(tuple(self._argument(rate, _RATE) for rate in law.arguments[:-1]))
        stages, rate, _ = law.arguments
        if not isinstance(stages, float):
            raise self._refusal(
                f"the stages of '{event.name}' are not a plain number",
                "they decide the chain's states, so write them out: stages=3",
            )
        return Part((self._argument(rate, _RATE),) * int(stages))

    def _standby(self, gate: Dynamic, inputs: tuple[int, ...]) -> Standby:
        for formula, at, dormancy in zip(
            gate.inputs, inputs, (None, *gate.dormancies), strict=True
        ):
            part = self._nodes[at]
            name = f"'{formula.name}'" if isinstance(formula, Reference) else "a formula"
            if not isinstance(part, Part):
                raise self._refusal(
                    f"{name} is no basic event, which is not supported for a standby member",
                    "give the unit one event, whose rate is the sum of its parts' rates",
                )
            if at in self._roles:
                if (
                    dormancy is None
                    or not _alike(dormancy, self._roles[at])
                    or inputs.count(at) > 1
                ):
                    raise self._refusal(
                        f"{name} has two roles as a standby member, which is not supported",
                        "gates may share a spare, with one dormancy, but not their first member",
                    )
            elif dormancy is not None:
                slowed = None if dormancy == 0.0 else self._argument(dormancy, _DORMANCY)
                self._nodes[at] = Part(part.rates, True, slowed)
            self._roles[at] = dormancy
        self._firsts.update(_names(gate.inputs[:1]))
        return Standby(inputs, None if gate.switch == 1.0 else self._argument(gate.switch, _SWITCH))

    def _argument(self, expression: Expression, argument: Argument) -> int:
        self._arguments.append(expression)
        self._signature.append(argument)
        return len(self._arguments) - 1

    def _refusal(self, cause: str, hint: str) -> ModelError:
        graph, (gate, head, _, _) = self._graph, self._region
        message = f"the {gate.operator} gate in '{_owner(graph, gate).name}' cannot be solved"
        if head is not gate:
            own = [key for key in graph.under(graph.inputs[gate]) if isinstance(key, str)]
            shared = min(key for key in own if len(graph.users[key]) > 1)
            cause = (
                f"'{shared}' is used elsewhere too, so the logic of "
                f"'{_owner(graph, head).name}' around it must be one chain; but {cause}"
            )
        return model_error(f"{message}: {cause}", gate.place, hint)


def _alike(left: Expression, right: Expression | None) -> bool:
    if isinstance(left, ParameterUse) and isinstance(right, ParameterUse):
        return left.name == right.name
    if isinstance(left, Operation) and isinstance(right, Operation):
        same_call = (left.operator, len(left.arguments)) == (right.operator, len(right.arguments))
        return same_call and all(map(_alike, left.arguments, right.arguments))
    return left == right
