"""Parses the native format's `attributes` blocks."""

from ftbdd.formats.native.tokens import Statement
from ftbdd.model.attributes import OWNER_KINDS, Attribute
from ftbdd.model.draft import Draft


def read_attributes(statement: Statement, draft: Draft) -> None:
    first = statement.next
    kind = first.text.lower()
    if first.kind != "word" or kind not in OWNER_KINDS:
        raise statement.unexpected(f"one of {', '.join(OWNER_KINDS)}")
    statement.take()
    names: list[str] = []
    for _ in range(OWNER_KINDS[kind]):
        if names:
            statement.expect(":", f"':' and the {kind}")
        names.append(statement.expect_name().text)
    attributes = []
    for _ in statement.block_lines():
        name = statement.expect_name().text
        value = statement.expect("label", "a value in quotes").text
        attributes.append(Attribute(name, value, statement.label()))
    statement.expect("end", "the end of the line")
    draft.annotate((kind, *names), attributes, first.place)
