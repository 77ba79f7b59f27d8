"""Reads a piece of the native format that a program hands over."""

from ftbdd.errors import ModelError, UsageError, with_hint
from ftbdd.formats.native.terms import parse_expression
from ftbdd.formats.native.tokens import statements
from ftbdd.model.expression import Expression


def expression_in(text: str) -> Expression:
    try:
        statement = next(statements(" ".join(text.splitlines()), "<text>"))
        expression = parse_expression(statement)
        statement.expect("end", "an operator or the end")
    except ModelError as error:
        cause = error.problems[0]
        raise UsageError(with_hint(f"in {text[:80]!r}: {cause.message}", cause.hint)) from None
    return expression
