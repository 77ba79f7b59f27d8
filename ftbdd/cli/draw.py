"""The command draw."""

from typing import Any

import click

from ftbdd.cli import messages, options
from ftbdd.cli.running import destination
from ftbdd.library.model import load
from ftbdd.library.requests import STORM, that_hold
from ftbdd.reports.drawing.output import DRAWINGS, drawing_format


@click.command(short_help="Draw the tree, as SVG or DOT.")
@options.models
@options.model_settings
@options.time_limit
@options.convention
@click.option(
    "--format",
    "format_",
    type=click.Choice(list(DRAWINGS), case_sensitive=False),
    help="Default: by the output's extension, or svg.",
)
@click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
def draw(
    models: tuple[str, ...],
    tops: tuple[str, ...],
    format_: str | None,
    output: str | None,
    **settings: Any,
) -> int:
    """Draws the tree in the standard symbols, with the exact probabilities of its gates.

    Event trees come first; --top INITIATOR draws one alone. A gate or a sequence whose
    probability would take long to compute shows none.
    """
    path = None if output == "-" else output
    format_ = format_ or drawing_format(path or "")
    with destination(path, models) as stream:
        model = load(*models)
        messages.show_problems((), that_hold(model.warnings, STORM in settings["convention"]))
        with messages.progress_line(not stream.isatty()) as progress:
            warnings = model.draw(stream, tops, format=format_, progress=progress, **settings)
        messages.show_problems((), warnings)
    return 0
