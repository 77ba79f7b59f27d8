"""Builds a model in code, or changes a copy of one."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any, Generic, TypeVar

import numpy as np

from ftbdd.errors import NOWHERE, ModelError, UsageError, suggestion, with_hint
from ftbdd.expansion.freeze import freeze
from ftbdd.laws.table import LAWS
from ftbdd.library.terms import as_expression, as_formula, as_number, law
from ftbdd.model.attributes import OWNER_KINDS, Attribute
from ftbdd.model.definitions import (
    CCF_FIRST_LEVELS,
    BasicEvent,
    CommonCauseGroup,
    Definitions,
    ExclusiveGroup,
    Gate,
    HouseEvent,
    Parameter,
)
from ftbdd.model.draft import Definition, Draft
from ftbdd.model.expression import Expression, Operation, ParameterUse
from ftbdd.model.formula import Formula, Reference
from ftbdd.model.units import UNIT_WORDS, unit_named

_TEXT = "<text>"


M = TypeVar("M")


class Builder(Generic[M]):
    """All of `ModelBuilder` but the class of what it builds, which itself leads to a builder."""

    def __init__(self, mission_time: float | None = None) -> None:
        self._draft = Draft()
        if mission_time is not None:
            self._draft.set_mission_time(as_number(mission_time, "the mission time"))

    def __repr__(self) -> str:
        return f"<ModelBuilder of {len(self._draft.events)} gates and events>"

    def event(
        self,
        name: str,
        probability: Expression | None = None,
        label: str | None = None,
        *,
        replace: bool = False,
    ) -> Formula:
        """A basic event, with a probability, a law such as `exponential(1e-4)`, or neither."""
        if probability is not None:
            probability = as_expression(probability, f"the probability of '{name}'")
        return Reference(self._add(BasicEvent(name, probability, label), replace))

    def house(
        self, name: str, value: bool, label: str | None = None, *, replace: bool = False
    ) -> Formula:
        if np.ndim(value) or value not in (True, False):
            raise UsageError(f"house event '{name}' must be True or False")
        return Reference(self._add(HouseEvent(name, bool(value), label), replace))

    def gate(
        self, name: str, formula: Formula | str, label: str | None = None, *, replace: bool = False
    ) -> Formula:
        return Reference(self._add(Gate(name, as_formula(formula), label), replace))

    def parameter(
        self,
        name: str,
        value: Expression,
        label: str | None = None,
        *,
        unit: str | None = None,
        replace: bool = False,
    ) -> Expression:
        """A named number, to give to laws. One that replaces another keeps its unit, too."""
        known = self._draft.parameters.get(name) if replace else None
        own = (known and known.unit) if unit is None else unit_named(str(unit))
        if unit is not None and not own:
            hint = f"choose from {', '.join(UNIT_WORDS.values())}"
            raise UsageError(with_hint(f"there is no unit {unit!r}", hint))
        value = as_expression(value, f"the value of '{name}'")
        return ParameterUse(self._add(Parameter(name, value, label, NOWHERE, own), replace))

    def common_cause(
        self,
        name: str,
        members: Iterable[Formula | str],
        factors: Expression | Iterable[Expression],
        label: str | None = None,
        *,
        kind: str = "beta_factor",
        probability: Expression | None = None,
        rate: Expression | str | None = None,
        staggered: bool = False,
        replace: bool = False,
    ) -> tuple[Formula, ...]:
        """A group that splits a `probability`, or a `rate` or a law's. Returns its members."""
        if kind not in CCF_FIRST_LEVELS:
            raise UsageError(f"the kind must be one of {', '.join(CCF_FIRST_LEVELS)}")
        if (probability is None) == (rate is None):
            raise UsageError(f"common-cause group '{name}' needs a probability, or a rate")
        if rate is not None and not (isinstance(rate, Operation) and rate.operator in LAWS):
            rate = law("exponential", rate)
        total = as_expression(probability if rate is None else rate, f"the total of '{name}'")
        is_one = not isinstance(factors, Iterable) or isinstance(factors, Operation | ParameterUse)
        listed: Any = [factors] if is_one else factors
        shares, names = tuple(as_expression(each, "a factor") for each in listed), _names(members)
        rule = rate is not None, bool(staggered)
        self._add(
            CommonCauseGroup(name, kind, names, total, shares, label, NOWHERE, *rule), replace
        )
        return tuple(map(Reference, names))

    def exclusive(
        self,
        name: str,
        members: Iterable[Formula | str],
        label: str | None = None,
        *,
        replace: bool = False,
    ) -> None:
        """Basic events of which at most one occurs."""
        self._add(ExclusiveGroup(name, _names(members), label), replace)

    def annotate(
        self, name: str | None, attributes: Mapping[str, str], kind: str = "event"
    ) -> None:
        """Sets attributes of a definition of this kind or, without a name, of the model."""
        owner = ("model",) if name is None else (kind, name)
        if OWNER_KINDS.get(owner[0]) != len(owner) - 1:
            kinds = ", ".join(each for each, names in OWNER_KINDS.items() if names == 1)
            raise UsageError(f"the kind must be one of {kinds}")
        self._annotate(owner, [Attribute(str(key), str(each)) for key, each in attributes.items()])

    def define(self, text: str, *, replace: bool = False) -> None:
        """Any statements of the native format: event trees, chains, networks, rules and the rest.

        With `replace`, each takes the place of any definition of its name, and `top` and
        `mission_time` that of the earlier ones. A ModelError leaves the builder as it was.
        """
        if not isinstance(text, str):
            raise UsageError(f"expected a text in the native format, not {type(text).__name__}")
        read, draft = _read(text), self._draft
        for definition in read.definitions():
            self._add(definition, replace and definition.name in draft.name_space(definition))
        for owner, (_, attributes) in read.attributes.items():
            self._annotate(owner, attributes)
        draft.tops = read.tops if replace and read.tops else draft.tops | read.tops
        draft.lacks |= read.lacks
        draft.warnings += read.warnings
        if read.mission_time is not None:
            draft.mission_time = None if replace else draft.mission_time
            draft.set_mission_time(read.mission_time)

    def remove(self, name: str) -> None:
        """Every definition of this name, with its attributes. Its uses must go too."""
        draft = self._draft
        found = [space[name] for space in draft.name_spaces() if name in space]
        if not found:
            raise _unknown(
                name, [each for space in draft.name_spaces() for each in space], "remove"
            )
        for each in found:
            del draft.name_space(each)[name]
        draft.attributes = {k: v for k, v in draft.attributes.items() if k[1:2] != (name,)}
        draft.tops.pop(name, None)
        draft.lacks.pop(name, None)

    def build(self, top: Formula | str | None = None) -> M:
        """The checked model. A ModelError lists all that is wrong with it."""
        draft = copy.copy(self._draft)
        vars(draft).update({name: copy.copy(part) for name, part in vars(draft).items()})
        if top is not None:
            if not isinstance(named := as_formula(top), Reference):
                raise UsageError("the top must have a name: make it a gate")
            draft.tops = {named.name: NOWHERE}
        return self._model(freeze(draft))

    def _model(self, definitions: Definitions) -> M:
        raise NotImplementedError

    def _add(self, definition: Definition, replace: bool) -> str:
        name, space = definition.name, self._draft.name_space(definition)
        if not isinstance(name, str) or not name:
            raise UsageError(f"a name must be a string that is not empty, not {name!r}")
        if not isinstance(definition.label, str | None):
            raise UsageError(f"the label of '{name}' must be a string")
        if not replace:
            self._draft.define(definition)
            return name
        members = [each for group in self._draft.groups.values() for each in group.members]
        if isinstance(definition, BasicEvent) and name in members:
            if definition.probability is not None:
                message = f"'{name}' has the probability of its common-cause group"
                raise UsageError(with_hint(message, "replace the group, or give `values`"))
            space.setdefault(name, definition)
        if name not in space:
            raise _unknown(name, space, "replace")
        space[name] = definition._replace(label=definition.label or space[name].label)
        if isinstance(definition, BasicEvent) and definition.probability is not None:
            self._draft.lacks.pop(name, None)
        return name

    def _annotate(self, owner: tuple[str, ...], attributes: list[Attribute]) -> None:
        place, held = self._draft.attributes.get(owner, (NOWHERE, []))
        names = {each.name for each in attributes}
        self._draft.attributes[owner] = place, [e for e in held if e.name not in names] + attributes

    def _copy(self, model: Definitions) -> None:
        """The copy goes through the native format, which can say all that a model holds."""
        from ftbdd.formats.native.writer import write_native

        self._draft = _read(text := write_native(model))
        if model.warnings:
            # Those of other formats' readers would be lost. The rest come again while they hold.
            again = {each.message for each in freeze(_read(text)).warnings}
            self._draft.warnings += [each for each in model.warnings if each.message not in again]


def _read(text: str) -> Draft:
    from ftbdd.formats.decoding import normalise
    from ftbdd.formats.native.reader import read_native

    read_native(normalise(text), _TEXT, draft := Draft())
    if draft.errors:
        raise ModelError(draft.errors)
    return draft


def _names(members: Iterable[Formula | str]) -> tuple[str, ...]:
    if isinstance(members, str) or not isinstance(members, Iterable):
        raise UsageError("the members must be a list of events or names")
    formulas = list(map(as_formula, members))
    if len(names := [each.name for each in formulas if isinstance(each, Reference)]) < len(
        formulas
    ):
        raise UsageError("a member must be a basic event, not a formula")
    return tuple(names)


def _unknown(name: str, known: Iterable[str], action: str) -> UsageError:
    return UsageError(with_hint(f"there is no '{name}' to {action}", suggestion(str(name), known)))
