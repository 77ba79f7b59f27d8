"""Checks a draft as a whole, and freezes it."""

from collections.abc import Collection, Iterator

from ftbdd.errors import ModelError, Place, Problem
from ftbdd.model.attributes import Attribute, Owner
from ftbdd.model.common_cause import declare_members, expand_groups, warn_of_unused_members
from ftbdd.model.definitions import DEFAULT_MISSION_TIME, BasicEvent, Definitions, Gate, Parameter
from ftbdd.model.draft import Draft
from ftbdd.model.expression import Expression, ParameterUse
from ftbdd.model.formula import Reference
from ftbdd.model.use_checks import check_expression, check_formula, in_order_of_use
from ftbdd.model.values import Valuation


def freeze(draft: Draft) -> Definitions:
    """The checked model. Raises a ModelError that lists all that is wrong with it."""
    _turn_parameter_aliases_into_events(draft)
    declare_members(draft)
    gates = [event for event in draft.events.values() if isinstance(event, Gate)]
    gate_uses = {gate.name: check_formula(draft, gate.formula, "gate", gate.name) for gate in gates}
    in_order_of_use(draft, gate_uses, lambda name: draft.events[name].place)
    has_trees = bool(draft.event_trees or draft.initiators or draft.rules or draft.end_states)
    collected: list[str] = []
    if has_trees:
        from ftbdd.model.event_tree_checks import check_event_trees

        collected = check_event_trees(draft)
    if draft.groups and (gates or has_trees) and not draft.errors:
        warn_of_unused_members(draft, {*draft.tops, *collected}.union(*gate_uses.values()))
    definitions = Definitions(
        dict(draft.events),
        _check_parameters(draft),
        (),
        DEFAULT_MISSION_TIME if draft.mission_time is None else draft.mission_time,
        tuple(draft.inputs),
        (),
        declared_tops=tuple(draft.tops),
        groups=dict(draft.groups),
        initiators=dict(draft.initiators),
        event_trees=dict(draft.event_trees),
        rules=dict(draft.rules),
        end_states=dict(draft.end_states),
        attributes=_checked_attributes(draft),
        omitted=tuple(sorted(draft.omitted)),
        dynamic_gates=tuple(draft.dynamic_gates),
    )
    has_units = any(each.unit for each in draft.parameters.values())
    if has_units or draft.expected_units or any(each.unit for each in draft.initiators.values()):
        from ftbdd.model.units import apply_units

        definitions = apply_units(draft, definitions)
    if draft.groups and not draft.errors:
        definitions = expand_groups(draft, definitions)
    if has_trees and not draft.errors:
        from ftbdd.model.sequences import expand_event_trees

        definitions = expand_event_trees(draft, definitions)
    tops = _tops(draft, definitions, gate_uses)
    draft.errors += Valuation(definitions, definitions.mission_time, {}).problems()
    if not definitions.events and not draft.errors:
        place = Place(draft.inputs[0].file if draft.inputs else None)
        draft.error("the model defines no gate and no event", place)
    warnings = _in_file_order(draft, draft.warnings)
    if draft.errors:
        raise ModelError(_in_file_order(draft, draft.errors), warnings)
    return definitions._replace(tops=tops, warnings=warnings)


def _tops(draft: Draft, definitions: Definitions, uses: dict[str, list[str]]) -> tuple[str, ...]:
    if not draft.tops:
        used = {name for names in uses.values() for name in names}
        return (*(name for name in uses if name not in used), *definitions.sequences)
    reached: dict[str, list[str]] = {
        name: [] for tree in draft.event_trees.values() for name in tree.sequences
    }
    for key, outcome in definitions.sequences.items():
        reached[outcome.sequence].append(key)
    tops = []
    for name, place in draft.tops.items():
        found = [name] * (name in definitions.events) + reached.get(name, [])
        found = found or list(definitions.end_state_sequences.get(name, ()))
        tops += found
        if not found and name not in reached and name not in draft.end_states:
            draft.undefined(f"the top '{name}'", name, place, definitions.events)
        elif not found and not draft.errors:
            draft.error(f"no path ends in the top '{name}', so it has no result", place)
    return tuple(dict.fromkeys(tops))


def _checked_attributes(draft: Draft) -> dict[Owner, tuple[Attribute, ...]]:
    known: dict[Owner, Collection[str]] = {
        ("event",): draft.events,
        ("param",): draft.parameters,
        ("ccf",): draft.groups,
        ("initiator",): draft.initiators,
        ("event_tree",): draft.event_trees,
        ("rule",): draft.rules,
        ("end_state",): draft.end_states,
    }
    for name, tree in draft.event_trees.items():
        known["function", name], known["branch", name] = tree.functions, tree.branches
        known["sequence", name] = tree.sequences
    for owner, (place, _) in draft.attributes.items():
        if owner[1:] and owner[-1] not in (names := known.get(owner[:-1], ())):
            draft.undefined(f"{owner[0]} '{':'.join(owner[1:])}'", owner[-1], place, names)
    return {owner: tuple(held) for owner, (_, held) in draft.attributes.items()}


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


def _check_parameters(draft: Draft) -> dict[str, Parameter]:
    for expression in _expressions(draft):
        if not isinstance(expression, float):
            check_expression(draft, expression)
    uses = {name: check_expression(draft, each.value) for name, each in draft.parameters.items()}
    order = in_order_of_use(draft, uses, lambda name: draft.parameters[name].place)
    return {name: draft.parameters[name] for name in order}


def _expressions(draft: Draft) -> Iterator[Expression | None]:
    yield from (each.probability for each in draft.events.values() if isinstance(each, BasicEvent))
    yield from (each.frequency for each in draft.initiators.values())
    for group in draft.groups.values():
        yield from (group.total, *group.factors)
