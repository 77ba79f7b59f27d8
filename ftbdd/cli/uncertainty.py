"""The command uncertainty."""

from typing import Any

import click

from ftbdd.cli import options
from ftbdd.cli.running import run_and_report
from ftbdd.library.requests import SAMPLING_METHODS, Sampling


@click.command(short_help="The distribution of the probability, from uncertain data.")
@options.analysis
@click.option(
    "--samples",
    type=int,
    metavar="N",
    default=Sampling.samples,
    help=f"Default: {Sampling.samples}.",
)
@click.option("--seed", type=int, metavar="S", default=Sampling.seed, help="Default: 0.")
@click.option(
    "--sampling",
    type=click.Choice(SAMPLING_METHODS, case_sensitive=False),
    default=Sampling.method,
    help="A Latin hypercube (the default), or independent samples.",
)
def uncertainty(**given: Any) -> int:
    """Samples the model's random deviates, and gives mean, spread, quantiles and a histogram."""
    return run_and_report("uncertainty", **given)
