"""Parses the right-hand sides of the native format: formulas and numeric expressions."""

from ftbdd.errors import ModelError, model_error, suggestion
from ftbdd.formats.native.arguments import bound, expected_argument, usage
from ftbdd.formats.native.dimensions import check_dimension
from ftbdd.formats.native.tokens import Statement, Token
from ftbdd.formats.numbers import parse_count, parse_number
from ftbdd.laws.signature import TRUTH, Argument
from ftbdd.model.corrections import INITIATOR
from ftbdd.model.expression import (
    MAX_EXPRESSION_NESTING,
    Expression,
    Operation,
    ParameterUse,
    StateTest,
)
from ftbdd.model.formula import (
    MAX_NESTING,
    Connective,
    Constant,
    Dynamic,
    Formula,
    Inhibit,
    Reference,
)
from ftbdd.model.operators import WRITTEN
from ftbdd.model.units import UNIT_WORDS, converting, unit_named

_CONNECTIVES = {
    **dict.fromkeys(("atleast", "kofn", "working"), "atleast"),
    **{"series": "or", "parallel": "and", "inhibit": "inhibit"},
    **{name: name for name in ("xor", "pand", "por", "standby")},
}
_DORMANCIES = ("dormancy", "storm_dormancy")
_OPTIONS = {"pand": ("exclusive",), "por": ("exclusive",), "standby": (*_DORMANCIES, "switch")}
_NUMERIC = (*WRITTEN, "initiator_is", "state_is")
_TRUTH = {"true": True, "false": False}


def truth_value(token: Token) -> bool | None:
    return _TRUTH.get(token.text.lower()) if token.kind == "word" else None


def starts_expression(statement: Statement) -> bool:
    """Whether a number follows, and not a formula. A name alone reads as a formula."""
    distance = 0
    while statement.ahead(distance).kind == "(":
        distance += 1
    first = statement.ahead(distance)
    if first.kind not in ("word", "name"):
        return first.kind in ("number", "-", "+")
    if statement.ahead(distance + 1).kind == "(":
        return first.text.lower() in _NUMERIC
    while statement.ahead(distance + 1).kind == ")":
        distance += 1
    return statement.ahead(distance + 1).kind in ("+", "-", "*", "/")


def parse_formula(statement: Statement, depth: int = 0) -> Formula:
    place = statement.next.place
    alternatives: list[Formula] = []
    while not alternatives or statement.accept("|"):
        factors = [_literal(statement, depth)]
        while statement.accept("&"):
            factors.append(_literal(statement, depth))
        alternatives.append(Connective("and", tuple(factors), place) if factors[1:] else factors[0])
    return Connective("or", tuple(alternatives), place) if alternatives[1:] else alternatives[0]


def _literal(statement: Statement, depth: int) -> Formula:
    _check_depth(statement, depth)
    token = statement.next
    if token.kind == "word" and statement.ahead(1).kind != "(" and token.text.lower() not in _TRUTH:
        return Reference(statement.take().text, None, token.place)  # By far the most common.
    negated = False
    while statement.accept("~"):
        negated = not negated
    token = statement.next
    formula: Formula
    if statement.accept("("):
        formula = parse_formula(statement, depth + 1)
        statement.expect(")")
    elif token.kind not in ("word", "name"):
        raise statement.unexpected("an event or a gate")
    elif statement.ahead(1).kind == "(":
        formula = _connective(statement, depth + 1)
    elif (value := truth_value(statement.take())) is not None:
        formula = Constant(value, token.place)
    else:
        formula = Reference(token.text, None, token.place)
    return Connective("not", (formula,), token.place) if negated else formula


def _connective(statement: Statement, depth: int) -> Formula:
    function = statement.take()
    if function.text.lower() == "initiator_is":
        statement.take()
        name = statement.expect_name()
        statement.expect(")")
        return Reference(name.text, INITIATOR, name.place)
    operator = _CONNECTIVES.get(function.text.lower())
    if operator is None:
        raise _unknown_function(function)
    statement.take()
    minimum, counts_working = 0, function.text.lower() == "working"
    if operator == "atleast":
        sign = "-" if statement.accept("-") else ""
        what = f"k, the number of inputs that must {'work' if counts_working else 'fail'},"
        count = statement.expect("number", what)
        minimum = parse_count(sign + count.text, count.place)
        statement.expect(",")
    inputs = [parse_formula(statement, depth)]
    while statement.accept(",") and statement.next.kind != ")" and statement.ahead(1).kind != "=":
        inputs.append(parse_formula(statement, depth))
    if operator in _OPTIONS:
        return _dynamic(statement, Dynamic(operator, tuple(inputs), function.place))
    statement.expect(")", "',' or ')'")
    if operator == "inhibit":
        if len(inputs) != 2:
            message = f"'inhibit' has {len(inputs)} inputs, but takes 2"
            raise model_error(message, function.place, "write inhibit(event, condition)")
        return Inhibit("and", tuple(inputs), function.place)
    if counts_working:
        if not 1 <= minimum <= len(inputs):
            message = f"'working' asks for {minimum} of {len(inputs)} inputs"
            raise model_error(message, function.place, f"k must be from 1 to {len(inputs)}")
        minimum = len(inputs) + 1 - minimum
    return Connective(operator, tuple(inputs), function.place, minimum)


def _dynamic(statement: Statement, gate: Dynamic) -> Dynamic:
    """Reads the keyword arguments that follow the inputs, and the closing bracket."""
    known = _OPTIONS[gate.operator]
    given: dict[str, list[Expression]] = {}
    while statement.ahead(1).kind == "=":
        keyword = statement.take()
        statement.take()
        name = keyword.text.lower()
        if name in given:
            raise model_error(f"'{name}' is given twice", keyword.place)
        if name not in known:
            message = f"'{gate.operator}' has no argument '{keyword.text}'"
            raise model_error(message, keyword.place, suggestion(name, known))
        is_list = name in _DORMANCIES and statement.accept("[")
        given[name] = [(parse_truth_word if name == "exclusive" else parse_expression)(statement)]
        while is_list and statement.accept_comma():
            given[name].append(parse_expression(statement))
        if is_list:
            statement.expect("]", "',' or ']'")
        if not statement.accept_comma():
            break
    statement.expect(")", "',' or ')'")
    (gate.switch,) = given.get("switch", [1.0])
    gate.is_exclusive = given.get("exclusive") == [True]
    if gate.operator == "standby":
        gate.dormancies = _for_each_spare(gate, given.get("dormancy", [0.0]))
        gate.storm_dormancies = _for_each_spare(gate, given.get("storm_dormancy", []))
    return gate


def _for_each_spare(gate: Dynamic, values: list[Expression]) -> tuple[Expression, ...]:
    spares = len(gate.inputs) - 1
    if len(values) not in (0, 1, spares):
        raise model_error(f"'standby' has {len(values)} dormancies for {spares} spares", gate.place)
    return tuple(values if values[1:] else values * spares)


def parse_expression(statement: Statement, depth: int = 0) -> Expression:
    place = statement.next.place
    first, rest = _product(statement, depth), []
    while statement.next.kind in ("+", "-"):
        rest.append((statement.take().kind, _product(statement, depth)))
    if not rest:
        return first
    if all(sign == "-" for sign, _ in rest):
        return Operation("sub", (first, *(term for _, term in rest)), place)
    signed = (term if sign == "+" else Operation("neg", (term,), place) for sign, term in rest)
    return Operation("add", (first, *signed), place)


def parse_unit(statement: Statement) -> str | None:
    if statement.next.kind != "word":
        return None
    if (unit := unit_named(statement.next.text)) is None:
        raise statement.unexpected(f"an operator or a unit ({', '.join(UNIT_WORDS.values())})")
    statement.take()
    return unit


def parse_quantity(statement: Statement, argument: Argument, depth: int = 0) -> Expression:
    """An argument of a law, in which a number may have a unit. Its value counts in hours."""
    place, before = statement.next.place, statement.takes_units
    if argument.domain is TRUTH and truth_value(statement.next) is not None:
        return float(parse_truth_word(statement))
    statement.takes_units = True
    value = parse_expression(statement, depth)
    statement.takes_units = before
    check_dimension(value, argument, place)
    return value


def parse_truth_word(statement: Statement) -> bool:
    value = truth_value(statement.next)
    if value is None:
        raise statement.unexpected("true or false")
    statement.take()
    return value


def _product(statement: Statement, depth: int) -> Expression:
    place = statement.next.place
    factors, divisors = [_number(statement, depth)], list[Expression]()
    while statement.next.kind in ("*", "/"):
        group = factors if statement.take().kind == "*" else divisors
        group.append(_number(statement, depth))
    product = Operation("mul", tuple(factors), place) if factors[1:] else factors[0]
    return Operation("div", (product, *divisors), place) if divisors else product


def _number(statement: Statement, depth: int) -> Expression:
    # A bracket can hold a sum of negated quotients of products: several levels of operators.
    _check_depth(statement, depth, MAX_EXPRESSION_NESTING // 2)
    negative = statement.next.kind in ("+", "-") and statement.take().kind == "-"
    token = statement.next
    value: Expression
    if statement.accept("number"):
        value, negative = parse_number("-" * negative + token.text, token.place), False
    elif statement.accept("("):
        value = parse_expression(statement, depth + 1)
        statement.expect(")")
    elif token.kind not in ("word", "name"):
        raise statement.unexpected("a number or a parameter")
    elif statement.ahead(1).kind == "(":
        value = _call(statement, depth + 1)
    else:
        value = ParameterUse(statement.take().text, token.place)
    if statement.takes_units and (unit := parse_unit(statement)):
        value = Operation(converting(unit), (value,), token.place)
    return Operation("neg", (value,), token.place) if negative else value


def _call(statement: Statement, depth: int) -> Expression:
    function = statement.take()
    name = function.text.lower()
    if name not in _NUMERIC:
        raise _unknown_function(function)
    statement.take()
    if name not in WRITTEN:
        tested = statement.expect_name().text
        state = name == "state_is" and statement.expect(",") and statement.expect_name().text
        statement.expect(")")
        return StateTest(tested, state or None, function.place)
    listed: list[Expression] = []
    named: dict[str, Expression] = {}
    operator, doubt = WRITTEN[name], None

    def argument(which: str | int) -> Expression:
        expected = expected_argument(operator, which) if operator.kind == "law" else None
        if expected is None:
            return parse_expression(statement, depth)
        return parse_quantity(statement, expected, depth)

    while statement.next.kind != ")":
        if statement.next.kind == "word" and statement.ahead(1).kind == "=":
            keyword = statement.take()
            statement.take()
            if keyword.text.lower() in named:
                raise model_error(f"'{keyword.text}' is given twice", keyword.place)
            if operator.kind == "law" and not expected_argument(operator, keyword.text.lower()):
                message = f"'{name}' has no argument '{keyword.text.lower()}'"
                raise model_error(message, keyword.place, usage(name, operator))
            named[keyword.text.lower()] = argument(keyword.text.lower())
        elif named:
            raise doubt or statement.unexpected("a keyword and '='")
        else:
            listed.append(argument(len(listed)))
        doubt = doubt or statement.decimal_comma()
        if not statement.accept(","):
            break
    # `uniform(0,1)` can only be two numbers. A law's rates are fractions, so `1,5` is doubtful.
    is_plain = operator.kind != "law" and not operator.repeat and operator.positional is None
    if doubt and not (is_plain and len(listed) == len(operator.arguments)):
        raise doubt
    statement.expect(")", "',' or ')'")
    return Operation(name, bound(function, operator, listed, named), function.place)


def _check_depth(statement: Statement, depth: int, limit: int = MAX_NESTING) -> None:
    if depth > limit:
        raise model_error(
            f"brackets nest deeper than the limit of {limit}",
            statement.next.place,
            "name the inner parts as gates or parameters",
        )


def _unknown_function(function: Token) -> ModelError:
    name = function.text.lower()
    if name in _NUMERIC or name in _CONNECTIVES:
        return model_error(
            f"'{name}' cannot stand here: numbers and events do not mix",
            function.place,
            "define it on a line of its own, and use its name",
        )
    operators = {"and": "write a & b", "or": "write a | b", "not": "write ~a"}
    hint = operators.get(name) or suggestion(name, (*_CONNECTIVES, *_NUMERIC))
    return model_error(f"unknown function '{function.text}'", function.place, hint)
