"""The command risk."""

from contextlib import nullcontext
from typing import Any

import click

from ftbdd.batch.cluster import dask_executor
from ftbdd.cli import options
from ftbdd.cli.running import run_and_report
from ftbdd.errors import UsageError


@click.command(short_help="A plant's frequency of each end state, and what makes it up.")
@options.analysis
@click.option(
    "--end-state",
    "end_states",
    metavar="NAME",
    multiple=True,
    help="A name, or a pattern such as 'CD*' for all its matches as one; repeatable.",
)
@click.option("--separate", is_flag=True, help="Take each file as a model of its own.")
@options.set_selection
@click.option(
    "--group",
    "groups",
    metavar="PATTERN",
    multiple=True,
    help="The importance of these events together, such as 'AFW-*'; repeatable.",
)
@click.option(
    "--group-by",
    metavar="ATTRIBUTE",
    multiple=True,
    help="The importance of the events with each value of this attribute; repeatable.",
)
@click.option("--samples", type=int, metavar="N", help="Also sample the frequency's uncertainty.")
@options.sampling
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
def risk(
    tops: tuple[str, ...], end_states: tuple[str, ...], scheduler: str | None, **given: Any
) -> int:
    """The exact frequency of an end state, with its initiators, sequences, minimal cut sets and
    every event's importance for the plant.

    --cutoff is on a cut set's frequency, and --time-limit holds for each initiator.
    """
    with nullcontext((None, 0)) if scheduler is None else dask_executor(scheduler) as (executor, _):
        try:
            given = options.with_limit(given)
            return run_and_report("risk", tops=end_states + tops, executor=executor, **given)
        except BrokenPipeError:
            raise
        except ConnectionError as error:
            raise UsageError(str(error)) from None
