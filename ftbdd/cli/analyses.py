"""The commands analyse, probability, cutsets, pathsets and importance."""

from dataclasses import replace
from typing import Any

import click

from ftbdd.analysis.settings import CutSetQuery, DefaultLimit, Request
from ftbdd.cli import options
from ftbdd.cli.running import run_and_report


@click.command(short_help="Probability, and the leading cut sets and events.")
@options.analysis
@options.cut_set_selection
def analyse(verify: bool, **given: Any) -> int:
    """The probability, the number of cut sets by order, and the leading cut sets and events."""
    query, limit = take_selection(given, default_limit=10)
    return run_and_report(Request("analyse", True, query, limit, True, verify), **given)


@click.command(short_help="The exact probability alone.")
@options.analysis
def probability(verify: bool, **given: Any) -> int:
    """The exact probability of each top. No cut set is computed."""
    return run_and_report(Request("probability", verify=verify), **given)


@click.command(short_help="Count and list the minimal cut sets.")
@options.analysis
@options.cut_set_selection
def cutsets(verify: bool, **given: Any) -> int:
    """Counts the minimal cut sets, and lists the 20 most probable unless told otherwise."""
    query, limit = take_selection(given, default_limit=20)
    return run_and_report(Request("cutsets", False, query, limit, verify=verify), **given)


@click.command(short_help="Count and list the minimal path sets.")
@options.analysis
@options.set_selection
def pathsets(verify: bool, **given: Any) -> int:
    """The least sets of parts whose working keeps the top from occurring: the 20 most probable."""
    query, limit = take_selection(given, default_limit=20)
    query = replace(query, path_sets=True)
    return run_and_report(Request("pathsets", False, query, limit, verify=verify), **given)


@click.command(short_help="The importance measures of every event.")
@options.analysis
def importance(verify: bool, **given: Any) -> int:
    """Birnbaum, Fussell-Vesely, diagnosis, risk achievement and risk reduction worth."""
    return run_and_report(Request("importance", importance=True, verify=verify), **given)


def take_selection(given: dict[str, Any], default_limit: int) -> tuple[CutSetQuery, int | None]:
    """Takes the cut-set options out of `given`: which sets count, and how many to list."""
    limit, list_all, count_only = (given.pop(key) for key in ("limit", "list_all", "count_only"))
    if (limit is not None) + list_all + count_only > 1:
        raise click.UsageError("give only one of --limit, --all and --count")
    query = CutSetQuery(
        given.pop("max_order"), given.pop("cutoff"), given.pop("prime_implicants", False)
    )
    if limit is None:
        limit = None if list_all else 0 if count_only else DefaultLimit(default_limit)
    return query, limit
