"""The command convert."""

import sys

import click

from ftbdd.cli import messages, options
from ftbdd.cli.running import destination, loaded
from ftbdd.errors import UsageError, with_hint


@click.command(short_help="Write a model as .ft, Open-PSA XML, FTAP or tables.")
@options.models
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="A .ft, .xml, .ftp, .xlsx or .csv file; .gz after it compresses it. "
    "Default: standard output.",
)
@click.option(
    "--format",
    "format_",
    type=click.Choice(["ft", "xml", "ftp", "xlsx", "csv"], case_sensitive=False),
    help="Default: by the output's extension, or ft.",
)
def convert(models: tuple[str, ...], output: str | None, format_: str | None) -> int:
    """Writes the model as one file, which gives the same results, names and labels."""
    path = None if output == "-" else output
    if format_ == "xlsx" and path is None and sys.stdout.isatty():
        raise UsageError(with_hint("a terminal cannot show XLSX", "give -o FILE.xlsx"))
    model = loaded(models)
    messages.show_problems((), model.warnings)
    if path:
        left_out = model.write(path, format_)
    else:
        with destination(None, ()) as stream:
            left_out = model.write(stream, format_ or "ft")
    for each in left_out:
        messages.say(f"warning: {each}")
    return 0
