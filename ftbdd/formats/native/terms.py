"""Parses the right-hand sides of the native format: formulas and numeric expressions."""

from ftbdd.errors import ModelError, model_error, suggestion
from ftbdd.formats.native.tokens import Statement, Token
from ftbdd.formats.numbers import parse_count, parse_number
from ftbdd.laws.signature import Operator
from ftbdd.model.corrections import INITIATOR
from ftbdd.model.expression import (
    MAX_EXPRESSION_NESTING,
    MISSION_TIME,
    Expression,
    Operation,
    ParameterUse,
    StateTest,
)
from ftbdd.model.formula import MAX_NESTING, Connective, Constant, Dynamic, Formula, Reference
from ftbdd.model.operators import WRITTEN

_CONNECTIVES = {
    **dict.fromkeys(("atleast", "kofn", "working"), "atleast"),
    **{"series": "or", "parallel": "and"},
    **{name: name for name in ("xor", "pand", "standby")},
}
_NUMERIC = (*WRITTEN, "initiator_is", "state_is")
UNIT_WORDS = {
    "hours": "hours",
    "years": "years",
    "per_hour": "hours-1",
    "per_year": "years-1",
    "fit": "fit",
}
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
    if operator in ("pand", "standby"):
        return _dynamic(statement, Dynamic(operator, tuple(inputs), function.place))
    statement.expect(")", "',' or ')'")
    if counts_working:
        if not 1 <= minimum <= len(inputs):
            message = f"'working' asks for {minimum} of {len(inputs)} inputs"
            raise model_error(message, function.place, f"k must be from 1 to {len(inputs)}")
        minimum = len(inputs) + 1 - minimum
    return Connective(operator, tuple(inputs), function.place, minimum)


def _dynamic(statement: Statement, gate: Dynamic) -> Dynamic:
    """Reads the keyword arguments that follow the inputs, and the closing bracket."""
    known = ("dormancy", "switch") if gate.operator == "standby" else ()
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
        is_list = name == "dormancy" and statement.accept("[")
        given[name] = [parse_expression(statement)]
        while is_list and statement.accept_comma():
            given[name].append(parse_expression(statement))
        if is_list:
            statement.expect("]", "',' or ']'")
        if not statement.accept_comma():
            break
    statement.expect(")", "',' or ')'")
    spares, dormancies = len(gate.inputs) - 1, given.get("dormancy", [0.0])
    if len(dormancies) not in (1, spares):
        raise model_error(
            f"'standby' has {len(dormancies)} dormancies for {spares} spares", gate.place
        )
    if known:
        gate.dormancies = tuple(dormancies if dormancies[1:] else dormancies * spares)
        (gate.switch,) = given.get("switch", [1.0])
    return gate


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
    if statement.next.text.lower() not in UNIT_WORDS:
        raise statement.unexpected(f"an operator or a unit ({', '.join(UNIT_WORDS)})")
    return UNIT_WORDS[statement.take().text.lower()]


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
        return parse_number("-" * negative + token.text, token.place)
    if statement.accept("("):
        value = parse_expression(statement, depth + 1)
        statement.expect(")")
    elif token.kind not in ("word", "name"):
        raise statement.unexpected("a number or a parameter")
    elif statement.ahead(1).kind == "(":
        value = _call(statement, depth + 1)
    else:
        value = ParameterUse(statement.take().text, token.place)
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
    doubt = None
    while statement.next.kind != ")":
        if statement.next.kind == "word" and statement.ahead(1).kind == "=":
            keyword = statement.take()
            statement.take()
            if keyword.text.lower() in named:
                raise model_error(f"'{keyword.text}' is given twice", keyword.place)
            named[keyword.text.lower()] = parse_expression(statement, depth)
        elif named:
            raise doubt or statement.unexpected("a keyword and '='")
        else:
            listed.append(parse_expression(statement, depth))
        doubt = doubt or statement.decimal_comma()
        if not statement.accept(","):
            break
    operator = WRITTEN[name]
    # `uniform(0,1)` can only be two numbers. A law's rates are fractions, so `1,5` is doubtful.
    is_plain = operator.kind != "law" and not operator.repeat and operator.positional is None
    if doubt and not (is_plain and len(listed) == len(operator.arguments)):
        raise doubt
    statement.expect(")", "',' or ')'")
    return Operation(name, _bound(function, operator, listed, named), function.place)


def _bound(
    function: Token, operator: Operator, listed: list[Expression], named: dict[str, Expression]
) -> tuple[Expression, ...]:
    """The arguments in the operator's order, with the defaults, and a law's time."""
    name = function.text.lower()

    def wrong(message: str) -> ModelError:
        return model_error(f"'{name}' {message}", function.place, _usage(name, operator))

    time = [named.pop("time", MISSION_TIME)] if operator.kind == "law" else []
    if operator.positional is not None and len(listed) > operator.positional:
        raise wrong("needs keywords" + " for its further arguments" * (operator.positional > 0))
    missing = []
    for keyword, _, _, default in () if operator.repeat else operator.arguments[len(listed) :]:
        if keyword in named:
            listed.append(named.pop(keyword))
        elif default is not None:
            listed.append(default)
        elif keyword:
            missing.append(keyword)
    for keyword in named:
        known = any(keyword == argument.keyword for argument in operator.arguments)
        raise wrong(f"is given '{keyword}' twice" if known else f"has no argument '{keyword}'")
    if missing:
        raise wrong(f"needs the argument '{missing[0]}'")
    if operator.spread(len(listed) + len(time)) is None:
        raise wrong(f"has {len(listed)} arguments, but takes {operator.arity(with_time=False)}")
    return (*listed, *time)


def _usage(name: str, operator: Operator) -> str | None:
    if operator.repeat or not all(argument.keyword for argument in operator.arguments):
        return None
    shown = [
        argument.keyword
        if operator.positional is None or index < operator.positional
        else f"{argument.keyword}={'...' if argument.default is None else f'{argument.default:g}'}"
        for index, argument in enumerate(operator.arguments)
    ]
    return f"write {name}({', '.join(shown)})"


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
