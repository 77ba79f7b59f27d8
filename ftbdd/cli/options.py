"""The options that commands share."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

import click

from ftbdd.budget import DEFAULT_TIME_LIMIT
from ftbdd.library.requests import (
    CONVENTIONS,
    METHODS,
    SAMPLING_METHODS,
    STORM,
    Runs,
    Sampling,
    hours_in,
    quantity_in,
)
from ftbdd.reports.output import FORMATS

F = TypeVar("F", bound=Callable[..., Any])


class Number(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: Any) -> float:
        try:
            return float(value)
        except ValueError:
            comma = re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", value)
            hint = "; write a decimal point, not a comma" if comma else ""
            self.fail(f"'{value}' is not a number{hint}", param, ctx)


class Hours(Number):
    """Hours, or a time with its unit."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: Any) -> float:
        return super().convert(hours_in(value), param, ctx)


def value_in(text: str, param: click.Parameter, ctx: click.Context) -> float | bool | str:
    """A number with a unit stays a text, which the model converts."""
    truth = {"true": True, "false": False}.get(text.strip().lower())
    if truth is not None:
        return truth
    return text.strip() if quantity_in(text) else Number().convert(text, param, ctx)


def _size(ctx: click.Context, param: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    found = re.fullmatch(r"(?i)\s*(\d{1,20}(?:\.\d*)?|\.\d+)\s*(?:([kmgt])i?)?b?\s*", text)
    if not found:
        raise click.BadParameter(f"'{text}' is not a size; write 500M or 2G")
    return int(float(found[1]) * 1024 ** " kmgt".index((found[2] or " ").lower()))


def _values(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for text in texts:
        name, _, given = (part.strip() for part in text.rpartition("="))
        if not name:
            raise click.BadParameter(f"'{text}' is not NAME=VALUE")
        value = value_in(given, param, ctx)
        if name in values and values[name] != value:
            raise click.BadParameter(f"'{name}' is set twice, to different values")
        values[name] = value
    return values


def _together(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def apply(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


models = click.argument("models", metavar="MODEL...", nargs=-1, required=True)

model_settings = _together(
    click.option(
        "--top",
        "tops",
        metavar="NAME",
        multiple=True,
        help="A gate, event or sequence, or a pattern; repeatable. Default: the model's tops.",
    ),
    click.option(
        "--time",
        type=Hours(),
        metavar="HOURS",
        help="Mission time, in hours or as 30d, 6mo, 10y. Default: the model's, or 8760.",
    ),
    click.option(
        "--set",
        "values",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_values,
        help="Replace a probability, house event, parameter or frequency; repeatable. "
        "NAME may hold * and ?.",
    ),
)

time_limit = click.option(
    "--time-limit",
    type=Number(),
    metavar="SECONDS",
    default=DEFAULT_TIME_LIMIT,
    help=f"For each top. Default: {DEFAULT_TIME_LIMIT:g}.",
)

convention = click.option(
    "--convention",
    type=click.Choice((*CONVENTIONS, STORM), case_sensitive=False),
    multiple=True,
    help="delete-term: with cut sets, also give the figure of SAPHIRE and FTREX; --cutoff is then "
    "on the frequency. storm: read spares as Storm does.",
)

engine_settings = _together(
    convention,
    click.option(
        "--method",
        type=click.Choice(METHODS, case_sensitive=False),
        default="auto",
        help="The engine; simulate estimates dynamic parts. Default: auto.",
    ),
    click.option("--verify", is_flag=True, help="Compute the probability again by another engine."),
    time_limit,
    click.option(
        "--memory-limit",
        metavar="SIZE",
        callback=_size,
        help="Such as 500M or 2G. Default: half of the available memory.",
    ),
)

written = _together(
    click.option(
        "--format",
        "format_",
        type=click.Choice(list(FORMATS), case_sensitive=False),
        help="Default: by the output's extension, or text.",
    ),
    click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output."),
)

destination = _together(
    written,
    click.option("-v", "--verbose", is_flag=True, help="Say why each method was chosen."),
)

fail_above = click.option(
    "--fail-above",
    type=Number(),
    metavar="P",
    help="Exit with status 4 if a top's probability, or frequency, is above P.",
)

analysis = _together(models, model_settings, engine_settings, fail_above, destination)

mean = click.option("--mean", is_flag=True, help="Give means over the mission, such as PFDavg.")
per_hour = click.option(
    "--per-hour", is_flag=True, help="Also give the probability per hour of the mission."
)
union = click.option(
    "--union", is_flag=True, help="Also give the Fussell-Vesely of the union of cut sets."
)

set_selection = _together(
    click.option(
        "--max-order", type=click.IntRange(0), metavar="N", help="Only sets of at most N events."
    ),
    click.option(
        "--cutoff", type=Number(), metavar="P", help="Only sets of probability P or more."
    ),
    click.option("--limit", type=click.IntRange(0), metavar="K", help="List the K most probable."),
    click.option("--all", "list_all", is_flag=True, help="List them all."),
    click.option("--count", "count_only", is_flag=True, help="Count them, and list none."),
)

cut_set_selection = _together(
    set_selection,
    click.option(
        "--prime-implicants",
        is_flag=True,
        help="Also name the events that must not occur, as ~name.",
    ),
)

simulation = _together(
    click.option(
        "--runs",
        type=int,
        metavar="N",
        default=Runs.runs,
        help=f"Of a simulation. Default: {Runs.runs:,}.",
    ),
    click.option("--seed", type=int, metavar="S", default=Runs.seed, help="Default: 0."),
)

sampling = _together(
    click.option("--seed", type=int, metavar="S", default=Sampling.seed, help="Default: 0."),
    click.option(
        "--sampling",
        type=click.Choice(SAMPLING_METHODS, case_sensitive=False),
        default=Sampling.method,
        help="A Latin hypercube (the default), or independent samples.",
    ),
)


def with_limit(given: dict[str, Any]) -> dict[str, Any]:
    """The options with --limit, --all and --count as the library takes them: `limit`, or none."""
    limit, list_all, count_only = (given.pop(key) for key in ("limit", "list_all", "count_only"))
    if (limit is not None) + list_all + count_only > 1:
        raise click.UsageError("give only one of --limit, --all and --count")
    if limit is None and not (list_all or count_only):
        return given
    return given | {"limit": 0 if count_only else limit}
