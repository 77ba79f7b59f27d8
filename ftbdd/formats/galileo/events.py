"""Reads a Galileo event's attributes."""

import re

from ftbdd.errors import model_error, suggestion
from ftbdd.formats.galileo.tokens import SEMICOLON
from ftbdd.formats.native.terms import parse_expression
from ftbdd.formats.native.tokens import Token, statements
from ftbdd.formats.numbers import UNSIGNED, parse_number
from ftbdd.model.draft import Draft
from ftbdd.model.expression import MISSION_TIME, Expression, Operation

_NEUTRAL = {"cov": 1.0, "res": 0.0, "repl": 1.0, "phases": 1.0}
"""At these values an attribute changes nothing."""
_LAWS = {
    ("lambda",): "exponential",
    ("phases", "lambda"): "erlang",
    ("lambda", "repair"): "repairable",
    ("rate", "shape"): "weibull",
}
_ATTRIBUTES = ("prob", "lambda", "repair", "dorm", "phases", "rate", "shape", "cov", "res")
_EXPRESSION = re.compile(rf"(?![-+]?{UNSIGNED}\w*$)[-+*/().\w]+")


def attributes_of(tokens: list[Token]) -> dict[str, Expression]:
    values: dict[str, Expression] = {}
    for start in range(0, len(tokens), 3):
        key, *rest = tokens[start : start + 3]
        if len(rest) < 2 or rest[0].kind != "=":
            raise model_error(
                f"found '{key.text[:40]}' where name=value is expected", key.place, SEMICOLON
            )
        word = key.text.lower()
        if word in values:
            raise model_error(f"'{word}' is given twice", key.place)
        values[word] = value_of(rest[1])
        if word not in _ATTRIBUTES and values[word] != _NEUTRAL.get(word):
            raise model_error(
                f"the attribute {word}={rest[1].text} is not supported",
                key.place,
                suggestion(word, _ATTRIBUTES) or "it could change the result, so it is not ignored",
            )
    return values


def value_of(token: Token) -> Expression:
    """A number, or arithmetic on numbers and parameters, without spaces."""
    if not _EXPRESSION.fullmatch(token.text):
        return parse_number(token.text, token.place)
    statement = next(statements(token.text, token.place.file or "", token.place.line or 1))
    value = parse_expression(statement)
    statement.expect("end", "an operator or a space")
    return value


def law_of(name: Token, given: dict[str, Expression], draft: Draft) -> Expression | None:
    place = name.place
    values = {k: v for k, v in given.items() if k != "dorm" and v != _NEUTRAL.get(k)}
    for key in "cov", "res":
        if values.pop(key, None) is not None:
            message = f"'{key}' of '{name.text}' is ignored, as in Storm"
            draft.warn(message, place, "other tools use it; write a gate for what it stands for")
    if not values.get("repair"):
        values.pop("repair", None)
    if "prob" in values:
        for key in (key for key, value in values.items() if key != "prob" and value):
            raise model_error(
                f"'prob' with '{key}', in '{name.text}', is not supported",
                place,
                "tools differ on what it means; join two events in a gate",
            )
        return values["prob"]
    for keys, law in _LAWS.items():
        if values.keys() == set(keys):
            if law == "weibull":
                draft.warn(
                    f"the Weibull 'rate' of '{name.text}' is read as its scale, a time", place
                )
            rest = [0.0] * (law in ("repairable", "weibull"))
            return Operation(law, (*map(values.__getitem__, keys), *rest, MISSION_TIME), place)
    if "lambda" in values:
        raise model_error(f"{' with '.join(values)}, in '{name.text}', is not supported", place)
    if given:
        raise model_error(f"'{name.text}' has neither 'prob' nor 'lambda'", place)
    return None
