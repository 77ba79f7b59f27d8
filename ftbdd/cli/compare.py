"""The command compare."""

from typing import Any

import click

from ftbdd.cli import messages, options
from ftbdd.cli.running import chosen_format, destination
from ftbdd.errors import Problem
from ftbdd.library import comparing
from ftbdd.library.requests import Watch
from ftbdd.reports.files import refuse_to_overwrite
from ftbdd.reports.output import Output, write_report


@click.command(short_help="What changed between two models or results.")
@click.argument("old")
@click.argument("new")
@options.model_settings
@click.option(
    "--end-state",
    "end_states",
    metavar="NAME",
    multiple=True,
    help="Compare the plants' frequency of this end state, as `risk` gives it; repeatable.",
)
@options.mean
@options.set_selection
@options.engine_settings
@options.fail_above
@click.option(
    "--fail-ratio",
    type=options.Number(),
    metavar="R",
    help="Exit with status 4 if new over old is above R for a top.",
)
@click.option(
    "--fail-on-change", is_flag=True, help="Exit with status 4 if anything but a label differs."
)
@options.written
def compare(old: str, new: str, format_: str | None, output: str | None, **given: Any) -> int:
    """The ratio of each top's figures, the changes in the model, and the cut sets that came, went
    or moved. OLD and NEW are each a model, or a result that was stored as JSON.

    Each top's 1,000 leading cut sets are compared, unless --limit or --all says otherwise.
    """
    path = None if output == "-" else output
    format_ = chosen_format(format_, path, "compare")
    with destination(path, (old, new)) as stream:
        with messages.progress_line() as progress:
            found = comparing.compare(old, new, progress=progress, **options.with_limit(given))
        if path is not None:
            refuse_to_overwrite(path, [each.file for each in found.old_inputs + found.new_inputs])
        messages.show_problems((), list(map(Problem, found.warnings)), "--format json has them")
        write_report(found, format_, Output(stream, found, Watch(), is_file=path is not None))
    for kind, texts in ("incomplete", found.shortfalls), ("failed", found.failures):
        for text in texts if path is not None or format_ != "text" else ():
            messages.say(f"{kind}: {text}")
    return found.status
