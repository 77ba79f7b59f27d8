"""Parses the native format's statements about cut sets and lacking data, after their keyword."""

from ftbdd.errors import model_error
from ftbdd.formats.native.terms import parse_formula, truth_value
from ftbdd.formats.native.tokens import Statement
from ftbdd.formats.numbers import parse_number
from ftbdd.model.corrections import Case, CutSetRule, Edit, Substitution, Success
from ftbdd.model.definitions import Lack
from ftbdd.model.draft import Draft
from ftbdd.model.formula import Constant


def read_substitution(statement: Statement, draft: Draft) -> None:
    name = statement.expect_name()
    statement.expect("=")
    hypothesis = parse_formula(statement)
    statement.expect("->", "'->' and the target")
    token = statement.expect_name()
    target = token.text if (truth := truth_value(token)) is None else truth
    source = _names(statement) if statement.accept_keyword("replacing") else ()
    label = statement.final_label()
    draft.define(Substitution(name.text, hypothesis, source, target, label, name.place))


def read_cut_set_rule(statement: Statement, draft: Draft) -> None:
    name, label = statement.expect_name(), statement.label()
    choices: list[list[Case]] = []
    for _ in statement.block_lines():
        if not statement.at_keyword("else"):
            statement.expect_keyword("if")
            choices.append([Case(parse_formula(statement), _edits(statement))])
        while statement.at_keyword("else"):
            place = statement.take().place
            if not choices:
                raise model_error("this 'else' follows no 'if'", place)
            is_last = not statement.accept_keyword("if")
            condition = Constant(True, place) if is_last else parse_formula(statement)
            choices[-1].append(Case(condition, _edits(statement)))
    statement.expect("end", "the end of the line")
    draft.define(CutSetRule(name.text, tuple(map(tuple, choices)), label, name.place))


def read_success(statement: Statement, draft: Draft) -> None:
    name, probability = statement.expect_name(), None
    statement.expect("=")
    if not statement.accept_keyword("expanded"):
        number = statement.expect("number", "'expanded' or a probability")
        probability = parse_number(number.text, number.place)
    draft.define(Success(name.text, probability, statement.final_label(), name.place))


def read_incomplete(statement: Statement, draft: Draft) -> None:
    name = statement.expect_name()
    what = statement.expect("label", "what is lacking, in quotes").text
    statement.expect("end", "the end of the line")
    draft.lacks.setdefault(name.text, Lack(name.text, what, name.place))


def _edits(statement: Statement) -> tuple[Edit, ...]:
    edits = []
    for _ in statement.block_lines():
        place = statement.next.place
        if statement.accept_keyword("delete"):
            edits.append(Edit("delete", (), place))
        elif statement.accept_keyword("exchange"):
            old = statement.expect_name().text
            statement.expect_keyword("for")
            edits.append(Edit("exchange", (old, statement.expect_name().text), place))
        elif action := next(filter(statement.accept_keyword, ("add", "remove")), None):
            edits.append(Edit(action, _names(statement), place))
        else:
            raise statement.unexpected("'delete', 'add', 'remove' or 'exchange'")
    return tuple(edits)


def _names(statement: Statement) -> tuple[str, ...]:
    return tuple(each.text for each in statement.expect_names())
