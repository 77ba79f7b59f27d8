"""Writes a model in the native format, which can say all that a model holds."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ftbdd.formats.native.event_trees import SET_WORDS
from ftbdd.formats.native.groups import group_lines
from ftbdd.formats.native.markov import markov_lines
from ftbdd.formats.native.term_writer import (
    expression_text,
    formula_text,
    frequency_text,
    label_text,
    name_text,
    quantity_text,
    quoted,
    wrapped_formula_text,
)
from ftbdd.formats.native.ties import dormancy_statement, tie_statement
from ftbdd.formats.numbers import format_number
from ftbdd.formats.written_formulas import tidied
from ftbdd.laws.chain import Chain
from ftbdd.model.alignments import Alignment
from ftbdd.model.attributes import Attribute, Owner
from ftbdd.model.corrections import Correction, CutSetRule, Edit, Substitution, Success
from ftbdd.model.definitions import (
    DEFAULT_MISSION_TIME,
    BasicEvent,
    CommonCauseGroup,
    Definitions,
    Event,
    ExclusiveGroup,
    Gate,
    HouseEvent,
    Parameter,
)
from ftbdd.model.draft import Definition
from ftbdd.model.event_trees import (
    Branch,
    CollectFactor,
    CollectFormula,
    Condition,
    EndState,
    EventTree,
    Fork,
    Initiator,
    Instruction,
    Procedure,
    Setting,
)
from ftbdd.model.expression import Operation, ParameterUse
from ftbdd.model.formula import Constant, Network, Reference
from ftbdd.model.ties import Dependency, Dormancy, Restriction

_KEYWORDS = {"rule": "apply", "event tree": "link", "sequence": "end", "branch": "goto"}


def write_native(model: Definitions) -> str:
    return (
        "\n\n".join("\n".join(lines) for lines in sections_of(model, model.written_events())) + "\n"
    )


def sections_of(model: Definitions, events: Sequence[Event]) -> list[list[str]]:
    """The lines of all but the model's gates and events, and those of `events`."""
    blocks = (model.event_trees, model.rules, model.alignments, model.corrections)
    sections = [
        list(model_statements(model)),
        [_initiator(each) for each in model.initiators.values()],
        *([statement_of(model, each)] for some in blocks for each in some.values()),
        [f"incomplete {name_text(name)} {quoted(what)}" for name, what, _ in model.lacks.values()],
        *(
            [event_statement(model, event) for event in events if isinstance(event, kind)]
            for kind in (Gate, HouseEvent, BasicEvent)
        ),
        *(_group(each) for each in model.groups.values()),
        list(map(_exclusive, model.exclusive_groups.values())),
        list(map(tie_statement, model.ties.values())),
        list(map(dormancy_statement, model.dormancies.values())),
        list(map(_parameter, model.written_parameters())),
        [attributes_statement(*each) for each in model.attributes.items()],
    ]
    return [lines for lines in sections if lines]


def model_statements(model: Definitions) -> Iterator[str]:
    """The tops, the mission time, the end states and the successes."""
    if model.declared_tops:
        yield "top " + ", ".join(map(name_text, model.declared_tops))
    if model.mission_time != DEFAULT_MISSION_TIME:
        yield f"mission_time {format_number(model.mission_time)}"
    yield from map(_end_state, model.end_states.values())
    yield from map(_success, model.successes.values())


def statement_of(model: Definitions, definition: Definition) -> str:
    if isinstance(definition, Gate | BasicEvent | HouseEvent):
        return event_statement(model, definition)
    written = _STATEMENTS[type(definition)](definition)
    return written if isinstance(written, str) else "\n".join(written)


def _end_state(end_state: EndState) -> str:
    name, parts, label, _ = end_state
    listed = ", ".join(":".join(map(name_text, filter(None, part))) for part in parts)
    return f"end_state {name_text(name)}{' = ' if parts else ''}{listed}{label_text(label)}"


def _success(success: Success) -> str:
    name, probability, label, _ = success
    value = "expanded" if probability is None else format_number(probability)
    return f"success {name_text(name)} = {value}{label_text(label)}"


def _exclusive(group: ExclusiveGroup) -> str:
    members = ", ".join(map(name_text, group.members))
    return f"exclusive {name_text(group.name)} = {members}{label_text(group.label)}"


def _parameter(parameter: Parameter) -> str:
    name, value, label, _, unit = parameter
    return f"param {name_text(name)} = {quantity_text(value, unit)}{label_text(label)}"


def _rule(rule: Procedure) -> list[str]:
    return _block(f"rule {name_text(rule.name)}{label_text(rule.label)}", _steps(rule.instructions))


def attributes_statement(owner: Owner, attributes: tuple[Attribute, ...]) -> str:
    head = f"attributes {owner[0]} {':'.join(map(name_text, owner[1:]))}".rstrip()
    entries = (
        f"{name_text(name)} {quoted(value)}{label_text(type_)}" for name, value, type_ in attributes
    )
    return f"{head} {{ {'; '.join(entries)} }}"


def event_statement(model: Definitions, event: Event) -> str:
    head = f"{name_text(event.name)} = "
    return head + definition_text(model, event, len(head)) + label_text(event.label)


def definition_text(model: Definitions, event: Event, indent: int) -> str:
    if isinstance(event, HouseEvent):
        body = str(event.value).lower()
    elif isinstance(event, Gate):
        body = _gate_body(model, event, indent)
    elif event.probability is None:
        body = "?"
    elif isinstance(law := event.probability, Operation) and isinstance(law.chain, Chain):
        body = "\n".join(_block("markov", markov_lines(law.chain, law.arguments)))
    else:
        # A name alone is an event if there is one of that name; a sign makes it a number.
        alias = event.probability
        sign = "+" if isinstance(alias, ParameterUse) and alias.name in model.events else ""
        body = sign + expression_text(alias)
    return body


def _gate_body(model: Definitions, gate: Gate, used: int) -> str:
    formula = tidied(gate.formula)
    if isinstance(formula, Network):
        return "\n".join(_network(formula))
    if isinstance(formula, Constant):
        return f"({formula_text(formula)})"
    if isinstance(formula, Reference) and formula.name in model.parameters:
        return f"atleast(1, {formula_text(formula)})"
    return wrapped_formula_text(formula, used)


def _network(network: Network) -> list[str]:
    heads = [
        *(
            f"{name_text(start)} {'--' if two_way else '->'} {name_text(end)}"
            for start, end, two_way in network.links
        ),
        *map(name_text, network.failing_nodes),
    ]
    lines = [
        f"{head} : {formula_text(each)}" for head, each in zip(heads, network.inputs, strict=True)
    ]
    return _block(f"network from {name_text(network.source)} to {name_text(network.target)}", lines)


def _group(group: CommonCauseGroup) -> list[str]:
    lines = _block(f"ccf {name_text(group.name)} = {group.model}", group_lines(group))
    return [*lines[:-1], lines[-1] + label_text(group.label)]


def _initiator(initiator: Initiator) -> str:
    text = f"initiator {name_text(initiator.name)}"
    if initiator.frequency is not None:
        text += f" = {frequency_text(initiator)}"
    if initiator.event is not None:
        text += f" when {formula_text(tidied(initiator.event))}"
    if initiator.tree:
        text += f" -> {name_text(initiator.tree)}"
    return text + label_text(initiator.label)


def _tree(tree: EventTree) -> list[str]:
    lines = [
        f"function {name_text(name)}{label_text(label)}" for name, label in tree.functions.items()
    ]
    for name, instructions, label, _ in tree.sequences.values():
        head = f"sequence {name_text(name)}{label_text(label)}"
        lines += _block(head, _steps(instructions)) if instructions else [head]
    for name, branch in tree.branches.items():
        lines += _block(f"branch {name_text(name)}{label_text(branch.label)}", _branch(branch))
    head = f"event_tree {name_text(tree.name)}{label_text(tree.label)}"
    return _block(head, lines + _branch(tree.start))


def _branch(branch: Branch) -> list[str]:
    end = branch.end
    if not isinstance(end, Fork):
        return _steps((*branch.instructions, end))
    paths = [
        line
        for state, path in end.paths.items()
        for line in _block(name_text(state), _branch(path))
    ]
    return _steps(branch.instructions) + _block(f"fork {name_text(end.function)}", paths)


def _steps(instructions: tuple[Instruction, ...]) -> list[str]:
    lines = []
    for step in instructions:
        if isinstance(step, CollectFormula):
            lines.append(f"collect {formula_text(tidied(step.formula))}")
        elif isinstance(step, CollectFactor):
            lines.append(f"factor {expression_text(step.factor)}")
        elif isinstance(step, Setting):
            lines.append(_setting(step))
        elif isinstance(step, Condition):
            lines += _block(f"if {expression_text(step.test)}", _steps(step.then))
            if step.otherwise:
                lines[-1:] = _block("} else", _steps(step.otherwise))
        else:
            lines.append(f"{_KEYWORDS[step.kind]} {name_text(step.name)}")
    return lines


def _setting(setting: Setting) -> str:
    kind, name, value, direction, _ = setting
    word = "".join(f"{word} " for word, each in SET_WORDS.items() if each == kind)
    if kind == "house event":
        text = str(value).lower()
    else:
        text = formula_text(tidied(value)) if kind == "gate" else expression_text(value)
    return f"set {word}{name_text(name)} = {text}" + f" {direction}" * (direction != "forward")


def _alignment(alignment: Alignment) -> list[str]:
    lines = []
    for name, fraction, settings, label, _ in alignment.phases:
        head = f"phase {name_text(name)} = {format_number(fraction)}{label_text(label)}"
        lines += _block(head, _steps(settings)) if settings else [head]
    return _block(f"alignment {name_text(alignment.name)}{label_text(alignment.label)}", lines)


def _correction(correction: Correction) -> list[str]:
    name, label = name_text(correction.name), label_text(correction.label)
    if isinstance(correction, Substitution):
        _, hypothesis, source, target, *_ = correction
        text = f"{formula_text(tidied(hypothesis))} -> "
        text += name_text(target) if isinstance(target, str) else str(target).lower()
        text += f" replacing {', '.join(map(name_text, source))}" * bool(source)
        return [f"substitution {name} = {text}{label}"]
    lines = []
    for choice in correction.choices:
        for position, (condition, edits) in enumerate(choice):
            head = f"{'else ' * bool(position)}if {formula_text(tidied(condition))}"
            lines += _block(head, list(map(_edit, edits)))
    return _block(f"cut_set_rule {name}{label}", lines)


def _edit(edit: Edit) -> str:
    between = " for " if edit.action == "exchange" else ", "
    return f"{edit.action} {between.join(map(name_text, edit.events))}".rstrip()


def _block(head: str, lines: list[str]) -> list[str]:
    return [f"{head} {{", *(f"    {line}" for line in lines), "}"]


_STATEMENTS: dict[type, Callable[[Any], str | list[str]]] = {
    Parameter: _parameter,
    CommonCauseGroup: _group,
    ExclusiveGroup: _exclusive,
    Initiator: _initiator,
    EventTree: _tree,
    Procedure: _rule,
    EndState: _end_state,
    Alignment: _alignment,
    Substitution: _correction,
    CutSetRule: _correction,
    Success: _success,
    Dependency: tie_statement,
    Restriction: tie_statement,
    Dormancy: dormancy_statement,
}
