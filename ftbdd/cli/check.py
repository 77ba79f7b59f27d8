"""The command check."""

import click

from ftbdd.cli import messages, options
from ftbdd.cli.running import loaded
from ftbdd.errors import ModelError
from ftbdd.reports.words import plural, printable

_TOPS_SHOWN = 10


@click.command(short_help="Every error and warning of a model.")
@options.models
@click.option("--all", "list_all", is_flag=True, help="List all, not a few of each kind.")
def check(models: tuple[str, ...], list_all: bool) -> int:
    """Finds every error and warning of the model, without analysing it."""
    shown = {"where_all": None} if list_all else {}
    try:
        model = loaded(models)
        counts = model.check()
    except ModelError as error:
        messages.show_problems(error.problems, error.warnings, **shown)
        click.echo(
            f"{plural(len(error.problems), 'error')}, {plural(len(error.warnings), 'warning')}"
        )
        return 2
    messages.show_problems((), model.warnings, **shown)
    unknown = counts.pop("without a probability")
    contents = ", ".join(plural(count, kind) for kind, count in counts.items())
    click.echo(f"No errors, {plural(len(model.warnings), 'warning')}: {contents}")
    if unknown:
        click.echo(f"Without a probability: {plural(unknown, 'basic event')}")
    tops = model.tops
    more = f" and {len(tops) - _TOPS_SHOWN} more" * (len(tops) > _TOPS_SHOWN)
    click.echo(
        printable(f"Top{'s' * (len(tops) > 1)}: {', '.join(tops[:_TOPS_SHOWN]) or 'none'}{more}")
    )
    return 0
