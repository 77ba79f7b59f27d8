"""Makes the machine of one region, and refuses what has no clear meaning."""

from collections import Counter
from collections.abc import Callable, Mapping

from ftbdd.errors import ModelError, model_error
from ftbdd.expansion.dynamic.dependencies import FORCED
from ftbdd.expansion.dynamic.lives import Arguments, UnfitError, is_markovian, part_of, unfit_law
from ftbdd.expansion.dynamic.regions import Graph, Region
from ftbdd.expansion.dynamic.scene import Scene
from ftbdd.expansion.dynamic.web import Key, standby_gates
from ftbdd.laws.dynamic.machine import COLD, NONE, Kind, Machine, Node, reach
from ftbdd.laws.signature import NON_NEGATIVE, PROBABILITY, Argument
from ftbdd.model.definitions import BasicEvent, Gate, HouseEvent
from ftbdd.model.expression import Expression, Operation, is_mission_time
from ftbdd.model.formula import Connective, Constant, Dynamic
from ftbdd.model.operators import operator_of
from ftbdd.model.sameness import form_of
from ftbdd.model.ties import Restriction, Tie

_DORMANCY = Argument("", "dormancy", NON_NEGATIVE)
_SWITCH = Argument("", "probability that the switch works", PROBABILITY)
_CHANCE = Argument("", "probability", PROBABILITY)
_MOST_SWITCHES_AT_ONCE = 20


class Assembly:
    """With a `refusal`, the machine can be simulated, but has no chain."""

    def __init__(
        self,
        scene: Scene,
        graph: Graph,
        region: Region,
        houses: Mapping[str, bool],
        varies: Callable[[Expression], bool],
    ) -> None:
        self._scene, self._graph, self._region, self._web = scene, graph, region, scene.web
        self._houses, self._varies = houses, varies
        self.arguments, self.members = Arguments(), list[str]()
        self.refusal: ModelError | None = None
        self.gates = standby_gates(dict.fromkeys([*region.keys, region.head]))
        asleep = (e for gate in self.gates for e in self._web.members(gate) if e in scene.homes)
        self._modules = {member: at for at, member in enumerate(dict.fromkeys(asleep))}
        self._nodes = [Node(Kind.MODULE)] * len(self._modules)
        self._position: dict[Key, int] = {}
        self._at_start: list[Node] = []
        try:
            self.machine = self._machine()
        except UnfitError as error:
            raise self._refused(*error.args) from None

    @property
    def subject(self) -> str:
        seed, ties = self._region.seed, self._region.ties
        if isinstance(seed, Dynamic):
            return f"{seed.operator} gate in '{self._scene.event(seed).name}'"
        return f"{ties[0].kind} '{ties[0].name}'" if ties else f"spare '{seed}'"

    def _machine(self) -> Machine:
        _, head, inputs, keys, ties = self._region
        for key in keys:
            self._add(key, self._web.inputs(key))
        if head not in self._position or inputs != self._web.inputs(head):
            self._add(head, inputs)
        machine = Machine(
            (*self._nodes, *self._at_start, *map(self._tie, ties)), self._position[head]
        )
        self._check_claims()
        _check_switches(machine)
        if any(each.mending != (NONE,) * 3 for each in machine.nodes):
            _check_cycles(machine)
        return machine

    def _add(self, key: Key, inputs: list[Key]) -> None:
        thing = self._web.events[key] if isinstance(key, str) else key
        positions = tuple(self._position[each] for each in inputs)
        if isinstance(thing, Gate):
            self._position[key] = positions[0]
            return
        if isinstance(thing, BasicEvent):
            node = self._part(key, thing)
        elif isinstance(thing, HouseEvent):
            node = Node(Kind.VOTE, needs=int(not self._houses.get(thing.name, thing.value)))
        elif isinstance(thing, Constant):
            node = Node(Kind.VOTE, needs=int(not thing.value))
        elif isinstance(thing, Dynamic):
            node = self._dynamic(thing, positions)
        elif isinstance(thing, Connective) and thing.operator in ("and", "or", "atleast"):
            needs = {"and": len(inputs), "or": 1}.get(thing.operator, thing.minimum)
            node = Node(Kind.VOTE, positions, needs)
        else:
            what = f"'{thing.operator}'" if isinstance(thing, Connective) else "network"
            raise UnfitError(
                f"the {what} in '{self._scene.event(key).name}' is not supported in a chain",
                "a chain can take in and, or and voting gates",
            )
        self._position[key] = len(self._nodes)
        self._nodes.append(node)

    def _part(self, key: Key, event: BasicEvent) -> Node:
        name, law = event[:2]
        if law is None:
            raise UnfitError(f"'{name}' has no law", "give it one: exponential(rate)")
        self.members += [name] * (not name.endswith(FORCED))
        if not (isinstance(law, Operation) and operator_of(law).kind == "law"):
            if self._varies(law):
                raise unfit_law(name)
            if law != 0.0:
                coin, here = self._coin(law, _CHANCE), (len(self._nodes),)
                self._at_start.append(Node(Kind.DEPENDENCY, coin=coin, targets=here))
            return Node(Kind.PART)
        if not is_mission_time(law.arguments[-1]):
            raise unfit_law(name)
        part = part_of(name, law, self.arguments)
        if not is_markovian(part) and not self.refusal:
            cause = f"'{name}' has the law {law.operator}, which is not supported in a chain"
            self.refusal = self._refused(cause, "--method simulate gives an estimate")
        module, dormancies = self._module(key), self._scene.dormancies(key)
        if len(set(map(form_of, dormancies))) > 1:
            raise UnfitError(
                f"'{name}' has two roles as a standby member, which is not supported",
                "gates may share a spare, with one dormancy",
            )
        if module == NONE or dormancies[0] == 1.0:
            return part
        slowed = COLD if dormancies[0] == 0.0 else self.arguments.position(dormancies[0], _DORMANCY)
        return part._replace(module=module, dormancy=slowed)

    def _module(self, key: Key) -> int:
        homes = self._scene.homes.get(key, [])
        if homes[1:]:
            raise UnfitError(
                f"'{self._scene.event(key).name}' is in two spares, which is not supported",
                "keep it outside them, and let it fail their events by an fdep",
            )
        return self._modules[homes[0]] if homes else NONE

    def _dynamic(self, gate: Dynamic, inputs: tuple[int, ...]) -> Node:
        if gate.operator != "standby":
            return Node(Kind[gate.operator.upper()], inputs, is_strict=gate.is_exclusive)
        targets = tuple(self._modules.get(each, NONE) for each in self._web.members(gate))
        coin, module = self._coin(gate.switch, _SWITCH), self._module(gate)
        return Node(Kind.SPARE, inputs, coin=coin, module=module, targets=targets)

    def _tie(self, tie: Tie) -> Node:
        members = tuple(map(self._position.__getitem__, tie.members))
        if isinstance(tie, Restriction):
            return Node(Kind[tie.kind.upper()], members)
        coin = NONE
        if tie.probability is not None:
            event = self._web.events[tie.name]
            if not isinstance(event, BasicEvent) or self._varies(tie.probability):
                raise UnfitError(f"the probability of '{tie.name}' is not constant", None)
            self.members.append(tie.name)
            coin = self._coin(tie.probability, _CHANCE)
        return Node(Kind.DEPENDENCY, members[:1], coin=coin, targets=members[1:])

    def _coin(self, probability: Expression, argument: Argument) -> int:
        return NONE if probability == 1.0 else self.arguments.position(probability, argument)

    def _check_claims(self) -> None:
        """No two gates may want one spare in the same step."""
        web, members = self._web, {gate: self._web.members(gate) for gate in self.gates}
        checked: set[tuple[Key, ...]] = set()
        for member in dict.fromkeys(each for some in members.values() for each in some):
            gates, name = self._scene.claimers[member], self._scene.event(member).name
            if len(set(gates)) < len(gates) or sum(members[e][0] == member for e in gates) > 1:
                raise UnfitError(
                    f"'{name}' has two roles as a standby member, which is not supported",
                    "gates may share a spare, but not their first member",
                )
            if not gates[1:] or tuple(gates) in checked:
                continue
            checked.add(tuple(gates))
            used = dict.fromkeys(each for gate in gates for each in members[gate])
            under = (reach([each], self._short_of_standby) for each in used)
            counts = Counter(key for some in under for key in some if web.is_basic(key))
            for shared in (key for key, count in counts.items() if count > 1):
                raise UnfitError(
                    f"'{self._scene.event(shared).name}' can fail two members at once, whose "
                    f"gates then both claim '{name}', which is not supported",
                    "take it out of the members, and let it fail their events by an fdep",
                )

    def _short_of_standby(self, key: Key) -> list[Key]:
        """A spare is in use in one gate only, so it fails no two at once."""
        return self._web.inputs(key)[: 1 if standby_gates([key]) else None]

    def _refused(self, cause: str, hint: str | None) -> ModelError:
        graph, (seed, head, _, _, ties) = self._graph, self._region
        if head is not seed and isinstance(seed, Dynamic):
            own = (key for key in self._web.under([seed]) if isinstance(key, str))
            if shared := [key for key in own if len(graph.users[key]) > 1]:
                cause = (
                    f"'{min(shared)}' is used elsewhere too, so the logic of "
                    f"'{self._scene.event(head).name}' around it must be one chain; but {cause}"
                )
        source = seed if isinstance(seed, Dynamic) else ties[0] if ties else self._scene.event(seed)
        return model_error(f"the {self.subject} cannot be solved: {cause}", source.place, hint)


def _check_switches(machine: Machine) -> None:
    nodes = machine.nodes
    switched = [at for at, e in enumerate(nodes) if e.kind is Kind.SPARE and e.coin != NONE]
    rules = [at for at, each in enumerate(nodes) if each.kind in (Kind.SEQ, Kind.MUTEX)]
    if not set(reach(rules, machine.inputs)).isdisjoint(switched):
        raise UnfitError("a switch under a seq or a mutex is not supported", "restrict its events")
    over_gates = (
        any(nodes[each].kind is not Kind.PART for each in nodes[at].inputs) for at in switched
    )
    if sum(over_gates) > _MOST_SWITCHES_AT_ONCE:
        raise UnfitError(f"more than {_MOST_SWITCHES_AT_ONCE} switches may be thrown at once", None)


def _check_cycles(machine: Machine) -> None:
    """Two parts that keep each other failed would never come back."""
    causes = machine.inverse("targets", Kind.DEPENDENCY)
    for at in (at for at, each in enumerate(machine.nodes) if each.kind is Kind.DEPENDENCY):
        if at in reach(machine.inputs(at), lambda node: (*machine.inputs(node), *causes[node])):
            raise UnfitError("a cycle of dependencies is not supported with repair", None)
