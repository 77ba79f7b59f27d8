"""Checks a draft as a whole, and freezes it."""

from collections.abc import Hashable, Mapping
from itertools import chain

from ftbdd.errors import ModelError, Place, Problem
from ftbdd.expansion.common_cause import expand_groups
from ftbdd.model.checks.attributes import checked_attributes
from ftbdd.model.checks.common_cause import declare_members, warn_of_unused_members
from ftbdd.model.checks.exclusive import check_sums, exclusive_members
from ftbdd.model.checks.parameters import check_parameters, turn_parameter_aliases_into_events
from ftbdd.model.checks.slips import warn_of_missing_param, warn_of_times_as_rates, warn_of_unused
from ftbdd.model.checks.ties import check_ties, declare_coins, refuse_ties_over_expansions
from ftbdd.model.checks.uses import check_gates, in_order_of_use
from ftbdd.model.definitions import (
    DEFAULT_MISSION_TIME,
    BasicEvent,
    Definitions,
    events_with_expressions,
)
from ftbdd.model.draft import Draft
from ftbdd.model.values import Valuation, Value


def freeze(draft: Draft) -> Definitions:
    """The checked model. Raises a ModelError that lists all that is wrong with it."""
    turn_parameter_aliases_into_events(draft)
    declare_members(draft)
    in_gates, coins = _initiators_in_gates(draft), declare_coins(draft)
    gate_uses = check_gates(draft)
    in_order_of_use(draft, gate_uses, lambda name: draft.events[name].place)
    has_trees = bool(draft.event_trees or draft.initiators or draft.rules or draft.end_states)
    is_plant = has_trees or draft.alignments or draft.corrections or draft.successes or draft.lacks
    collected = _check_plant(draft, in_gates) if is_plant else []
    inputs = set(chain.from_iterable(gate_uses.values()))
    tied = set(check_ties(draft, coins, inputs))
    computed = events_with_expressions(draft.events.values())
    definitions = Definitions(
        dict(draft.events),
        check_parameters(draft, computed),
        (),
        DEFAULT_MISSION_TIME if draft.mission_time is None else draft.mission_time,
        tuple(draft.inputs),
        (),
        declared_tops=tuple(draft.tops),
        groups=dict(draft.groups),
        exclusive_groups=dict(draft.exclusive_groups),
        exclusive_of=exclusive_members(draft),
        initiators=dict(draft.initiators),
        event_trees=dict(draft.event_trees),
        rules=dict(draft.rules),
        end_states=dict(draft.end_states),
        corrections=dict(draft.corrections),
        alignments=dict(draft.alignments),
        successes=dict(draft.successes),
        lacks=dict(draft.lacks),
        generated=frozenset((*in_gates, *coins)),
        attributes=checked_attributes(draft),
        omitted=tuple(sorted(draft.omitted)),
        dynamic_gates=tuple(draft.dynamic_gates),
        ties=dict(draft.ties),
        dormancies=dict(draft.dormancies),
    )
    if (gate_uses or has_trees or draft.tops) and not draft.errors:
        used = inputs.union(draft.tops, collected, tied)
        warn_of_unused_members(draft, used)
        warn_of_unused(draft, used)
        warn_of_missing_param(draft, gate_uses)
    has_units = any(each.unit for each in draft.parameters.values())
    if has_units or draft.expected_units or any(each.unit for each in draft.initiators.values()):
        from ftbdd.model.checks.units import apply_units

        definitions = apply_units(draft, definitions)
    if draft.groups and not draft.errors:
        definitions = expand_groups(draft, definitions)
    if in_gates and not draft.errors:
        from ftbdd.expansion.initiators_in_gates import expand_initiators

        definitions = expand_initiators(definitions, in_gates, gate_uses)
    if has_trees and not draft.errors:
        from ftbdd.expansion.event_trees.sequences import expand_event_trees

        definitions = expand_event_trees(draft, definitions)
    if not draft.errors:
        definitions = _after_the_trees(draft, definitions)
    unused = [name for name in gate_uses if name not in inputs]
    untied = [name for name in unused if name not in tied]
    tops = _tops(draft, definitions, untied if untied or has_trees else unused)
    top_warnings = dict(definitions.top_warnings)
    for name in tops if top_warnings else ():
        draft.warnings += top_warnings.pop(name, ())
    definitions = _with_computed_events(definitions, computed)
    valuation = Valuation(definitions, definitions.mission_time, {})
    draft.errors += valuation.problems()
    if not draft.errors:
        check_sums(draft, definitions, valuation)
        warn_of_times_as_rates(draft, definitions.computed_events, valuation)
    if not definitions.events and not draft.errors:
        place = Place(draft.inputs[0].file if draft.inputs else None)
        draft.error("the model defines no gate and no event", place)
    warnings = _in_file_order(draft, draft.warnings)
    if draft.errors:
        raise ModelError(_in_file_order(draft, draft.errors), warnings)
    return definitions._replace(tops=tops, warnings=warnings, top_warnings=top_warnings)


def walked_by_paths(
    definitions: Definitions, time: float, parameters: Mapping[str, Value]
) -> tuple[Definitions, dict[str, Hashable]]:
    """The model with an event for each split fraction of a fork, and the classes of
    sequences that exclude one another. A model without fractions stays the same object."""
    from ftbdd.expansion.event_trees.path_walk import PathWalker
    from ftbdd.expansion.event_trees.sequences import path_settings, walked

    scratch, written = Draft(), definitions.unwalked
    walker = PathWalker(scratch, written, path_settings(written), time, parameters)
    again = walked(scratch, written, walker)
    if not walker.has_fractions:
        return definitions, walker.classes
    again = _after_the_trees(scratch, again)
    computed = [each for each in definitions.computed_events if each.name in written.events]
    return _with_computed_events(again, computed), walker.classes


def _initiators_in_gates(draft: Draft) -> list[str]:
    if all(each.tree for each in draft.initiators.values()):
        return []
    from ftbdd.expansion.initiators_in_gates import declare_initiators_in_gates

    return declare_initiators_in_gates(draft)


def _check_plant(draft: Draft, in_gates: list[str]) -> list[str]:
    """Returns the names of the events that event trees, phases and corrections use."""
    from ftbdd.model.checks.alignments import check_alignments
    from ftbdd.model.checks.corrections import check_corrections
    from ftbdd.model.checks.event_trees import check_event_trees, turn_gates_into_frequencies

    turn_gates_into_frequencies(draft)
    check_alignments(draft)
    return check_event_trees(draft, in_gates) + check_corrections(draft)


def _after_the_trees(draft: Draft, definitions: Definitions) -> Definitions:
    if definitions.alignments:
        from ftbdd.expansion.phases import expand_alignments

        definitions = expand_alignments(draft, definitions)
    if definitions.corrections:
        from ftbdd.expansion.substitutions import expand_substitutions

        definitions = expand_substitutions(definitions)
    if definitions.lacks:
        from ftbdd.expansion.lacks import with_lacking

        definitions = with_lacking(definitions)
    if definitions.ties:
        refuse_ties_over_expansions(draft, definitions)
    return definitions


def _with_computed_events(definitions: Definitions, written: list[BasicEvent]) -> Definitions:
    names = dict.fromkeys([*(each.name for each in written), *sorted(definitions.generated)])
    computed = events_with_expressions(map(definitions.events.__getitem__, names))
    return definitions._replace(computed_events=tuple(computed))


def _tops(draft: Draft, definitions: Definitions, unused: list[str]) -> tuple[str, ...]:
    if not draft.tops:
        only_event = tuple(definitions.events) if len(definitions.events) == 1 else ()
        gates = (key for name in unused for key in definitions.sequences_of_gates.get(name, [name]))
        walked = (key for key in definitions.sequences if not definitions.is_of_gate(key))
        return (*gates, *walked) or only_event
    reached: dict[str, list[str]] = {
        name: [] for tree in draft.event_trees.values() for name in tree.sequences
    }
    for key, outcome in definitions.sequences.items():
        reached.setdefault(outcome.sequence, []).append(key)
    tops = []
    for name, place in draft.tops.items():
        is_own = name in definitions.events and name not in definitions.sequences_of_gates
        found = [name] * is_own + reached.get(name, [])
        found = found or list(definitions.end_state_sequences.get(name, ()))
        tops += found
        if not found and name not in reached and name not in draft.end_states:
            draft.undefined(f"the top '{name}'", name, place, definitions.events)
        elif not found and not draft.errors:
            draft.error(f"no path ends in the top '{name}', so it has no result", place)
    return tuple(dict.fromkeys(tops))


def _in_file_order(draft: Draft, problems: list[Problem]) -> tuple[Problem, ...]:
    rank: dict[str | None, int] = {each.file: i for i, each in enumerate(draft.inputs)}
    unique = dict.fromkeys(problems)
    return tuple(sorted(unique, key=lambda each: (rank.get(each.file, -1), each.line or 0)))
