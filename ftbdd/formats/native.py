"""Reads the native format, `.ft`. Its manual is `formats/native.md`."""

from ftbdd.errors import ModelError, model_error
from ftbdd.formats.native_network import parse_network
from ftbdd.formats.native_terms import (
    parse_expression,
    parse_formula,
    starts_expression,
    truth_value,
)
from ftbdd.formats.native_tokens import Statement, Token, statements
from ftbdd.formats.numbers import parse_number
from ftbdd.model.definitions import BasicEvent, Gate, HouseEvent, Parameter
from ftbdd.model.draft import Draft


def read_native(text: str, file: str, draft: Draft) -> None:
    for statement in statements(text, file):
        first, second = statement.next, statement.ahead(1)
        try:
            if statement.unclosed:
                draft.incomplete = True
                bracket = statement.unclosed
                raise model_error(f"this '{bracket.text}' is never closed", bracket.place)
            _read_statement(statement, draft)
        except ModelError as error:
            draft.errors += error.problems
            draft.broken.add(second.text if first.text.lower() == "param" else first.text)


def _read_statement(statement: Statement, draft: Draft) -> None:
    is_directive = statement.ahead(1).kind != "="
    if is_directive and statement.at_keyword("top"):
        statement.take()
        while True:
            name = statement.expect_name()
            draft.tops.setdefault(name.text, name.place)
            if not statement.accept(","):
                break
        statement.expect("end", "the end of the line")
    elif is_directive and statement.at_keyword("mission_time"):
        statement.take()
        hours = statement.expect("number", "a number of hours")
        statement.expect("end", "the end of the line")
        draft.set_mission_time(parse_number(hours.text, hours.place), hours.place)
    elif is_directive and statement.at_keyword("param"):
        statement.take()
        name = _defined_name(statement)
        value = parse_expression(statement)
        draft.define(Parameter(name.text, value, _label(statement), name.place))
    else:
        _read_event(statement, draft)


def _read_event(statement: Statement, draft: Draft) -> None:
    token = _defined_name(statement)
    name, place = token.text, token.place
    truth = truth_value(statement.next)
    following = statement.ahead(1).kind
    if truth_value(token) is not None:
        draft.warn(f"'{name}' in a formula is a constant", place, f"write `{name}` for this event")
    if statement.accept("?"):
        draft.define(BasicEvent(name, None, _label(statement), place))
    elif truth is not None and following in ("label", "end"):
        statement.take()
        draft.define(HouseEvent(name, truth, _label(statement), place))
    elif statement.at_keyword("markov") and following == "{":
        raise model_error("'markov' is not supported", place)
    elif statement.at_keyword("network") and following == "word":
        draft.define(Gate(name, parse_network(statement), _label(statement), place))
    elif starts_expression(statement):
        if name.lower() == "mission_time":
            draft.warn(
                f"this defines an event named '{name}', and does not set the mission time",
                place,
                "leave out the '=' to set it",
            )
        draft.define(BasicEvent(name, parse_expression(statement), _label(statement), place))
    else:
        draft.define(Gate(name, parse_formula(statement), _label(statement), place))


def _defined_name(statement: Statement) -> Token:
    name = statement.expect_name()
    statement.expect("=")
    return name


def _label(statement: Statement) -> str | None:
    """Reads the end of a definition."""
    label = statement.take().text if statement.next.kind == "label" else None
    statement.expect("end", "an operator, a label or the end of the line")
    return label or None
