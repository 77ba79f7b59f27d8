"""Values as users give them: for names with wildcards, and as texts with a unit."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ftbdd.analysis.naming import matching
from ftbdd.errors import UsageError, with_hint
from ftbdd.model.definitions import KIND_NAMES, Definitions, Gate
from ftbdd.model.units import UNITS, quantity_in


def spelt_out(models: Sequence[Definitions], values: Mapping[str, Any]) -> dict[str, Any]:
    """By plain names, and in each one's own unit. A name comes before a pattern that fits it."""
    found: dict[str, Any] = {}
    patterns = {key: names for key in values if (names := names_for(models, key)) != [key]}
    for pattern, names in patterns.items():
        for name in (name for name in names if name not in values):
            given = found.setdefault(name, values[pattern])
            if given is not values[pattern] and not np.array_equal(given, values[pattern]):
                raise UsageError(f"'{name}' matches two patterns, with different values")
    found |= {key: value for key, value in values.items() if key not in patterns}
    return {name: in_own_unit(models, name, value) for name, value in found.items()}


def names_for(models: Sequence[Definitions], pattern: str) -> list[str]:
    """What can be set, of one kind. The events and parameters that groups make are left out."""
    if not isinstance(pattern, str) or ("*" not in pattern and "?" not in pattern):
        return [pattern]
    if any(pattern in each for m in models for each in (m.events, m.parameters, m.initiators)):
        return [pattern]
    kinds: dict[str, str] = {}
    for model in models:
        written = [*model.written_events(), *model.written_parameters(), *model.initiators.values()]
        kinds |= {each[0]: KIND_NAMES[type(each)] for each in written if not isinstance(each, Gate)}
        kinds |= {name: "basic event" for each in model.groups.values() for name in each.members}
    if not (names := matching(pattern, kinds)):
        raise UsageError(f"no event, parameter or initiator matches '{pattern}'")
    if len(examples := {kinds[name]: name for name in names}) > 1:
        mixed = " and ".join(f"the {kind} '{name}'" for kind, name in examples.items())
        raise UsageError(with_hint(f"'{pattern}' matches {mixed}", "narrow it to one kind"))
    return names


def in_own_unit(models: Sequence[Definitions], name: str, value: Any) -> Any:
    """A parameter without a unit counts in hours."""
    if not isinstance(value, str) or not (quantity := quantity_in(value)):
        return value
    number, given = quantity[0], UNITS[quantity[1]]
    for model in models:
        initiator = None if name in model.parameters else model.initiators.get(name)
        unit = initiator.unit if initiator else model.units.get(name)
        if unit and UNITS[unit].dimension != given.dimension:
            raise UsageError(f"'{name}' is a {UNITS[unit].dimension}, and {value} is not")
        if unit or name in model.parameters:
            return number * (given.in_hours / UNITS[unit or "hours"].in_hours)
    if any(name in model.events or name in model.initiators for model in models):
        raise UsageError(f"'{name}' has no unit, so it cannot be set to {value}")
    return number


def hours_in(time: Any) -> Any:
    """A time such as "10y" in hours. Anything else stays as it is."""
    quantity = quantity_in(time) if isinstance(time, str) else None
    if quantity and UNITS[quantity[1]].dimension == "time":
        return quantity[0] * UNITS[quantity[1]].in_hours
    return time
