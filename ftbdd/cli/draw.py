"""The command draw."""

from typing import Any

import click

from ftbdd.analysis.naming import tops_named
from ftbdd.analysis.overrides import sort_overrides
from ftbdd.analysis.settings import Watch
from ftbdd.analysis.unused_overrides import unused_overrides
from ftbdd.budget import DEFAULT_TIME_LIMIT
from ftbdd.cli import messages, options
from ftbdd.cli.running import destination
from ftbdd.library.model import definitions_of, load, settings_for
from ftbdd.reports.drawing.output import DRAWINGS, drawing, drawing_format


@click.command(short_help="Draw the tree, as SVG or DOT.")
@options.models
@options.model_settings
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
    time: float | None,
    values: dict[str, Any],
    format_: str | None,
    output: str | None,
) -> int:
    """Draws the tree in the standard symbols, with the exact probabilities of its gates.

    A gate whose probability would take long to compute shows none.
    """
    path = None if output == "-" else output
    format_ = format_ or drawing_format(path or "")
    with destination(path, models) as stream:
        model = load(*models)
        messages.show_problems((), model.warnings)
        settings = settings_for(model, time, values, "auto", DEFAULT_TIME_LIMIT, None)
        definitions = definitions_of(model)
        with messages.progress_line() as progress:
            pieces = drawing(definitions, tops, settings, format_, Watch(progress))
        if values:
            names = tops_named(definitions, tops) if tops else definitions.tops
            overrides = sort_overrides(definitions, settings.values)
            messages.show_problems((), unused_overrides(definitions, names, overrides))
        stream.writelines(pieces)
    return 0
