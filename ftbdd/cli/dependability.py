"""The commands reliability and structure."""

from dataclasses import replace
from typing import Any

import click
import numpy as np

from ftbdd.analysis.over_time import reliability as over_time
from ftbdd.analysis.results import Result
from ftbdd.analysis.settings import Request
from ftbdd.analysis.structure import structure as structure_of
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.cli import options
from ftbdd.cli.running import run_and_report
from ftbdd.errors import LimitError
from ftbdd.expansion.dynamic.replacement import chain_laws


def _times(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
    if text is None:
        return None
    parts = text.split(":" if ":" in text else ",")
    numbers = over_time.checked_times([options.Number().convert(x, param, ctx) for x in parts])
    if ":" not in text:
        return numbers
    if len(numbers) != 3 or numbers[2] % 1 or not 2 <= numbers[2] <= over_time.MAX_TIMES:
        raise click.BadParameter(
            f"'{text}' is not START:STOP:POINTS with 2 to {over_time.MAX_TIMES:,} points"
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
    help="Hours, as 0,100,730 or START:STOP:POINTS. Default: 11 points over the mission.",
)
@click.option("--states", is_flag=True, help="Show the state probabilities of each markov block.")
def reliability(verify: bool, times: Any, states: bool, **given: Any) -> int:
    """Reliability, hazard and MTTF; with repair or tests, availability, MTBF, PFDavg and PFH.

    Means are over the mission (--time), whatever --times holds.
    """

    def step(top: Top, result: Result, request: Request, budget: Budget) -> Result:
        if not result.exact:
            raise LimitError("it needs the exact probability")
        found, warnings = over_time.reliability(top, top.overrides, times, states, budget)
        return replace(result, reliability=found, warnings=(*result.warnings, *warnings))

    return run_and_report(Request("reliability", verify=verify), ("curve", step), **given)


@click.command(short_help="Coherence, structural importance, the polynomial.")
@options.analysis
def structure(verify: bool, **given: Any) -> int:
    """What the logic alone says: whether it is coherent, which events are irrelevant, their
    structural importance, and the reliability polynomial. No probabilities are needed.
    """

    def step(top: Top, result: Result, request: Request, budget: Budget) -> Result:
        warnings = (
            f"'{name}' is solved as a chain, so its {len(law.chain.members)} members are one part"
            for name, law in chain_laws(top.events).items()
            if law.chain and law.chain.members[1:]
        )
        found = structure_of(top, budget)
        return replace(result, structure=found, warnings=(*result.warnings, *warnings))

    return run_and_report(Request("structure", False, verify=verify), ("structure", step), **given)
