"""The command example."""

import click

from ftbdd.cli.running import destination
from ftbdd.library.examples import example_file, example_titles
from ftbdd.reports.text.columns import aligned


@click.command(short_help="Write out an example model.")
@click.argument("name", required=False)
@click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
def example(name: str | None, output: str | None) -> int:
    """Writes the example NAME. Without a name, it lists them."""
    if name is None:
        text = "\n".join([*aligned(example_titles().items(), "<<", indent=""), ""]).encode()
    else:
        text = example_file(name).read_bytes()
    with destination(None if output == "-" else output, ()) as stream:
        stream.write(text)
    return 0
