"""Checks a draft as a whole, and freezes it."""

from collections import Counter
from collections.abc import Iterable, Mapping

from ftbdd.errors import ModelError, Place, Problem, suggestion
from ftbdd.model.cycles import describe_cycle, sort_by_use
from ftbdd.model.definitions import (
    DEFAULT_MISSION_TIME,
    KIND_NAMES,
    BasicEvent,
    Definitions,
    Event,
    Gate,
    Parameter,
)
from ftbdd.model.draft import Draft
from ftbdd.model.expression import Expression, ParameterUse, parameter_uses
from ftbdd.model.formula import Connective, Network, Reference, parts
from ftbdd.model.network_checks import check_network
from ftbdd.model.values import Valuation

MAX_SUGGESTIONS = 20
"""A search for a near name reads all names, so only the first errors get one."""


def freeze(draft: Draft) -> Definitions:
    """The checked model. Raises a ModelError that lists all that is wrong with it."""
    _turn_parameter_aliases_into_events(draft)
    gates = [event for event in draft.events.values() if isinstance(event, Gate)]
    gate_uses = {gate.name: _check_gate(draft, gate) for gate in gates}
    _in_order_of_use(draft, gate_uses, draft.events)
    parameters = _check_parameters(draft)
    for name, place in draft.tops.items():
        if name not in draft.events:
            _undefined(draft, f"the top '{name}'", name, place, draft.events)
    used = {name for names in gate_uses.values() for name in names}
    definitions = Definitions(
        dict(draft.events),
        parameters,
        tuple(draft.tops or (name for name in gate_uses if name not in used)),
        DEFAULT_MISSION_TIME if draft.mission_time is None else draft.mission_time,
        tuple(draft.inputs),
        _in_file_order(draft, draft.warnings),
    )
    draft.errors += Valuation(definitions, definitions.mission_time, {}).problems()
    if not draft.events and not draft.errors:
        place = Place(draft.inputs[0].file if draft.inputs else None)
        draft.error("the model defines no gate and no event", place)
    if draft.errors:
        raise ModelError(_in_file_order(draft, draft.errors), definitions.warnings)
    return definitions


def _in_file_order(draft: Draft, problems: list[Problem]) -> tuple[Problem, ...]:
    rank: dict[str | None, int] = {each.file: i for i, each in enumerate(draft.inputs)}
    unique = dict.fromkeys(problems)
    return tuple(sorted(unique, key=lambda each: (rank.get(each.file, -1), each.line or 0)))


def _turn_parameter_aliases_into_events(draft: Draft) -> None:
    """`valve = x` reads as a gate, but gives a probability if x turns out to be a parameter."""
    for name, gate in draft.events.items():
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


def _check_gate(draft: Draft, gate: Gate) -> list[str]:
    """Checks the gate's formula, and returns the names that it uses."""
    names = []
    for part in parts(gate.formula):
        if isinstance(part, Reference):
            names.append(part.name)
            _check_reference(draft, part)
        elif isinstance(part, Connective):
            _check_connective(draft, gate, part)
        elif isinstance(part, Network):
            check_network(draft, gate.name, part)
    return names


def _check_reference(draft: Draft, use: Reference) -> None:
    event = draft.events.get(use.name)
    if event is not None:
        kind = KIND_NAMES[type(event)]
        if use.kind not in (None, kind):
            draft.error(
                f"'{use.name}' is used as a {use.kind}, but it is a {kind}",
                use.place,
                f"see {event.place}",
            )
    elif use.name in draft.broken or draft.incomplete:
        pass
    elif use.kind == "basic event":
        few = len(draft.warnings) < MAX_SUGGESTIONS
        defined = (
            name
            for name, other in draft.events.items()
            if isinstance(other, BasicEvent) and other.probability is not None
        )
        draft.warn(
            f"basic event '{use.name}' is not defined, so it has no probability",
            use.place,
            suggestion(use.name, defined) if few else None,
        )
        draft.events[use.name] = BasicEvent(use.name, None, None, use.place)
    elif use.name in draft.parameters:
        draft.error(
            f"'{use.name}' is a parameter, but is used as an event",
            use.place,
            "define an event that has it as its probability, and use that",
        )
    else:
        subject = f"{use.kind or 'event'} '{use.name}'"
        _undefined(draft, subject, use.name, use.place, draft.events)


def _check_connective(draft: Draft, gate: Gate, connective: Connective) -> None:
    operator, count = connective.operator, len(connective.inputs)
    if count == 0:
        draft.error(f"'{operator}' in gate '{gate.name}' has no inputs", connective.place)
    elif operator == "not" and count > 1:
        draft.error(
            f"'not' in gate '{gate.name}' has {count} inputs", connective.place, "it takes one"
        )
    elif operator == "atleast" and not 1 <= connective.minimum <= count:
        draft.error(
            f"gate '{gate.name}' asks for at least {connective.minimum} of {count} inputs",
            connective.place,
            f"k must be from 1 to {count}",
        )
    elif operator in ("atleast", "xor"):
        names = Counter(each.name for each in connective.inputs if isinstance(each, Reference))
        for name, times in names.items():
            if times > 1:
                draft.warn(
                    f"'{operator}' in gate '{gate.name}' names '{name}' {times} times, "
                    f"so it counts {times} times",
                    connective.place,
                )


def _check_parameters(draft: Draft) -> dict[str, Parameter]:
    for event in draft.events.values():
        if isinstance(event, BasicEvent) and not isinstance(event.probability, float):
            _check_expression(draft, event.probability)
    uses = {name: _check_expression(draft, each.value) for name, each in draft.parameters.items()}
    order = _in_order_of_use(draft, uses, draft.parameters)
    return {name: draft.parameters[name] for name in order}


def _check_expression(draft: Draft, expression: Expression | None) -> list[str]:
    uses = list(parameter_uses(expression))
    for name, place in uses:
        if name in draft.parameters:
            continue
        if name in draft.events:
            draft.error(
                f"'{name}' is a {KIND_NAMES[type(draft.events[name])]}, but is used as a number",
                place,
                "events combine with & and |; a number that has a name is a parameter",
            )
        else:
            _undefined(draft, f"parameter '{name}'", name, place, draft.parameters)
    return [use.name for use in uses]


def _in_order_of_use(
    draft: Draft, uses: dict[str, list[str]], defined: Mapping[str, Event | Parameter]
) -> list[str]:
    order, cycles = sort_by_use(uses)
    for cycle in cycles:
        draft.error(
            f"'{cycle[0]}' depends on itself, in the cycle {describe_cycle(cycle)}",
            defined[cycle[0]].place,
            "remove one of these uses",
        )
    return order


def _undefined(draft: Draft, subject: str, name: str, place: Place, known: Iterable[str]) -> None:
    if name not in draft.broken and not draft.incomplete:
        near = suggestion(name, known) if len(draft.errors) < MAX_SUGGESTIONS else None
        hint = near or "define it, or add the file that does"
        draft.error(f"{subject} is not defined", place, hint)
