"""The command batch."""

import os
from collections import Counter
from contextlib import nullcontext
from typing import Any

import click

from ftbdd.batch.cluster import dask_executor
from ftbdd.batch.plan import DEFAULT_FORMATS, SECTIONS, Plan, analysis_for
from ftbdd.batch.running import run_plan
from ftbdd.batch.summary import gravest_status, remarks
from ftbdd.cli import messages, options
from ftbdd.library.requests import Watch
from ftbdd.reports.output import FORMATS
from ftbdd.reports.words import plural, printable

_SELECTION = ("max_order", "cutoff", "prime_implicants", "convention", "limit", "verify")


@click.command(short_help="Reports and a summary for many models.")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="DIR", required=True, help="The folder for the reports.")
@click.option(
    "--only",
    type=click.Choice(SECTIONS, case_sensitive=False),
    help="Do what this command does. Default: what analyse does.",
)
@click.option(
    "--format",
    "formats",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    multiple=True,
    help=f"Of each model's report; repeatable. Default: {' and '.join(DEFAULT_FORMATS)}.",
)
@click.option(
    "-j", "--jobs", type=click.IntRange(1), metavar="N", help="Models at once. Default: the cores."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@options.model_settings
@options.engine_settings
@options.cut_set_selection
@options.mean
def batch(
    paths: tuple[str, ...],
    output: str,
    only: str | None,
    formats: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    **given: Any,
) -> int:
    """Analyses each file, and each model in each folder, as a model of its own.

    Writes the reports, summary.json, summary.csv and index.html to DIR. A second run redoes only
    what is missing or has changed. The exit status is the gravest of the models'.
    """
    given = options.with_limit(given)
    selection = {key: given.pop(key) for key in _SELECTION if key in given}
    chosen = tuple(dict.fromkeys(formats)) or DEFAULT_FORMATS
    plan = Plan(*analysis_for(only, selection), formats=chosen, **given)
    with (
        nullcontext((None, None)) if scheduler is None else dask_executor(scheduler) as pool,
        messages.progress_line() as progress,
    ):
        executor, size = pool
        summary, reused = run_plan(paths, output, plan, jobs or size, executor, Watch(progress))
    models = summary["models"]
    # Errors come last, where a long list of warnings cannot push them off the screen.
    for entry in models:
        if warnings := entry.get("warnings"):
            _say("warning", entry["file"], warnings)
    for entry in models:
        if entry["status"] != "ok":
            _say(entry["status"], entry["file"], remarks(entry))
    counts = Counter(entry["status"] for entry in models)
    tally = [f"{counts[each]} {each}" for each in ("ok", "incomplete", "error") if counts[each]]
    kept = f" ({reused} unchanged since the last run)" * bool(reused)
    click.echo(f"{plural(len(models), 'model')}: {', '.join(tally)}{kept}")
    click.echo(printable(f"Summary: {os.path.join(output, 'index.html')}"))
    return gravest_status(models)


def _say(kind: str, file: str, texts: list[str]) -> None:
    """One line for a model: the first of the texts."""
    more = f" (and {len(texts) - 1} more)" * (len(texts) > 1)
    place = "" if texts[0].startswith(file) else f"{file}: "
    messages.say(f"{kind}: {place}{texts[0]}{more}")
