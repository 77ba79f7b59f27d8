"""Reads the native format, `.ft`. Its manual is `formats/native.md`."""

from collections.abc import Callable

from ftbdd.errors import ModelError, model_error
from ftbdd.formats.native._short_cut import ShortCut
from ftbdd.formats.native.attributes import read_attributes
from ftbdd.formats.native.corrections import (
    read_cut_set_rule,
    read_incomplete,
    read_substitution,
    read_success,
)
from ftbdd.formats.native.event_trees import (
    read_alignment,
    read_end_state,
    read_event_tree,
    read_initiator,
    read_rule,
)
from ftbdd.formats.native.groups import read_group
from ftbdd.formats.native.network import parse_network
from ftbdd.formats.native.terms import (
    parse_expression,
    parse_formula,
    parse_unit,
    starts_expression,
    truth_value,
)
from ftbdd.formats.native.ties import read_dependency, read_dormancy, read_restriction
from ftbdd.formats.native.tokens import Statement, Token, statements
from ftbdd.formats.numbers import parse_number
from ftbdd.model.definitions import (
    BasicEvent,
    ExclusiveGroup,
    Gate,
    HouseEvent,
    Parameter,
)
from ftbdd.model.draft import Draft
from ftbdd.model.expression import UNSET
from ftbdd.model.units import UNITS


def read_native(text: str, file: str, draft: Draft, line: int = 1) -> None:
    for statement in statements(text, file, line, ShortCut(text, file, draft.events).read_from):
        first, second = statement.next, statement.ahead(1)
        directive = None
        if first.kind == "word" and second.kind != "=":
            directive = _DIRECTIVES.get(first.text.lower())
        if directive:
            statement.take()
        try:
            if statement.unclosed:
                draft.incomplete = True
                bracket = statement.unclosed
                raise model_error(f"this '{bracket.text}' is never closed", bracket.place)
            (directive or _read_event)(statement, draft)
        except ModelError as error:
            draft.errors += error.problems
            draft.broken.add(second.text if directive else first.text)
            # A group defines its members, and a tree its sequences.
            draft.incomplete |= directive in (read_group, read_event_tree)


def _read_tops(statement: Statement, draft: Draft) -> None:
    for name in statement.expect_names():
        draft.tops.setdefault(name.text, name.place)
    statement.expect("end", "the end of the line")


def _read_mission_time(statement: Statement, draft: Draft) -> None:
    hours = statement.expect("number", "a number of hours")
    unit = UNITS[parse_unit(statement) or "hours"]
    if unit.dimension != "time":
        raise model_error("the mission time has the unit of a rate", hours.place)
    statement.expect("end", "the end of the line")
    draft.set_mission_time(parse_number(hours.text, hours.place) * unit.in_hours, hours.place)


def _read_parameter(statement: Statement, draft: Draft) -> None:
    name = _defined_name(statement)
    value = UNSET if statement.accept("?") else parse_expression(statement)
    unit = parse_unit(statement)
    draft.define(Parameter(name.text, value, statement.final_label(), name.place, unit))


def _read_exclusive(statement: Statement, draft: Draft) -> None:
    name = _defined_name(statement)
    in_brackets = statement.accept("(")
    members = tuple(member.text for member in statement.expect_names())
    if in_brackets:
        statement.expect(")", "',' or ')'")
    draft.define(ExclusiveGroup(name.text, members, statement.final_label(), name.place))


_DIRECTIVES: dict[str, Callable[[Statement, Draft], None]] = {
    "top": _read_tops,
    "mission_time": _read_mission_time,
    "param": _read_parameter,
    "ccf": read_group,
    "exclusive": _read_exclusive,
    "fdep": read_dependency,
    "pdep": read_dependency,
    "seq": read_restriction,
    "mutex": read_restriction,
    "dormancy": read_dormancy,
    "initiator": read_initiator,
    "event_tree": read_event_tree,
    "rule": read_rule,
    "end_state": read_end_state,
    "alignment": read_alignment,
    "substitution": read_substitution,
    "cut_set_rule": read_cut_set_rule,
    "success": read_success,
    "incomplete": read_incomplete,
    "attributes": read_attributes,
}


def _read_event(statement: Statement, draft: Draft) -> None:
    token = _defined_name(statement)
    name, place = token.text, token.place
    truth = truth_value(statement.next)
    following, is_time = statement.ahead(1).kind, name.lower() == "mission_time"
    if truth_value(token) is not None:
        draft.warn(f"'{name}' in a formula is a constant", place, f"write `{name}` for this event")
    if statement.next.kind == "number" and following in ("label", "end") and not is_time:
        # Most lines of a large model are such, so they skip the parser of expressions.
        probability = parse_number(statement.take().text, place)
        draft.define(BasicEvent(name, probability, statement.final_label(), place))
    elif statement.accept("?"):
        draft.define(BasicEvent(name, None, statement.final_label(), place))
    elif truth is not None and following in ("label", "end"):
        statement.take()
        draft.define(HouseEvent(name, truth, statement.final_label(), place))
    elif statement.at_keyword("markov") and following == "{":
        from ftbdd.formats.native.markov import parse_markov

        law = parse_markov(statement, name, draft)
        draft.define(BasicEvent(name, law, statement.final_label(), place))
    elif statement.at_keyword("network") and following == "word":
        draft.define(Gate(name, parse_network(statement), statement.final_label(), place))
    elif starts_expression(statement):
        if is_time:
            draft.warn(
                f"this defines an event named '{name}', and does not set the mission time",
                place,
                "leave out the '=' to set it",
            )
        draft.define(BasicEvent(name, parse_expression(statement), statement.final_label(), place))
    else:
        draft.define(Gate(name, parse_formula(statement), statement.final_label(), place))


def _defined_name(statement: Statement) -> Token:
    name = statement.expect_name()
    statement.expect("=")
    return name
