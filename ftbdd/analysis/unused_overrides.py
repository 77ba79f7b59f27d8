"""Finds what tops depend on, and so the values that were set and that change no result."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ftbdd.analysis.overrides import Overrides
from ftbdd.errors import Problem
from ftbdd.expansion.dynamic.relevance import Relevance
from ftbdd.expansion.dynamic.web import Web
from ftbdd.model.corrections import added_events
from ftbdd.model.definitions import BasicEvent, Definitions, Gate
from ftbdd.model.expression import Expression, parameter_uses
from ftbdd.model.formula import Dynamic, Formula, Reference, parts
from ftbdd.model.ties import Dependency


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
    rivals = _rivals(definitions, events) if as_storm and definitions.dynamic_gates else []
    pending = list(_expressions(definitions, events, rivals, overrides))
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


def _rivals(definitions: Definitions, tops: Iterable[str]) -> list[Dynamic]:
    """The standby gates outside the tops that, for Storm, compete for their spares."""
    relevance = Relevance(Web(definitions.events), definitions, as_storm=True)
    return [gate for top in tops for gate in relevance.outside([top]).rivals]


def _expressions(
    definitions: Definitions, met: set[str], rivals: list[Dynamic], overrides: Overrides
) -> Iterator[Expression | None]:
    """Those under the rivals and the events in `met`, to which it adds the events that it meets."""
    pending, tied = list(met), _tied(definitions)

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

    yield from walk(rivals)
    while pending:
        event = definitions.events[name := pending.pop()]
        for other in tied.pop(name, ()):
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


def _tied(definitions: Definitions) -> dict[str, list[str]]:
    """What acts on each name from outside the gates over it."""
    found: dict[str, list[str]] = defaultdict(list)
    web = Web(definitions.events)
    for tie in definitions.ties.values():
        if isinstance(tie, Dependency):
            for name in tie.dependents:
                found[name] += tie.trigger, *[tie.name] * (tie.probability is not None)
        else:
            for key in web.basic_under(tie.members):
                found[str(key)] += tie.members
    return found
