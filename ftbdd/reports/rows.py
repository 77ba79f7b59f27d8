"""Streams a result's cut sets through a row template."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence

from ftbdd.analysis.cut_sets.listing import member_names
from ftbdd.analysis.results import Result
from ftbdd.errors import UsageError, with_hint
from ftbdd.reports._rows import Field, RowFormat
from ftbdd.reports.output import Output
from ftbdd.reports.words import count_text

__all__ = ["Field", "cut_set_rows"]

_ALWAYS_FITS = 10**6


def cut_set_rows(
    result: Result,
    output: Output,
    template: Sequence[str | Field | tuple[Field, int]],
    quote: Callable[[str], str],
    separator: str,
    quote_initiator: Callable[[str], str] = str,
) -> Iterator[bytes]:
    """`quote` gives an event's name as it stands in a row, with `separator` between two."""
    assert result.cut_sets is not None
    if not result.listed:
        return
    parts = [
        _encoded(part) if isinstance(part, str) else (part, 0) if isinstance(part, Field) else part
        for part in template
    ]
    first = result.cut_sets.initiator_count
    names = (
        _encoded((quote_initiator if position < first else quote)(name))
        for position, name in enumerate(member_names(result.cut_sets))
    )
    layout = RowFormat(parts, names, _encoded(separator))
    for rank, block, probabilities in output.blocks(result):
        rows = layout.rows(rank, *block, probabilities)
        if rank == 1 and output.is_file and result.listed > _ALWAYS_FITS:
            _require_room(output, result.listed, len(rows) // (len(block.starts) - 1))
        yield rows


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _require_room(output: Output, count: int, row_size: int) -> None:
    path = output.stream.name
    if (
        isinstance(path, str)
        and os.path.isfile(path)
        and count * row_size > shutil.disk_usage(path).free
    ):
        message = f"{count_text(count)} sets would not fit on the disk"
        raise UsageError(with_hint(message, "use --limit, --max-order or --cutoff"))
