"""The command uncertainty."""

from functools import partial
from typing import Any

import click

from ftbdd.analysis.settings import Request
from ftbdd.analysis.uncertainty.distribution import add_uncertainty
from ftbdd.analysis.uncertainty.sampling import SAMPLING_METHODS, Sampler, Sampling
from ftbdd.cli import options
from ftbdd.cli.running import run_and_report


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
def uncertainty(verify: bool, samples: int, seed: int, sampling: str, **given: Any) -> int:
    """Samples the model's random deviates, and gives mean, spread, quantiles and a histogram."""
    step = partial(add_uncertainty, Sampler(Sampling(samples, seed, sampling)))
    return run_and_report(Request("uncertainty", verify=verify), ("uncertainty", step), **given)
