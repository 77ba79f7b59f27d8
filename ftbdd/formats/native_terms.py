"""Parses the right-hand sides of the native format: formulas and numeric expressions."""

from ftbdd.errors import ModelError, model_error, suggestion
from ftbdd.formats.native_tokens import Statement, Token
from ftbdd.formats.numbers import parse_count, parse_number
from ftbdd.model.expression import MISSION_TIME, Expression, Operation, ParameterUse
from ftbdd.model.formula import MAX_NESTING, Connective, Constant, Formula, Reference

_CONNECTIVES = {"atleast": "atleast", "kofn": "atleast", "xor": "xor"}
_LAWS = ("exponential",)
_UNSUPPORTED = (
    *("repairable", "weibull", "erlang", "lognormal_life", "hypoexponential"),
    *("hyperexponential", "cox", "series", "parallel", "working", "standby", "pand"),
)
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
        return first.text.lower() in _LAWS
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
    operator = _CONNECTIVES.get(function.text.lower())
    if operator is None:
        raise _unknown_function(function)
    statement.take()
    minimum = 0
    if operator == "atleast":
        sign = "-" if statement.accept("-") else ""
        count = statement.expect("number", "k, the number of inputs that must fail,")
        minimum = parse_count(sign + count.text, count.place)
        statement.expect(",")
    inputs = [parse_formula(statement, depth)]
    while statement.accept(",") and statement.next.kind != ")":
        inputs.append(parse_formula(statement, depth))
    statement.expect(")", "',' or ')'")
    return Connective(operator, tuple(inputs), function.place, minimum)


def parse_expression(statement: Statement, depth: int = 0) -> Expression:
    place = statement.next.place
    terms = [_product(statement, depth)]
    while statement.next.kind in ("+", "-"):
        subtract = statement.take().kind == "-"
        term = _product(statement, depth)
        terms.append(Operation("neg", (term,), place) if subtract else term)
    return Operation("add", tuple(terms), place) if terms[1:] else terms[0]


def _product(statement: Statement, depth: int) -> Expression:
    place = statement.next.place
    factors, divisors = [_number(statement, depth)], list[Expression]()
    while statement.next.kind in ("*", "/"):
        group = factors if statement.take().kind == "*" else divisors
        group.append(_number(statement, depth))
    product = Operation("mul", tuple(factors), place) if factors[1:] else factors[0]
    return Operation("div", (product, *divisors), place) if divisors else product


def _number(statement: Statement, depth: int) -> Expression:
    # Each level of an expression costs the evaluator several frames.
    _check_depth(statement, depth, MAX_NESTING // 4)
    negative = statement.next.kind in ("+", "-") and statement.take().kind == "-"
    token = statement.next
    value: Expression
    if statement.accept("number"):
        return parse_number("-" * negative + token.text, token.place)
    if statement.accept("("):
        value = parse_expression(statement, depth + 1)
        statement.expect(")")
    elif token.kind not in ("word", "name"):
        raise statement.unexpected("a number or a parameter")
    elif statement.ahead(1).kind == "(":
        if token.text.lower() not in _LAWS:
            raise _unknown_function(token)
        statement.take()
        statement.take()
        rate = parse_expression(statement, depth + 1)
        statement.expect(")", "')' after the failure rate")
        value = Operation("exponential", (rate, MISSION_TIME), token.place)
    else:
        value = ParameterUse(statement.take().text, token.place)
    return Operation("neg", (value,), token.place) if negative else value


def _check_depth(statement: Statement, depth: int, limit: int = MAX_NESTING) -> None:
    if depth > limit:
        raise model_error(
            f"brackets nest deeper than the limit of {limit}",
            statement.next.place,
            "name the inner parts as gates or parameters",
        )


def _unknown_function(function: Token) -> ModelError:
    name = function.text.lower()
    if name in _UNSUPPORTED:
        return model_error(f"'{name}' is not supported", function.place)
    if name in _LAWS or name in _CONNECTIVES:
        return model_error(
            f"'{name}' cannot stand here: numbers and events do not mix",
            function.place,
            "define it on a line of its own, and use its name",
        )
    operators = {"and": "write a & b", "or": "write a | b", "not": "write ~a"}
    hint = operators.get(name) or suggestion(name, (*_CONNECTIVES, *_LAWS))
    return model_error(f"unknown function '{function.text}'", function.place, hint)
