"""Says by arithmetic the units and mean times that Open-PSA has no word for."""

from collections.abc import Iterator, Mapping

from ftbdd.model.definitions import Definitions
from ftbdd.model.expression import Expression, Operation, ParameterUse, terms
from ftbdd.model.operators import operator_of
from ftbdd.model.units import CONVERSIONS, MEAN_TIME, OPEN_PSA_UNITS, UNITS


def converted_by_hand(model: Definitions) -> dict[str, float]:
    """The hours in the unit of each parameter that must be written without it.

    That is all times or none, since a parameter can be another name for another.
    """
    times = {name: unit for name, unit in model.units.items() if UNITS[unit].dimension == "time"}
    if all(unit in OPEN_PSA_UNITS for unit in times.values()) and not any(
        times.get(name, "hours") != "hours" for name in (_mean_times(model) if times else ())
    ):
        return {}
    return {name: UNITS[unit].in_hours for name, unit in times.items()}


def in_plain_hours(operation: Operation, in_hours: Mapping[str, float]) -> Operation:
    name, arguments, place, _ = operation
    if name in CONVERSIONS:
        return Operation("mul", (UNITS[CONVERSIONS[name]].in_hours, *arguments), place)
    expected = operator_of(operation).spread(len(arguments)) or ()
    arguments = tuple(
        Operation("mul", (each, in_hours[each.name]), place)
        if argument.domain.dimension and isinstance(each, ParameterUse) and each.name in in_hours
        else each
        for each, argument in zip(arguments, expected, strict=True)
    )
    if name == MEAN_TIME:
        return Operation("div", (1.0, *arguments), place)
    return operation._replace(arguments=arguments)


def _mean_times(model: Definitions) -> Iterator[str]:
    held: list[Expression | None] = [each.probability for each in model.computed_events]
    held += [each.value for each in model.parameters.values()]
    held += [each.frequency for each in model.initiators.values()]
    for term in (term for each in held for term in terms(each)):
        if isinstance(term, Operation) and term.operator == MEAN_TIME:
            yield from (each.name for each in term.arguments if isinstance(each, ParameterUse))
