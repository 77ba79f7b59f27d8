"""Writes a model in a format, and makes sure that what is written reads back."""

import importlib
import os
from typing import Any

from ftbdd.errors import ModelError, UsageError, model_error, with_hint
from ftbdd.expansion.freeze import freeze
from ftbdd.formats.files import read_text
from ftbdd.model.definitions import Definitions

WRITERS = {
    "ft": "native.writer.write_native",
    "xml": "openpsa.writer.write_openpsa",
    "ftp": "ftap.writer.write_ftap",
    "csv": "tables.writer.write_csv",
    "xlsx": "tables.writer.write_workbook",
}
"""Each format, which is also its extension, and the function that gives its text or bytes."""


def format_of(path: str) -> str:
    extension = os.path.splitext(path.lower().removesuffix(".gz"))[1]
    if (name := {".opsa": "xml"}.get(extension, extension[1:])) not in WRITERS:
        message = f"a model cannot be written with the extension '{extension}'"
        known = ", ".join(f".{each}" for each in WRITERS)
        raise UsageError(with_hint(message, f"use one of {known}, or give --format"))
    return name


def model_text(definitions: Definitions, format_name: str) -> str:
    if format_name == "xlsx":
        raise UsageError(with_hint("a workbook is no text", "use write('model.xlsx')"))
    return str(_written(definitions, format_name))


def model_bytes(definitions: Definitions, format_name: str, is_compressed: bool) -> bytes:
    data = _written(definitions, format_name)
    if isinstance(data, str):
        # Excel needs the mark to read UTF-8.
        data = "\ufeff" * (format_name == "csv" and not data.isascii()) + data
        data = data.encode(errors="backslashreplace")
    if is_compressed:
        import gzip

        return gzip.compress(data, mtime=0)
    return bytes(data)


def left_out(definitions: Definitions, format_name: str) -> list[str]:
    found = []
    if definitions.omitted:
        omitted = " and the ".join(definitions.omitted)
        found.append(f"the {omitted} change no result, and are not written")
    if format_name == "ftp":
        found.append(
            "FTAP holds the logic and each event's probability at the mission time: "
            "labels, laws, uncertainty and end states are not written"
        )
    return found


def _written(definitions: Definitions, format_name: str) -> Any:
    if not isinstance(format_name, str) or format_name not in WRITERS:
        known = ", ".join(map(repr, WRITERS))
        raise UsageError(f"a model is written as one of {known}, not as {format_name!r}")
    module, _, function = WRITERS[format_name].rpartition(".")
    written = getattr(importlib.import_module(f"{__package__}.{module}"), function)(definitions)
    # The formats count nesting differently, so a model near a limit may pass it in another.
    try:
        freeze(read_text(written))
    except ModelError as error:
        cause = error.problems[0]
        raise model_error(
            f"the model cannot be written as .{format_name}: {cause.message}", hint=cause.hint
        ) from None
    return written
