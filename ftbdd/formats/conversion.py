"""Writes a model as text in a format, and makes sure that the text reads back."""

from ftbdd.errors import ModelError, UsageError, model_error
from ftbdd.expansion.freeze import freeze
from ftbdd.formats.files import read_text
from ftbdd.model.definitions import Definitions


def write_model(definitions: Definitions, format_name: str) -> str:
    """`format_name` is "ft" or "xml"."""
    if format_name == "ft":
        from ftbdd.formats.native.writer import write_native

        text = write_native(definitions)
    elif format_name == "xml":
        from ftbdd.formats.openpsa.writer import write_openpsa

        text = write_openpsa(definitions)
    else:
        raise UsageError(f"a model is written as 'ft' or 'xml', not as {format_name!r}")
    # The formats count nesting differently, so a model near a limit may pass it in another.
    try:
        freeze(read_text(text))
    except ModelError as error:
        cause = error.problems[0]
        raise model_error(
            f"the model cannot be written as .{format_name}: {cause.message}", hint=cause.hint
        ) from None
    return text
