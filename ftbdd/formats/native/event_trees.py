"""Parses the native format's event trees, rules, initiators, end states and alignments.

Each reader begins after its keyword.
"""

from collections.abc import Container

from ftbdd.errors import Place, model_error
from ftbdd.formats.native.terms import (
    parse_expression,
    parse_formula,
    parse_truth_word,
    parse_unit,
    truth_value,
)
from ftbdd.formats.native.tokens import Statement, Token, statements
from ftbdd.formats.numbers import parse_number
from ftbdd.model.alignments import Alignment, Phase
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import (
    DIRECTIONS,
    MAX_TREE_DEPTH,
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
    Use,
)
from ftbdd.model.expression import Expression

SET_WORDS = {"gate": "gate", "event": "basic event", "param": "parameter"}
_INSTRUCTIONS = "'collect', 'factor', 'set', 'if', 'apply' or 'link'"


def read_initiator(statement: Statement, draft: Draft) -> None:
    name = statement.expect_name()
    frequency = unit = None
    if statement.accept("="):
        frequency = parse_expression(statement)
        unit = None if statement.at_keyword("when") else parse_unit(statement)
    event = parse_formula(statement) if statement.accept_keyword("when") else None
    tree = statement.expect_name().text if statement.accept("->") else None
    label = statement.final_label()
    draft.define(Initiator(name.text, tree, frequency, unit, event, label, name.place))


def parse_frequency(text: str, place: Place) -> tuple[Expression, str | None]:
    """A frequency and its unit, as the attribute of an Open-PSA file holds them."""
    for statement in statements(text.replace("\n", " "), place.file or "", place.line or 1):
        frequency = parse_expression(statement), parse_unit(statement)
        statement.expect("end", "the end of the frequency")
        return frequency
    raise model_error("the frequency is empty", place)


def read_end_state(statement: Statement, draft: Draft) -> None:
    name = statement.expect_name()
    parts: list[tuple[str | None, str]] = []
    more = statement.accept("=")
    while more:
        first = statement.expect_name().text
        parts.append(
            (first, statement.expect_name().text) if statement.accept(":") else (None, first)
        )
        more = statement.accept(",")
    draft.define(EndState(name.text, tuple(parts), statement.final_label(), name.place))


def read_rule(statement: Statement, draft: Draft) -> None:
    name, label = statement.expect_name(), statement.label()
    instructions = _instructions(statement, 0)
    statement.expect("end", "the end of the line")
    draft.define(Procedure(name.text, instructions, label, name.place))


def read_alignment(statement: Statement, draft: Draft) -> None:
    name, label = statement.expect_name(), statement.label()
    phases = []
    for _ in statement.block_lines():
        statement.expect_keyword("phase")
        phase, settings = statement.expect_name(), []
        statement.expect("=")
        fraction = statement.expect("number", "the phase's fraction of the time")
        own_label = statement.label()
        for _ in statement.block_lines() if statement.next.kind == "{" else ():
            statement.expect_keyword("set")
            settings.append(_setting(statement, 1))
        share = parse_number(fraction.text, fraction.place)
        phases.append(Phase(phase.text, share, tuple(settings), own_label, phase.place))
    statement.expect("end", "the end of the line")
    draft.define(Alignment(name.text, tuple(phases), label, name.place))


def read_event_tree(statement: Statement, draft: Draft) -> None:
    name, label = statement.expect_name(), statement.label()
    tree = _TreeParser(statement)
    start = tree.branch(0, None)
    statement.expect("end", "the end of the line")
    for used in tree.used_functions:
        tree.functions.setdefault(used, None)
    for end in tree.used_sequences:
        tree.sequences.setdefault(end.name, Procedure(end.name, (), None, end.place))
    parts = tree.functions, tree.sequences, tree.branches, start
    draft.define(EventTree(name.text, *parts, label, name.place))


class _TreeParser:
    def __init__(self, statement: Statement) -> None:
        self._statement = statement
        self.functions: dict[str, str | None] = {}
        self.sequences: dict[str, Procedure] = {}
        self.branches: dict[str, Branch] = {}
        self.used_functions: list[str] = []
        self.used_sequences: list[Use] = []

    def branch(self, depth: int, label: str | None) -> Branch:
        statement = self._statement
        _check_depth(statement, depth)
        place = statement.next.place
        instructions: list[Instruction] = []
        end: Fork | Use | None = None
        for _ in statement.block_lines():
            if depth == 0 and self._declaration():
                continue
            if end is not None:
                raise statement.unexpected("'}', since the path has ended or forked,")
            if statement.accept_keyword("fork"):
                end = self._fork(depth)
            elif statement.accept_keyword("end"):
                self.used_sequences.append(end := _use("sequence", statement))
            elif statement.accept_keyword("goto"):
                end = _use("branch", statement)
            else:
                expected = f"'fork', 'end', 'goto', {_INSTRUCTIONS}"
                instructions.append(_instruction(statement, depth, expected))
        if end is None:
            raise model_error(
                "this path has no end", place, "close it with 'end', 'fork' or 'goto'"
            )
        return Branch(tuple(instructions), end, label)

    def _fork(self, depth: int) -> Fork:
        function = self._statement.expect_name()
        self.used_functions.append(function.text)
        paths: dict[str, Branch] = {}
        for _ in self._statement.block_lines():
            state = _new_name(self._statement, paths)
            paths[state.text] = self.branch(depth + 1, None)
        if not paths:
            raise model_error(f"the fork on '{function.text}' has no path", function.place)
        return Fork(function.text, paths, function.place)

    def _declaration(self) -> bool:
        statement = self._statement
        if statement.accept_keyword("function"):
            name = _new_name(statement, self.functions)
            self.functions[name.text] = statement.label()
        elif statement.accept_keyword("sequence"):
            name, label = _new_name(statement, self.sequences), statement.label()
            instructions = _instructions(statement, 1) if statement.next.kind == "{" else ()
            self.sequences[name.text] = Procedure(name.text, instructions, label, name.place)
        elif statement.accept_keyword("branch"):
            name = _new_name(statement, self.branches)
            self.branches[name.text] = self.branch(1, statement.label())
        else:
            return False
        return True


def _new_name(statement: Statement, taken: Container[str]) -> Token:
    name = statement.expect_name()
    if name.text in taken:
        raise model_error(f"'{name.text}' is defined twice", name.place, "rename or remove one")
    return name


def _use(kind: str, statement: Statement) -> Use:
    name = statement.expect_name()
    return Use(kind, name.text, name.place)


def _instructions(statement: Statement, depth: int) -> tuple[Instruction, ...]:
    _check_depth(statement, depth)
    return tuple([_instruction(statement, depth, _INSTRUCTIONS) for _ in statement.block_lines()])


def _instruction(statement: Statement, depth: int, expected: str) -> Instruction:
    place = statement.next.place
    if statement.accept_keyword("collect"):
        return CollectFormula(parse_formula(statement, depth))
    if statement.accept_keyword("factor"):
        return CollectFactor(parse_expression(statement), place)
    if statement.accept_keyword("set"):
        return _setting(statement, depth)
    if statement.accept_keyword("if"):
        test, then = parse_expression(statement), _instructions(statement, depth + 1)
        otherwise = _instructions(statement, depth + 1) if statement.accept_keyword("else") else ()
        return Condition(test, then, otherwise, place)
    if statement.accept_keyword("apply"):
        return _use("rule", statement)
    if statement.accept_keyword("link"):
        return _use("event tree", statement)
    raise statement.unexpected(expected)


def _setting(statement: Statement, depth: int) -> Setting:
    kind = "house event"
    if statement.ahead(1).kind != "=" and statement.next.text.lower() in SET_WORDS:
        kind = SET_WORDS[statement.take().text.lower()]
    name = statement.expect_name()
    statement.expect("=")
    value: object
    if kind == "gate":
        value = parse_formula(statement, depth)
    elif kind != "house event":
        value = parse_expression(statement)
    elif truth_value(statement.next) is None:
        hint = "for others than house events, write `set gate`, `set event` or `set param`"
        raise model_error(f"'{name.text}' must be set to true or false", name.place, hint)
    else:
        value = parse_truth_word(statement)
    direction = next(filter(statement.accept_keyword, DIRECTIONS), "forward")
    return Setting(kind, name.text, value, direction, name.place)


def _check_depth(statement: Statement, depth: int) -> None:
    if depth > MAX_TREE_DEPTH:
        raise model_error(
            f"blocks nest deeper than the limit of {MAX_TREE_DEPTH}", statement.next.place
        )
