"""A model as a drawing shows it: gate for gate as written, with nothing simplified."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ftbdd.analysis.common_cause import members_among, with_members_apart
from ftbdd.model.definitions import Definitions, Gate, HouseEvent
from ftbdd.model.formula import Connective, Constant, Dynamic, Formula, Inhibit, Network, Reference
from ftbdd.model.ties import Dependency, Tie
from ftbdd.reports.words import short_text

Key: TypeAlias = str | Formula | tuple["Key", int]
"""A name, a formula inside a gate, or the inputs of a wide gate from a position on."""
_ROLES = {
    "pand": ("first", "then"),
    "por": ("first", "not before"),
    "standby": ("in use", "spare {}"),
}


class Input(NamedTuple):
    """`role` is what the input stands for in its gate, such as a link of a network."""

    key: Key
    negated: bool = False
    role: str = ""


class Node(NamedTuple):
    """`mark` stands inside the symbol and `value` beside it. A formula inside a gate has no
    name of its own: it is not `named`, and `name` is the gate's."""

    name: str
    label: str | None
    symbol: str
    inputs: tuple[Input, ...] = ()
    mark: str = ""
    value: str = ""
    named: bool = True


class Outline:
    """Makes each node when it is first asked for. `values` are the settings' replacements."""

    def __init__(
        self,
        definitions: Definitions,
        probabilities: Mapping[str, float],
        values: Mapping[str, object],
    ) -> None:
        self._definitions = with_members_apart(definitions, members_among(definitions, values))
        self._probabilities = probabilities
        self._values = values
        self._nodes: dict[Key, Node] = {}
        self._owners: dict[Key, str] = {}
        self._remarks = _remarks(definitions.ties.values())

    def node(self, key: Key) -> Node:
        if key not in self._nodes:
            node = self._nodes[key] = self._make(key)
            for each in node.inputs:
                if not isinstance(each.key, str):
                    self._owners.setdefault(each.key, node.name)
        return self._nodes[key]

    def part(self, key: Key, most: int) -> Node:
        """The node with at most so many inputs, of which the last may stand for the rest."""
        whole, first = key if isinstance(key, tuple) else (key, 0)
        node = self.node(whole)
        total = len(node.inputs)
        if total <= most:
            return node
        inputs = node.inputs[first : first + most]
        if first + most < total:
            inputs = (*inputs[:-1], Input((whole, first + most - 1)))
        if first:
            return Node(node.name, f"inputs {first + 1:,} to {total:,} of", "through", inputs)
        return node._replace(inputs=inputs)

    def _make(self, key: Key) -> Node:
        if isinstance(key, Formula):
            return _gate(self._owners[key], None, key)._replace(named=False)
        assert isinstance(key, str)
        event = self._definitions.events[key]
        if remarks := "; ".join(self._remarks.get(key, ())):
            event = event._replace(label=f"{event.label} ({remarks})" if event.label else remarks)
        if isinstance(event, HouseEvent):
            state = bool(self._values.get(key, event.value))
            value = "by phase" if key in self._definitions.phased else str(state).lower()
            return Node(key, event.label, "house", value=value)
        chance = self._probabilities.get(key)
        value = "" if chance is None else "1" if chance == 1 else short_text(chance)
        if not isinstance(event, Gate):
            symbol = "undeveloped" if chance is None and event.probability is None else "basic"
            return Node(key, event.label, symbol, value=value)
        node = _gate(key, event.label, event.formula)
        return node._replace(value=node.value or value)


def _remarks(ties: Iterable[Tie]) -> dict[str, list[str]]:
    """A tie has no place in a tree, so each event that it acts on names it."""
    found: dict[str, list[str]] = defaultdict(list)
    for tie in ties:
        for before, name in pairwise(tie.members):
            if isinstance(tie, Dependency):
                verb = "fails" if tie.probability is None else "may fail"
                found[name].append(f"{verb} with {tie.trigger}")
            elif tie.kind == "seq":
                found[name].append(f"only after {before}")
        for name in tie.members if tie.kind == "mutex" else ():
            found[name].append(f"in mutex {tie.name}")
    return found


def _gate(name: str, label: str | None, formula: Formula) -> Node:
    if isinstance(formula, Constant):
        return Node(name, label, "house", value=str(formula.value).lower())
    if isinstance(formula, Reference):
        return Node(name, label, "through", (Input(formula.name),))
    if isinstance(formula, Network):
        roles = [f"{a} {'—' if two_way else '→'} {b}" for a, b, two_way in formula.links]
        roles += [f"node {each}" for each in formula.failing_nodes]
        ends = f"no path from {formula.source} to {formula.target}"
        inputs = tuple(map(_input, formula.inputs, roles))
        return Node(name, f"{label} ({ends})" if label else ends, "network", inputs)
    if isinstance(formula, Dynamic):
        first, later = _ROLES[formula.operator]
        roles = [first, *map(later.format, range(1, len(formula.inputs)))]
        if formula.is_exclusive:
            label = f"{label} (exclusive)" if label else "exclusive"
        return Node(name, label, formula.operator, tuple(map(_input, formula.inputs, roles)))
    if isinstance(formula, Inhibit):
        return Node(name, label, "inhibit", tuple(map(_input, formula.inputs, ("", "condition"))))
    assert isinstance(formula, Connective)
    mark = f"{formula.minimum}/{len(formula.inputs)}" if formula.operator == "atleast" else ""
    return Node(name, label, formula.operator, tuple(map(_input, formula.inputs)), mark)


def _input(formula: Formula, role: str = "") -> Input:
    negated = False
    while isinstance(formula, Connective) and formula.operator == "not":
        formula, negated = formula.inputs[0], not negated
    return Input(formula.name if isinstance(formula, Reference) else formula, negated, role)
