"""The commands analyse, probability, cutsets, pathsets and importance."""

from typing import Any

import click

from ftbdd.cli import options
from ftbdd.cli.running import run_and_report


@click.command(short_help="Probability, and the leading cut sets and events.")
@options.analysis
@options.cut_set_selection
@options.mean
@options.per_hour
@options.union
@options.simulation
def analyse(**given: Any) -> int:
    """The probability, the number of cut sets by order, and the leading cut sets and events."""
    return run_and_report("analyse", **options.with_limit(given))


@click.command(short_help="The exact probability alone.")
@options.analysis
@options.mean
@options.per_hour
@options.simulation
def probability(**given: Any) -> int:
    """The exact probability of each top. No cut set is computed."""
    return run_and_report("probability", **given)


@click.command(short_help="Count and list the minimal cut sets.")
@options.analysis
@options.cut_set_selection
@options.mean
def cutsets(**given: Any) -> int:
    """Counts the minimal cut sets, and lists the 20 most probable unless told otherwise."""
    return run_and_report("cutsets", **options.with_limit(given))


@click.command(short_help="Count and list the minimal path sets.")
@options.analysis
@options.set_selection
def pathsets(**given: Any) -> int:
    """The least sets of parts whose working keeps the top from occurring: the 20 most probable."""
    return run_and_report("pathsets", **options.with_limit(given))


@click.command(short_help="The importance measures of every event.")
@options.analysis
@options.mean
@options.union
def importance(**given: Any) -> int:
    """Birnbaum, Fussell-Vesely, diagnosis, risk achievement and risk reduction worth."""
    return run_and_report("importance", **given)
