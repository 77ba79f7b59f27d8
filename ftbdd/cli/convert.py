"""The command convert."""

import os

import click

from ftbdd.cli import messages, options
from ftbdd.cli.running import destination, loaded
from ftbdd.errors import UsageError, with_hint
from ftbdd.library.model import definitions_of

_FORMATS_BY_EXTENSION = {".ft": "ft", ".xml": "xml", ".opsa": "xml"}


@click.command(short_help="Write a model as .ft or as Open-PSA XML.")
@options.models
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="A .ft or .xml file, with .gz after it to compress it. Default: standard output.",
)
@click.option(
    "--format",
    "format_",
    type=click.Choice(["ft", "xml"], case_sensitive=False),
    help="Default: by the output's extension, or ft.",
)
def convert(models: tuple[str, ...], output: str | None, format_: str | None) -> int:
    """Writes the model as one file, which gives the same results, names and labels."""
    path = None if output == "-" else output
    format_ = format_ or (_format_of(path) if path else "ft")
    model = loaded(models)
    messages.show_problems((), model.warnings)
    definitions = definitions_of(model)
    data = model.dumps(format_).encode(errors="backslashreplace")
    if path and path.lower().endswith(".gz"):
        import gzip

        data = gzip.compress(data, mtime=0)
    with destination(path, [each.file for each in definitions.inputs]) as stream:
        stream.write(data)
    if definitions.omitted:
        omitted = " and the ".join(definitions.omitted)
        messages.say(f"warning: the {omitted} change no result, and are not written")
    return 0


def _format_of(path: str) -> str:
    extension = os.path.splitext(path.lower().removesuffix(".gz"))[1]
    if extension not in _FORMATS_BY_EXTENSION:
        message = f"a model cannot be written with the extension '{extension}'"
        raise UsageError(with_hint(message, "use .ft or .xml, or give --format"))
    return _FORMATS_BY_EXTENSION[extension]
