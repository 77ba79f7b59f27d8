"""Matches the arguments of a call with those that its operator takes."""

from ftbdd.errors import ModelError, model_error
from ftbdd.formats.native.tokens import Token
from ftbdd.laws.signature import TIME, Argument, Operator
from ftbdd.laws.table import NEVER
from ftbdd.model.expression import MISSION_TIME, Expression, Operation
from ftbdd.model.operators import OPERATORS
from ftbdd.model.units import MEAN_TIME


def expected_argument(law: Operator, which: str | int) -> Argument | None:
    """The law's argument of this keyword, or at this position."""
    if isinstance(which, int):
        repeated = law.arguments[len(law.arguments) - law.repeat :]
        later = which - len(law.arguments)
        if later < 0:
            return law.arguments[which]
        return repeated[later % law.repeat] if repeated else None
    for each in (*law.arguments, TIME):
        if which in (each.keyword, each.inverse):
            return each if which == each.keyword else OPERATORS[MEAN_TIME].arguments[0]
    return None


def bound(
    function: Token, operator: Operator, listed: list[Expression], named: dict[str, Expression]
) -> tuple[Expression, ...]:
    """The arguments in the operator's order, with the defaults, and a law's time."""
    name = function.text.lower()

    def wrong(message: str) -> ModelError:
        return model_error(f"'{name}' {message}", function.place, usage(name, operator))

    time = [named.pop("time", MISSION_TIME)] if operator.kind == "law" else []
    if operator.positional is not None and len(listed) > operator.positional:
        raise wrong("needs keywords" + " for its further arguments" * (operator.positional > 0))
    missing = []
    rest = () if operator.repeat else operator.arguments[len(listed) :]
    for keyword, _, _, default, inverse, _ in rest:
        if keyword in named:
            listed.append(named.pop(keyword))
        elif inverse and inverse in named:
            listed.append(Operation(MEAN_TIME, (named.pop(inverse),), function.place))
        elif default is not None:
            listed.append(default)
        elif keyword:
            missing.append(keyword)
    for keyword in named:
        for each in (each for each in operator.arguments if each.inverse == keyword):
            raise wrong(f"is given both its {each.meaning} and '{keyword}'")
        known = any(keyword == argument.keyword for argument in operator.arguments)
        raise wrong(f"is given '{keyword}' twice" if known else f"has no argument '{keyword}'")
    if missing:
        raise wrong(f"needs the argument '{missing[0]}'")
    if operator.spread(len(listed) + len(time)) is None:
        raise wrong(f"has {len(listed)} arguments, but takes {operator.arity(with_time=False)}")
    return (*listed, *time)


def usage(name: str, operator: Operator) -> str | None:
    if operator.repeat or not all(argument.keyword for argument in operator.arguments):
        return None
    shown = [
        argument.keyword
        if operator.positional is None or index < operator.positional
        else f"{argument.keyword}={_default_text(argument.default)}"
        for index, argument in enumerate(operator.arguments)
    ]
    return f"write {name}({', '.join(shown)})"


def _default_text(default: float | None) -> str:
    return "..." if default in (None, NEVER) else f"{default:g}"
