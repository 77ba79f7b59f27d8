"""Checks parameters, and the numbers that use them."""

from collections.abc import Iterator

from ftbdd.model.checks.uses import check_expression, in_order_of_use
from ftbdd.model.definitions import BasicEvent, Gate, Parameter
from ftbdd.model.draft import Draft
from ftbdd.model.expression import Expression, ParameterUse
from ftbdd.model.formula import Reference


def turn_parameter_aliases_into_events(draft: Draft) -> None:
    """`valve = x` reads as a gate, but gives a probability if x turns out to be a parameter."""
    for name, gate in draft.events.items() if draft.parameters else ():
        if not isinstance(gate, Gate):
            continue
        alias = gate.formula
        if not isinstance(alias, Reference) or alias.kind or alias.name not in draft.parameters:
            continue
        if alias.name in draft.events and alias.name != name:
            draft.error(
                f"'{alias.name}' is both a parameter and an event, so '{name}' is ambiguous",
                alias.place,
                "rename one of them",
            )
        else:
            probability = ParameterUse(alias.name, alias.place)
            draft.events[name] = BasicEvent(name, probability, gate.label, gate.place)


def check_parameters(draft: Draft, computed: list[BasicEvent]) -> dict[str, Parameter]:
    for expression in _expressions(draft, computed):
        if not isinstance(expression, float):
            check_expression(draft, expression)
    uses = {name: check_expression(draft, each.value) for name, each in draft.parameters.items()}
    order = in_order_of_use(draft, uses, lambda name: draft.parameters[name].place)
    return {name: draft.parameters[name] for name in order}


def _expressions(draft: Draft, computed: list[BasicEvent]) -> Iterator[Expression | None]:
    yield from (each.probability for each in computed)
    yield from (each.frequency for each in draft.initiators.values())
    for group in draft.groups.values():
        yield from group.expressions
