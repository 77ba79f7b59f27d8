"""The command sweep."""

import re
from typing import Any

import click
import numpy as np

from ftbdd.cli import options
from ftbdd.cli.running import run_and_report
from ftbdd.library.requests import MAX_CASES, UNITS, quantity_in

_SPACINGS: dict[str, Any] = {"": np.linspace, "log": np.geomspace}


def _varied(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    varied: dict[str, Any] = {}
    for text in texts:
        name, _, given = text.rpartition("=") if "=" in text else (text, "", None)
        if name.strip() in varied:
            raise click.BadParameter(f"'{name}' is varied twice")
        if given is None:
            values = None
        elif ":" in given:
            values = _range(given, param, ctx)
        elif re.search(r"\d,0\d", given):
            raise click.BadParameter(f"'{given}' has a decimal comma; write a decimal point")
        else:
            values = [options.value_in(each, param, ctx) for each in given.split(",")]
        varied[name.strip()] = values
    return varied


def _range(text: str, param: click.Parameter, ctx: click.Context) -> list[Any]:
    start, stop, count, spacing, *rest = *(each.strip().lower() for each in text.split(":")), "", ""
    is_count = count.isdecimal() and len(count) < 9 and 2 <= int(count) <= MAX_CASES
    if not is_count or spacing not in _SPACINGS or any(rest):
        form = "START:STOP:POINTS or START:STOP:POINTS:log"
        raise click.BadParameter(f"'{text}' is not {form}, with 2 to {MAX_CASES:,} points")
    quantities = [each for each in map(quantity_in, (start, stop)) if each]
    units = [UNITS[unit] for _, unit in quantities]
    if len(units) == 2 and units[0].dimension == units[1].dimension:
        ends = [number * UNITS[unit].in_hours for number, unit in quantities]
    elif units:
        raise click.BadParameter(f"the ends of '{text}' need units of one kind")
    else:
        ends = [options.Number().convert(each, param, ctx) for each in (start, stop)]
    if not np.isfinite(ends).all() or (spacing and min(ends) <= 0):
        raise click.BadParameter(f"the ends of '{text}' must be finite, and above 0 for log")
    values = [float(f"{each:.15g}") for each in _SPACINGS[spacing](*ends, int(count))]
    word = units and {"time": "hours", "rate": "per_hour"}[units[0].dimension]
    return [f"{each!r} {word}" for each in values] if word else values


@click.command(short_help="What if: a table of cases, or a tornado chart.")
@options.analysis
@click.option(
    "--vary",
    metavar="NAME[=VALUES]",
    multiple=True,
    callback=_varied,
    help="An event or parameter, with 0.01,0.05 or START:STOP:POINTS[:log]; repeatable.",
)
@click.option(
    "--factor",
    type=options.Number(),
    metavar="F",
    default=2.0,
    help="A tornado divides and multiplies each value by F. Default: 2.",
)
@options.mean
def sweep(**given: Any) -> int:
    """The probability for every combination of the values, on one compilation.

    Without values, it varies each event and parameter in turn, or those that are named, and ranks
    them in a tornado chart. HTML and PDF have the plots.
    """
    return run_and_report("sweep", **given)
