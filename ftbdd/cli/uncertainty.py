"""The command uncertainty."""

from typing import Any

import click

from ftbdd.cli import options
from ftbdd.cli.running import run_and_report
from ftbdd.library.requests import Sampling


@click.command(short_help="The distribution of the probability, from uncertain data.")
@options.analysis
@click.option(
    "--samples",
    type=int,
    metavar="N",
    default=Sampling.samples,
    help=f"Default: {Sampling.samples}.",
)
@options.sampling
def uncertainty(**given: Any) -> int:
    """Samples the model's random deviates, and gives mean, spread, quantiles and a histogram."""
    return run_and_report("uncertainty", **given)
