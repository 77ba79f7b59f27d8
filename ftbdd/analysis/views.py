"""A model's definitions as written, for a program or a reader. Nothing here can be changed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, Generic, TypeVar

from ftbdd.errors import ModelError
from ftbdd.formats.native.term_writer import expression_text, quantity_text
from ftbdd.formats.native.writer import definition_text, statement_of
from ftbdd.model.attributes import Owner
from ftbdd.model.definitions import BasicEvent, Definitions, Gate, HouseEvent
from ftbdd.model.expression import Operation, ParameterUse
from ftbdd.model.formula import Formula, Inhibit, Reference, parts
from ftbdd.model.operators import operator_of
from ftbdd.model.units import UNIT_WORDS
from ftbdd.model.values import UnsetError, Valuation


@dataclass(frozen=True)
class View:
    """`definition` is in the native format. Numbers are those at the model's mission time."""

    name: str
    label: str | None
    attributes: Mapping[str, str] = field(hash=False)
    definition: str


@dataclass(frozen=True)
class GateView(View):
    """`operator` is the outermost one, and `inputs` has every name in the formula, once."""

    operator: str
    minimum: int | None
    inputs: tuple[str, ...]
    formula: Formula = field(repr=False, compare=False)


@dataclass(frozen=True)
class BasicEventView(View):
    """A member of a common-cause `group` has that group's law."""

    probability: float | None
    law: str | None
    group: str | None


@dataclass(frozen=True)
class HouseEventView(View):
    value: bool


@dataclass(frozen=True)
class ParameterView(View):
    value: float | None
    unit: str | None


@dataclass(frozen=True)
class GroupView(View):
    """`kind` is a common-cause model, or "exclusive"."""

    kind: str
    members: tuple[str, ...]
    factors: tuple[float, ...]


@dataclass(frozen=True)
class TieView(View):
    """`kind` is fdep, pdep, seq or mutex. A dependency's first member is its trigger."""

    kind: str
    members: tuple[str, ...]


@dataclass(frozen=True)
class InitiatorView(View):
    frequency: float | None
    unit: str | None
    event_tree: str | None


@dataclass(frozen=True)
class EventTreeView(View):
    functions: tuple[str, ...]
    sequences: tuple[str, ...]
    initiators: tuple[str, ...]


V = TypeVar("V", bound=View, covariant=True)


class Views(Mapping[str, V], Generic[V]):
    """By name. Each view is made when it is asked for."""

    def __init__(self, noun: str, written: Mapping[str, Any], view: Callable[[Any], V]) -> None:
        self.noun, self._written, self._view = noun, written, view

    def __getitem__(self, name: str) -> V:
        return self._view(self._written[name])

    def __contains__(self, name: object) -> bool:
        return name in self._written

    def __iter__(self) -> Iterator[str]:
        return iter(self._written)

    def __len__(self) -> int:
        return len(self._written)

    def __repr__(self) -> str:
        return f"<{len(self)} {self.noun}{'s' * (len(self) != 1)}>"

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for each, as `pandas.DataFrame` takes them."""
        return [row_of(each) for each in self.values()]


def row_of(view: View) -> dict[str, Any]:
    row = {key: value for key, value in vars(view).items() if key != "formula"}
    return row | {"attributes": dict(view.attributes)}


class Viewer:
    """Makes the views of one model, with the numbers of a valuation, or else its own."""

    def __init__(self, model: Definitions, valuation: Valuation | None = None) -> None:
        self._model = model
        self._valuation = valuation or Valuation(model, model.mission_time, {})

    def attributes(self, *owner: str) -> Mapping[str, str]:
        return MappingProxyType({a.name: a.value for a in self._model.attributes.get(owner, ())})

    @cached_property
    def gates(self) -> Views[GateView]:
        return Views("gate", self._events(Gate), self._gate)

    @cached_property
    def basic_events(self) -> Views[BasicEventView]:
        members = (name for group in self._model.groups.values() for name in group.members)
        unlabelled = {name: BasicEvent(name, None) for name in members}
        written = self._events(BasicEvent)
        return Views("basic event", written | (unlabelled | written), self._basic_event)

    @cached_property
    def house_events(self) -> Views[HouseEventView]:
        def view(house: HouseEvent) -> HouseEventView:
            return HouseEventView(*self._common("event", house), house.value)

        return Views("house event", self._events(HouseEvent), view)

    @cached_property
    def parameters(self) -> Views[ParameterView]:
        def view(parameter: Any) -> ParameterView:
            name, text = parameter.name, quantity_text(parameter.value, parameter.unit)
            value = _if_set(lambda: self._valuation.value(ParameterUse(name)))
            unit = UNIT_WORDS.get(self._model.units.get(name, ""))
            return ParameterView(*self._common("param", parameter, text), value, unit)

        return Views("parameter", {p.name: p for p in self._model.written_parameters()}, view)

    @cached_property
    def groups(self) -> Views[GroupView]:
        def view(group: Any) -> GroupView:
            factors = tuple(float(self._valuation.value(each)) for each in group.factors)
            return GroupView(*self._common("ccf", group), group.model, group.members, factors)

        return Views("common-cause group", self._model.groups, view)

    @cached_property
    def exclusive_groups(self) -> Views[GroupView]:
        def view(group: Any) -> GroupView:
            return GroupView(*self._common("exclusive", group), "exclusive", group.members, ())

        return Views("exclusive group", self._model.exclusive_groups, view)

    @cached_property
    def ties(self) -> Views[TieView]:
        def view(tie: Any) -> TieView:
            return TieView(*self._common("tie", tie), tie.kind, tie.members)

        return Views("tie", self._model.ties, view)

    @cached_property
    def initiators(self) -> Views[InitiatorView]:
        def view(each: Any) -> InitiatorView:
            rate = None if each.frequency_gate else self._valuation.frequency(each.name)
            own = None if rate is None else float(rate), UNIT_WORDS.get(each.unit), each.tree
            return InitiatorView(*self._common("initiator", each), *own)

        return Views("initiator", self._model.initiators, view)

    @cached_property
    def event_trees(self) -> Views[EventTreeView]:
        def view(tree: Any) -> EventTreeView:
            starts = (name for name, e in self._model.initiators.items() if e.tree == tree.name)
            own = tuple(tree.functions), tuple(tree.sequences), tuple(starts)
            return EventTreeView(*self._common("event_tree", tree), *own)

        return Views("event tree", self._model.event_trees, view)

    def _events(self, kind: type) -> dict[str, Any]:
        return {each.name: each for each in self._model.written_events() if type(each) is kind}

    def _common(
        self, kind: str, each: Any, text: str | None = None
    ) -> tuple[str, str | None, Mapping[str, str], str]:
        owner: Owner = kind, each.name
        try:
            if text is None and kind == "event":
                text = definition_text(self._model, each, 0)
            text = text or statement_of(self._model, each._replace(label=None))
        except ModelError as error:
            text = f"({error.problems[0].message})"
        return each.name, each.label, self.attributes(*owner), text

    def _gate(self, gate: Gate) -> GateView:
        formula = gate.formula
        names = dict.fromkeys(each.name for each in parts(formula) if isinstance(each, Reference))
        own = operator_name(formula), getattr(formula, "minimum", 0) or None, tuple(names)
        return GateView(*self._common("event", gate), *own, formula)

    def _basic_event(self, event: BasicEvent) -> BasicEventView:
        group, text = self._model.groups.get(self._model.group_of.get(event.name, "")), None
        if group:
            event, text = event._replace(probability=group.total), expression_text(group.total)
        law = group.total if group else event.probability
        name = (
            law.operator if isinstance(law, Operation) and operator_of(law).kind == "law" else None
        )
        chance = None if law is None else _if_set(lambda: self._valuation.chances(event)[0])
        common = self._common("event", event, text)
        return BasicEventView(*common, chance, name, group.name if group else None)


def _if_set(number: Callable[[], Any]) -> float | None:
    try:
        return float(number())
    except UnsetError:
        return None


def operator_name(formula: Formula) -> str:
    if isinstance(formula, Reference | Inhibit):
        return "alias" if isinstance(formula, Reference) else "inhibit"
    return getattr(formula, "operator", type(formula).__name__.lower())
