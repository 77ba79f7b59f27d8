"""Finds what tops depend on, and so the values that were set and that change no result."""

from collections.abc import Iterable, Iterator

from ftbdd.analysis.overrides import Overrides
from ftbdd.errors import Problem
from ftbdd.expansion.dynamic.relevance import Relevance
from ftbdd.expansion.dynamic.web import Web
from ftbdd.model.corrections import added_events
from ftbdd.model.definitions import BasicEvent, Definitions, Gate
from ftbdd.model.expression import Expression, parameter_uses
from ftbdd.model.formula import Dynamic, Formula, Reference, parts
from ftbdd.model.ties import Dependency, Tie


def unused_overrides(
    definitions: Definitions, tops: Iterable[str], overrides: Overrides, as_storm: bool
) -> list[Problem]:
    """A warning for each name that is set and that none of the tops depends on."""
    return list(map(unused_warning, unused_names(definitions, tops, overrides, as_storm)))


def unused_warning(name: str) -> Problem:
    return Problem(f"'{name}' is set, but no top that is analysed uses it")


def reached(
    definitions: Definitions, tops: Iterable[str], overrides: Overrides, as_storm: bool
) -> tuple[set[str], set[str]]:
    """The names of the gates and events, and of the parameters, that the tops depend on."""
    events = {*tops, *filter(None, [definitions.constraint])}
    events.update(added_events(definitions.corrections.values()))
    pending = list(_expressions(definitions, events, overrides, as_storm))
    parameters: set[str] = set()
    while pending:
        for name, _ in parameter_uses(pending.pop()):
            if name not in parameters and name not in overrides.parameters:
                pending.append(definitions.parameters[name].value)
            parameters.add(name)
    events.update(
        [definitions.versions[name].original for name in events & definitions.versions.keys()]
    )
    return events, parameters


def unused_names(
    definitions: Definitions, tops: Iterable[str], overrides: Overrides, as_storm: bool
) -> list[str]:
    events, parameters = reached(definitions, tops, overrides, as_storm)
    given = (*overrides.events, *overrides.houses)
    idle = [name for name in given if name not in events and name not in definitions.versions]
    idle += [name for name in overrides.parameters if name not in parameters]
    started = {
        definitions.sequences[top].initiator for top in events if top in definitions.sequences
    }
    idle += [name for name in overrides.frequencies if name not in started]
    return idle


def _expressions(
    definitions: Definitions, met: set[str], overrides: Overrides, as_storm: bool
) -> Iterator[Expression | None]:
    """Those that the events in `met` depend on. It adds to `met` all the events that it meets."""
    pending, relevance = list(met), Relevance(Web(definitions.events), definitions, as_storm)

    def meet(name: str) -> None:
        if name not in met and name in definitions.events:
            met.add(name)
            pending.append(name)

    def walk(formulas: Iterable[Formula]) -> Iterator[Expression | None]:
        for part in (part for formula in formulas for part in parts(formula)):
            if isinstance(part, Dynamic):
                yield from part.expressions
            elif isinstance(part, Reference):
                meet(part.name)

    if as_storm and definitions.dynamic_gates:
        yield from walk([gate for top in met for gate in relevance.outside([top]).rivals])
    while pending:
        event = definitions.events[name := pending.pop()]
        for tie in relevance.acting_on.get(name, ()):
            for other in _acting(tie):
                meet(other)
        if name in definitions.dormancies:
            yield definitions.dormancies[name].value
        outcome = definitions.sequences.get(name)
        if outcome and outcome.initiator and outcome.initiator not in overrides.frequencies:
            yield definitions.initiators[outcome.initiator].frequency
        if name in overrides.events:
            continue
        if isinstance(event, BasicEvent):
            yield event.probability
        formulas = [event.formula] if isinstance(event, Gate) else []
        yield from walk([*formulas, *definitions.phased.get(name, {}).values()])


def _acting(tie: Tie) -> Iterable[str]:
    """The events through which it acts. A dependency's coin has the dependency's name."""
    if isinstance(tie, Dependency):
        return tie.trigger, *[tie.name] * (tie.probability is not None)
    return tie.members
