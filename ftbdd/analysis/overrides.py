"""Values that replace the model's: `--set`, and the library's what-if cases."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ftbdd.analysis.common_cause import members_among
from ftbdd.errors import UsageError, suggestion, with_hint
from ftbdd.model.definitions import BasicEvent, Definitions, Event, HouseEvent
from ftbdd.model.values import Value, first_outside


class Overrides(NamedTuple):
    """Each array is flat, with an entry for each case. `shape` is None for a single case."""

    events: dict[str, Value]
    houses: dict[str, bool]
    parameters: dict[str, Value]
    frequencies: dict[str, Value]
    shape: tuple[int, ...] | None

    def case(self, number: int) -> "Overrides":
        def one(values: dict[str, Value]) -> dict[str, Value]:
            return {n: x if isinstance(x, float) else float(x[number]) for n, x in values.items()}

        parameters, frequencies = one(self.parameters), one(self.frequencies)
        return Overrides(one(self.events), self.houses, parameters, frequencies, None)


def as_values(given: Any) -> dict[str, Any]:
    """A caller's mapping, or a pandas table or series, as a dictionary."""
    if given is not None and not hasattr(given, "keys"):
        raise UsageError(
            f"values are given by name, as in {{'pump': 0.1}}, not as {repr(given)[:80]}"
        )
    return {} if given is None else dict(given)


def sort_overrides(definitions: Definitions, values: Mapping[str, Any]) -> Overrides:
    events: dict[str, Value] = {}
    houses: dict[str, bool] = {}
    parameters: dict[str, Value] = {}
    frequencies: dict[str, Value] = {}
    members = members_among(definitions, values)
    for name, given in values.items():
        event, value = definitions.events.get(name), _number(name, given)
        if name in definitions.parameters:
            if isinstance(event, BasicEvent | HouseEvent) or name in members:
                message = f"'{name}' is both an event and a parameter, so it cannot be set"
                raise UsageError(with_hint(message, "rename one of them"))
            if not np.isfinite(value).all():
                raise UsageError(f"the value of '{name}' must be finite")
            parameters[name] = value
        elif isinstance(event, BasicEvent) or name in members:
            if (wrong := first_outside(value, 0, 1)) is not None:
                raise UsageError(f"the probability of '{name}' is {wrong:.15g}, outside [0, 1]")
            if any(name in map(e.event_of, e.phases) for e in definitions.alignments.values()):
                raise UsageError(f"'{name}' is a phase: change its fraction in the model")
            if name in members and f"{name}[set]" in definitions.generated:
                message = f"a path sets a parameter of the group of '{name}', so it cannot be set"
                raise UsageError(with_hint(message, "set its causes, or the parameter"))
            events[name] = value
        elif isinstance(event, HouseEvent) and name not in definitions.generated:
            if not isinstance(value, float) or value not in (0, 1):
                raise UsageError(f"'{name}' is a house event: set it to true or false")
            houses[name] = bool(value)
        elif name in definitions.initiators:
            if (wrong := first_outside(value, 0, 1e300)) is not None:
                raise UsageError(f"the frequency of '{name}' is {wrong:.15g}: it must be 0 or more")
            if gate := definitions.initiators[name].frequency_gate:
                message = f"the frequency of '{name}' is the fault tree '{gate}'"
                raise UsageError(with_hint(message, "set the events of that tree"))
            frequencies[name] = value
        else:
            raise _cannot_set(definitions, name)
    for name, (original, is_outright) in definitions.versions.items():
        if original in events and not is_outright:
            events.setdefault(name, events[original])
    for name, original in definitions.complements.items():
        if original in events:
            events[name] = 1 - events[original]
    return Overrides(
        events, houses, parameters, frequencies, _flatten(events, parameters, frequencies)
    )


def _number(name: str, given: Any) -> Value:
    if type(given) is float:
        return given
    try:
        array = np.asarray(given)
        if array.dtype.kind in "biuf":
            return array.astype(np.float64) if array.ndim else float(array)
    except ValueError:
        pass
    raise UsageError(f"the value of '{name}' must be a number, or an array of numbers")


def _flatten(*groups: dict[str, Value]) -> tuple[int, ...] | None:
    """Broadcasts the arrays against each other, and flattens them in place."""
    shapes = {np.shape(value) for group in groups for value in group.values()} - {()}
    if not shapes:
        return None
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise UsageError(f"the arrays of cases differ in shape: {sorted(shapes)}") from None
    for group in groups:
        for name, value in group.items():
            if not isinstance(value, float):
                group[name] = np.broadcast_to(value, shape).ravel()
    return shape


def _cannot_set(definitions: Definitions, name: str) -> UsageError:
    if name in definitions.events:
        hint = "set a basic event, a house event, a parameter or an initiator's frequency"
        return UsageError(with_hint(f"'{name}' is a gate, so it cannot be set", hint))
    near = nearest(
        str(name), [*definitions.events, *definitions.parameters, *definitions.initiators]
    )
    return UsageError(with_hint(f"there is no event or parameter '{name}' to set", near))


def nearest(name: str, known: Sequence[str]) -> str | None:
    """A hint for a name that a user gave: it may have, or lack, the path of a container."""
    last = name.rpartition(".")[2]
    namesakes = [f"'{each}'" for each in known if each.rpartition(".")[2] == last]
    return f"did you mean {' or '.join(namesakes[:3])}?" if namesakes else suggestion(name, known)


def certain_events(
    definitions: Definitions, events: Iterable[Event], overrides: Overrides
) -> dict[str, bool]:
    """Those of the events that are given a plain probability of 0 or 1."""
    if definitions.is_dynamic:
        return {}  # Such a gate needs its inputs as events.
    given, exclusive = overrides.events, definitions.exclusive_of
    basic = [event for event in events if type(event) is BasicEvent]
    values: list[tuple[str, object]]
    values = [(each.name, each.probability) for each in basic if each.probability in (0, 1)]
    if given:
        values = [(each.name, given.get(each.name, each.probability)) for each in basic]
    return {
        name: bool(p)
        for name, p in values
        if isinstance(p, float) and p in (0, 1)
        if name not in definitions.generated and name not in exclusive
    }
