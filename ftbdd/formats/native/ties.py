"""Reads and writes the native format's dependencies, restrictions and dormancies."""

from ftbdd.formats.native.term_writer import expression_text, label_text, name_text
from ftbdd.formats.native.terms import parse_expression
from ftbdd.formats.native.tokens import Statement, Token
from ftbdd.model.draft import Draft
from ftbdd.model.ties import Dependency, Dormancy, Restriction, Tie


def read_dependency(statement: Statement, draft: Draft) -> None:
    kind, name = _head(statement)
    trigger = statement.expect_name().text
    statement.expect("->", "'->' and the dependent events")
    dependents, probability = tuple(each.text for each in statement.expect_names()), None
    if kind == "pdep":
        statement.expect_keyword("with")
        probability = parse_expression(statement)
    label = statement.final_label()
    draft.define(Dependency(name.text, trigger, dependents, probability, label, name.place))


def read_restriction(statement: Statement, draft: Draft) -> None:
    kind, name = _head(statement)
    members = tuple(each.text for each in statement.expect_names())
    draft.define(Restriction(name.text, kind, members, statement.final_label(), name.place))


def read_dormancy(statement: Statement, draft: Draft) -> None:
    name, value = _head(statement)[1], parse_expression(statement)
    draft.define(Dormancy(name.text, value, statement.final_label(), name.place))


def _head(statement: Statement) -> tuple[str, Token]:
    kind, name = statement.ahead(-1).text.lower(), statement.expect_name()
    statement.expect("=")
    return kind, name


def tie_statement(tie: Tie) -> str:
    first, *rest = map(name_text, tie.members)
    text = first + (" -> " if isinstance(tie, Dependency) else ", ") + ", ".join(rest)
    if isinstance(tie, Dependency) and tie.probability is not None:
        text += f" with {expression_text(tie.probability)}"
    return f"{tie.kind} {name_text(tie.name)} = {text}{label_text(tie.label)}"


def dormancy_statement(dormancy: Dormancy) -> str:
    name, value, label, _ = dormancy
    return f"dormancy {name_text(name)} = {expression_text(value)}{label_text(label)}"
