"""Checks the names in event trees, rules, initiators and end states, and looks for cycles."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from ftbdd.errors import Place, suggestion
from ftbdd.model.checks.uses import check_expression, check_formula, in_order_of_use
from ftbdd.model.definitions import KIND_NAMES, Definitions, Gate
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import (
    Branch,
    CollectFactor,
    CollectFormula,
    Condition,
    EventTree,
    Fork,
    Instruction,
    Procedure,
    Setting,
    Use,
    branches_under,
    flattened,
)
from ftbdd.model.expression import Expression, ParameterUse, StateTest, terms


def all_instructions(draft: Draft | Definitions) -> Iterator[tuple[tuple[str, str], Instruction]]:
    """Every instruction, after the kind and the name of what holds it."""
    for rule in draft.rules.values():
        yield from ((("rule", rule.name), each) for each in flattened(rule.instructions))
    for alignment in draft.alignments.values():
        for phase in alignment.phases:
            yield from ((("phase", phase.name), each) for each in phase.settings)
    for tree in draft.event_trees.values():
        holders: list[Branch | Procedure] = [*_all_branches(tree), *tree.sequences.values()]
        for holder in holders:
            yield from (
                (("event tree", tree.name), each) for each in flattened(holder.instructions)
            )


def _all_branches(tree: EventTree) -> Iterator[Branch]:
    for root in (tree.start, *tree.branches.values()):
        yield from branches_under(root)


def check_event_trees(draft: Draft, in_gates: Collection[str]) -> list[str]:
    """Returns the names of the events that the formulas use. `in_gates` are initiators."""
    collected = []
    states: dict[str, set[str]] = defaultdict(set)
    for tree in draft.event_trees.values():
        _check_structure(draft, tree, states)
    uses: dict[str, list[str]] = defaultdict(list)
    places: dict[str, Place] = {}
    for (kind, owner), instruction in all_instructions(draft):
        match instruction:
            case CollectFormula(formula):
                collected += check_formula(draft, formula, kind, owner)
            case CollectFactor(expression) | Condition(expression):
                _check_tests(draft, expression, states)
            case Setting("parameter", name, expression, _, place):
                check_expression(draft, ParameterUse(name, place))
                _check_tests(draft, expression, states)
            case Setting(set_kind, name, value):
                _check_kind(draft, instruction)
                collected.append(name)
                if set_kind == "gate":
                    collected += check_formula(draft, value, kind, owner)
                elif set_kind == "basic event":
                    _check_tests(draft, value, states)
            case Use(used_kind, name, place):
                known = draft.rules if used_kind == "rule" else draft.event_trees
                if name not in known:
                    draft.undefined(f"{used_kind} '{name}'", name, place, known)
                uses[f"{kind} {owner}"].append(f"{used_kind} {name}")
                places[f"{kind} {owner}"] = place
    in_order_of_use(draft, uses, places.__getitem__)
    for each in draft.initiators.values():
        if each.tree is None and each.name not in in_gates:
            if each.name not in draft.known_unused:
                draft.warn(f"initiator '{each.name}' has no event tree", each.place)
        elif each.tree and each.tree not in draft.event_trees:
            draft.undefined(f"event tree '{each.tree}'", each.tree, each.place, draft.event_trees)
        collected += filter(None, [each.frequency_gate])
        if each.event is not None:
            collected += check_formula(draft, each.event, "initiator", each.name)
    _check_end_states(draft, bool(in_gates))
    return collected


def _check_structure(draft: Draft, tree: EventTree, states: dict[str, set[str]]) -> None:
    for branch in _all_branches(tree):
        end = branch.end
        if isinstance(end, Fork):
            states[end.function].update(end.paths)
            kind, name, known = "functional event", end.function, tree.functions.keys()
        else:
            kind, name = end.kind, end.name
            known = tree.sequences.keys() if kind == "sequence" else tree.branches.keys()
        if name not in known:
            draft.undefined(f"{kind} '{name}' of event tree '{tree.name}'", name, end.place, known)
    jumps = {
        name: [
            each.end.name
            for each in branches_under(root)
            if isinstance(each.end, Use) and each.end.kind == "branch"
        ]
        for name, root in tree.branches.items()
    }
    in_order_of_use(draft, jumps, lambda name: tree.branches[name].end.place)


def _check_tests(draft: Draft, expression: Expression, states: dict[str, set[str]]) -> None:
    """A misspelt test would be false for ever, in silence."""
    check_expression(draft, expression, in_tree=True)
    for test in terms(expression):
        if not isinstance(test, StateTest):
            continue
        name, state, place = test
        if state is None:
            if name not in draft.initiators:
                draft.undefined(f"initiator '{name}'", name, place, draft.initiators)
        elif name not in states and not any(
            name in t.functions for t in draft.event_trees.values()
        ):
            draft.undefined(f"a fork on '{name}'", name, place, states)
        elif state not in states.get(name, ()):
            draft.warn(
                f"no fork gives '{name}' the state '{state}', so this test is always false",
                place,
                suggestion(state, sorted(states.get(name, ())))
                or "add that path, or remove the test",
            )


def _check_kind(draft: Draft, setting: Setting) -> None:
    kind, name, _, _, place = setting
    if name not in draft.events:
        draft.undefined(f"{kind} '{name}'", name, place, draft.events)
    elif (actual := KIND_NAMES[type(draft.events[name])]) != kind:
        hint = "a .ft file has `set NAME = true`, `set gate`, `set event` and `set param`"
        draft.error(f"'{name}' is set as a {kind}, but is a {actual}", place, hint)


def turn_gates_into_frequencies(draft: Draft) -> None:
    """`initiator i = g` reads as a parameter, but g may be a fault tree."""
    for name, initiator in draft.initiators.items():
        use = initiator.frequency
        if (
            isinstance(use, ParameterUse)
            and use.name not in draft.parameters
            and isinstance(draft.events.get(use.name), Gate)
        ):
            draft.initiators[name] = initiator._replace(frequency=1.0, frequency_gate=use.name)


def _check_end_states(draft: Draft, may_hold_gates: bool) -> None:
    sequences = {name: None for tree in draft.event_trees.values() for name in tree.sequences}
    sequences |= dict.fromkeys(draft.events if may_hold_gates else ())
    for state in draft.end_states.values():
        for initiator, name in state.parts:
            if initiator is not None and initiator not in draft.initiators:
                draft.undefined(
                    f"initiator '{initiator}'", initiator, state.place, draft.initiators
                )
            if name not in sequences and (initiator is not None or name not in draft.end_states):
                draft.undefined(f"sequence or end state '{name}'", name, state.place, sequences)
    inner = {
        state.name: [
            name
            for initiator, name in state.parts
            if initiator is None and not (name == state.name and name in sequences)
        ]
        for state in draft.end_states.values()
    }
    order = in_order_of_use(draft, inner, lambda name: draft.end_states[name].place)
    # Each then comes after the end states that it holds.
    for name in order:
        draft.end_states[name] = draft.end_states.pop(name)
