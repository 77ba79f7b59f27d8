"""Finds the values that were set and that change no result."""

from collections.abc import Iterable, Iterator

from ftbdd.analysis.overrides import Overrides
from ftbdd.errors import Problem
from ftbdd.model.definitions import BasicEvent, Definitions, Gate
from ftbdd.model.expression import Expression, parameter_uses
from ftbdd.model.formula import Dynamic, Reference, parts


def unused_overrides(
    definitions: Definitions, tops: Iterable[str], overrides: Overrides
) -> list[Problem]:
    """A warning for each name that is set and that none of the tops depends on."""
    events = set(tops)
    pending = list(_expressions(definitions, events, overrides))
    parameters: set[str] = set()
    while pending:
        for name, _ in parameter_uses(pending.pop()):
            if name not in parameters and name not in overrides.parameters:
                pending.append(definitions.parameters[name].value)
            parameters.add(name)
    idle = [name for name in (*overrides.events, *overrides.houses) if name not in events]
    idle += [name for name in overrides.parameters if name not in parameters]
    started = {
        definitions.sequences[top].initiator for top in events if top in definitions.sequences
    }
    idle += [name for name in overrides.frequencies if name not in started]
    return [Problem(f"'{name}' is set, but no top that is analysed uses it") for name in idle]


def _expressions(
    definitions: Definitions, reached: set[str], overrides: Overrides
) -> Iterator[Expression | None]:
    """Those under the events in `reached`, to which it adds all the events that it meets."""
    pending = list(reached)
    while pending:
        event = definitions.events[name := pending.pop()]
        outcome = definitions.sequences.get(name)
        if outcome and outcome.initiator and outcome.initiator not in overrides.frequencies:
            yield definitions.initiators[outcome.initiator].frequency
        if name in overrides.events:
            continue
        if isinstance(event, BasicEvent):
            yield event.probability
        for part in parts(event.formula) if isinstance(event, Gate) else ():
            if isinstance(part, Dynamic):
                yield from (*part.dormancies, part.switch)
            elif isinstance(part, Reference) and part.name not in reached:
                reached.add(part.name)
                pending.append(part.name)
