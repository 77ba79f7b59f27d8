"""Copies of basic events and parameters, with the numbers that a path or a phase has set."""

from collections import ChainMap, Counter
from collections.abc import Hashable, Iterable, Mapping

from ftbdd.model.definitions import (
    BasicEvent,
    Definitions,
    Event,
    ExclusiveGroup,
    Version,
)
from ftbdd.model.event_trees import Setting
from ftbdd.model.expression import Expression, Operation, ParameterUse, parameter_uses
from ftbdd.model.sameness import form_of

Settings = tuple[Setting, ...]
"""In the order in which they were made."""


def last_setting(settings: Settings, kind: str, name: str) -> tuple[Setting | None, Settings]:
    """The one that holds for the name, if any, and all the others."""
    for index in reversed(range(len(settings))):
        if settings[index][:2] == (kind, name):
            return settings[index], settings[:index] + settings[index + 1 :]
    return None, settings


class Additions:
    """The gates, events, parameters and exclusive groups that an expansion adds to a model."""

    def __init__(self, definitions: Definitions) -> None:
        self.made: dict[str, Event] = {}
        self.events: Mapping[str, Event] = ChainMap(self.made, definitions.events)  # type: ignore[arg-type]
        self.exclusive_of = dict(definitions.exclusive_of)
        self.parameters, self.units = dict(definitions.parameters), dict(definitions.units)
        self.versions = dict(definitions.versions)
        self.copied_gates = dict(definitions.copied_gates)
        self._before = definitions
        self._name_counts: Counter[str] = Counter()

    def add(self, event: Event) -> str:
        """Returns the event's name, which gets a number if it is taken."""
        name = self.free_name(event.name, self.events)
        self.made[name] = event._replace(name=name)
        return name

    def free_name(self, wanted: str, taken: Mapping[str, object]) -> str:
        name = wanted
        while name in taken:
            self._name_counts[wanted] += 1
            stem, bracket = wanted.removesuffix("]"), "]" * wanted.endswith("]")
            name = f"{stem}-{self._name_counts[wanted] + 1}{bracket}"
        return name

    def definitions(self) -> Definitions:
        before = self._before
        new_parameters = self.parameters.keys() - before.parameters.keys()
        return before._replace(
            events={**before.events, **self.made},
            generated=before.generated.union(self.made),
            exclusive_of=self.exclusive_of,
            parameters=self.parameters,
            generated_parameters=before.generated_parameters | new_parameters,
            units=self.units,
            versions=self.versions,
            copied_gates=self.copied_gates,
        )


class NumberCopies:
    """Equal numbers give one copy, and the model's own give none.

    `settable` has the parameters that may be set. A copy is named `name[tag]`.
    """

    def __init__(self, additions: Additions, settable: Iterable[str]) -> None:
        self._additions = additions
        self._copies: dict[Hashable, tuple[str, ...]] = {}
        self._names: dict[tuple[int, ...], dict[str, str]] = {}
        self._kept: list[Settings] = []  # Their identities are keys.
        self.sources = {name: {name} for name in settable}
        """The settable parameters that each parameter depends on, if any."""
        self._affected: list[str] = []
        for name, parameter in additions.parameters.items() if self.sources else ():
            if found := self.sources_of(parameter.value) | self.sources.get(name, set()):
                self.sources[name] = found
                self._affected.append(name)

    def sources_of(self, expression: Expression | None) -> set[str]:
        found = (self.sources.get(use.name, ()) for use in parameter_uses(expression))
        return set[str]().union(*found)

    def expression(self, expression: Expression, settings: Settings, tag: str) -> Expression:
        """It stays the same object, and so the same draw, where no setting reaches it."""
        settings = tuple(each for each in settings if each.kind == "parameter")
        if not settings:
            return expression
        if tuple(map(id, settings)) not in self._names:
            # In the order of use, so that long chains of parameters take no deep recursion.
            for name in self._affected:
                self._parameter(name, settings, tag)
        return self._rewritten(expression, settings, tag)

    def event(self, name: str, settings: Settings, tag: str) -> str:
        """An exclusive event is copied with its whole group."""
        additions = self._additions
        group = additions.exclusive_of.get(name)
        names = group.members if group else (name,)
        laws = [self._probability(each, settings, tag) for each in names]
        events = [additions.events[each] for each in names]
        own = [getattr(each, "probability", each) for each in events]
        key = names, form_of([law for law, _ in laws], draws_apart=True)
        if key[1] == form_of(own, draws_apart=True):
            return name
        if key not in self._copies:
            self._copies[key] = made = tuple(
                self._copy(event, *law, tag) for event, law in zip(events, laws, strict=True)
            )
            if group:
                twin = ExclusiveGroup(group.name, made, *group[2:])
                additions.exclusive_of |= dict.fromkeys(made, twin)
        return self._copies[key][names.index(name)]

    def _copy(self, event: Event, law: Expression | None, is_outright: bool, tag: str) -> str:
        versions = self._additions.versions
        name = self._additions.add(
            BasicEvent(f"{event.name}[{tag}]", law, event.label, event.place)
        )
        original, was_outright = versions.get(event.name, Version(event.name, False))
        versions[name] = Version(original, is_outright or was_outright)
        return name

    def _probability(
        self, name: str, settings: Settings, tag: str
    ) -> tuple[Expression | None, bool]:
        """Also says whether it is set outright."""
        original, is_fixed = self._additions.versions.get(name, Version(name, False))
        setting = None if is_fixed else last_setting(settings, "basic event", original)[0]
        law = (
            setting.value if setting else getattr(self._additions.events[name], "probability", None)
        )
        return (None if law is None else self.expression(law, settings, tag)), bool(setting)

    def _rewritten(self, expression: Expression, settings: Settings, tag: str) -> Expression:
        if isinstance(expression, ParameterUse):
            name = self._parameter(expression.name, settings, tag)
            return expression if name == expression.name else expression._replace(name=name)
        if not isinstance(expression, Operation):
            return expression
        arguments = tuple(self._rewritten(each, settings, tag) for each in expression.arguments)
        same = all(new is old for new, old in zip(arguments, expression.arguments, strict=True))
        return expression if same else expression._replace(arguments=arguments)

    def _parameter(self, name: str, settings: Settings, tag: str) -> str:
        if name not in self.sources:
            return name
        if (identity := tuple(map(id, settings))) not in self._names:
            self._names[identity] = {}
            self._kept.append(settings)
        known = self._names[identity]
        if name not in known:
            setting, others = last_setting(settings, "parameter", name)
            own = self._additions.parameters[name].value
            value = self._rewritten(setting.value if setting else own, others, tag)
            known[name] = self._parameter_with(name, value, tag)
        return known[name]

    def _parameter_with(self, name: str, value: Expression, tag: str) -> str:
        parameters, units = self._additions.parameters, self._additions.units
        key = name, form_of(value, draws_apart=True)
        if key[1] == form_of(parameters[name].value, draws_apart=True):
            return name
        if key not in self._copies:
            twin = self._additions.free_name(f"{name}[{tag}]", parameters)
            parameters[twin] = parameters[name]._replace(name=twin, value=value)
            units.update({twin: units[name]} if name in units else {})
            self._copies[key] = (twin,)
        return self._copies[key][0]
