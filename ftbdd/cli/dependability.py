"""The commands reliability and structure."""

from typing import Any

import click
import numpy as np

from ftbdd.cli import options
from ftbdd.cli.running import run_and_report
from ftbdd.library.requests import MAX_TIMES, checked_times


def _times(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    parts = text.split(":" if ":" in text else ",")
    numbers = checked_times([options.Hours().convert(x, param, ctx) for x in parts])
    if ":" not in text:
        return numbers
    if len(numbers) != 3 or numbers[2] % 1 or not 2 <= numbers[2] <= MAX_TIMES:
        raise click.BadParameter(
            f"'{text}' is not START:STOP:POINTS with 2 to {MAX_TIMES:,} points"
        )
    if numbers[0] >= numbers[1]:
        raise click.BadParameter(f"'{text}' does not start before it stops")
    return np.linspace(numbers[0], numbers[1], int(numbers[2]))


@click.command(short_help="Curves over time, MTTF, availability, PFDavg.")
@options.analysis
@click.option(
    "--times",
    metavar="LIST",
    callback=_times,
    help="Hours, as 0,100,1y or START:STOP:POINTS. Default: 11 points over the mission.",
)
@click.option("--states", is_flag=True, help="Show the state probabilities of each markov block.")
@options.simulation
def reliability(**given: Any) -> int:
    """Reliability, hazard and MTTF; with repair or tests, availability, MTBF, PFDavg and PFH.

    Means are over the mission (--time), whatever --times holds.
    """
    return run_and_report("reliability", **given)


@click.command(short_help="Coherence, structural importance, the polynomial.")
@options.analysis
def structure(**given: Any) -> int:
    """What the logic alone says: whether it is coherent, which events are irrelevant, their
    structural importance, and the reliability polynomial. No probabilities are needed.
    """
    return run_and_report("structure", **given)
