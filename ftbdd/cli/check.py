"""The command check."""

from collections import Counter

import click

from ftbdd.cli import messages, options
from ftbdd.cli.running import loaded
from ftbdd.errors import ModelError
from ftbdd.library.model import definitions_of
from ftbdd.model.definitions import KIND_NAMES, BasicEvent
from ftbdd.reports.words import plural, printable

_TOPS_SHOWN = 10


@click.command(short_help="Every error and warning of a model.")
@options.models
def check(models: tuple[str, ...]) -> int:
    """Lists every error and warning of the model, without analysing it."""
    try:
        definitions = definitions_of(loaded(models))
        if definitions.dynamic_gates:
            from ftbdd.analysis.dynamic_check import check_dynamic_gates

            check_dynamic_gates(definitions)
    except ModelError as error:
        messages.show_problems(error.problems, error.warnings, most=None)
        click.echo(
            f"{plural(len(error.problems), 'error')}, {plural(len(error.warnings), 'warning')}"
        )
        return 2
    messages.show_problems((), definitions.warnings, most=None)
    members = {name for group in definitions.groups.values() for name in group.members}
    events = [each for each in definitions.written_events() if each.name not in members]
    others = definitions.groups, definitions.initiators, definitions.event_trees
    written = [*events, *definitions.written_parameters(), *(e for o in others for e in o.values())]
    kinds = Counter(KIND_NAMES[type(each)] for each in written)
    kinds += Counter({"basic event": len(members), "sequence": len(definitions.sequences)})
    contents = [
        plural(kinds[kind], kind) for kind in (*KIND_NAMES.values(), "sequence") if kinds[kind]
    ]
    click.echo(f"No errors, {plural(len(definitions.warnings), 'warning')}: {', '.join(contents)}")
    if unknown := sum(isinstance(each, BasicEvent) and each.probability is None for each in events):
        click.echo(f"Without a probability: {plural(unknown, 'basic event')}")
    tops = definitions.tops
    more = f" and {len(tops) - _TOPS_SHOWN} more" * (len(tops) > _TOPS_SHOWN)
    click.echo(
        printable(f"Top{'s' * (len(tops) > 1)}: {', '.join(tops[:_TOPS_SHOWN]) or 'none'}{more}")
    )
    return 0
