"""Writes a report or a drawing for a caller in Python."""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO, cast

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.naming import chosen_tops
from ftbdd.analysis.overrides import sort_overrides
from ftbdd.analysis.results import Report
from ftbdd.analysis.sequences import start_of
from ftbdd.analysis.settings import Settings, Watch
from ftbdd.analysis.unused_overrides import unused_overrides
from ftbdd.errors import Problem
from ftbdd.reports.files import checked_path, refuse_to_overwrite, whole_file
from ftbdd.reports.output import Output, Written, check_format, format_of, write_report


def save(report: Written, path: str | os.PathLike[str], format_: str | None) -> list[str]:
    path = checked_path(path)
    format_ = format_ or format_of(path)
    check_format(format_, "analyse" if isinstance(report, Report) else "compare")
    inputs = report.inputs if isinstance(report, Report) else report.old_inputs + report.new_inputs
    refuse_to_overwrite(path, [each.file for each in inputs])
    with whole_file(path) as stream:
        output = Output(stream, report, Watch(), is_file=True)
        write_report(report, format_, output)
    return output.shortfalls


def json_text(report: Written) -> str:
    stream = io.BytesIO()
    write_report(report, "json", Output(stream, report, Watch(), is_file=False))
    return stream.getvalue().decode()


@contextmanager
def opened(
    target: str | os.PathLike[str] | BinaryIO, inputs: Sequence[str]
) -> Iterator[tuple[BinaryIO, str]]:
    """A stream as it is, or a file that is written whole, with its path."""
    if isinstance(target, io.RawIOBase | io.BufferedIOBase):
        yield cast("BinaryIO", target), ""
        return
    refuse_to_overwrite(path := checked_path(target), inputs)
    with whole_file(path) as stream:
        yield stream, path


def save_drawing(
    model: CompiledModel,
    tops: Sequence[str],
    settings: Settings,
    target: str | os.PathLike[str] | BinaryIO,
    format_: str | None,
    watch: Watch,
) -> list[Problem]:
    """Returns the warnings."""
    from ftbdd.reports.drawing.event_trees import starts_named, starts_of
    from ftbdd.reports.drawing.output import drawing, drawing_format

    definitions = model.definitions
    taken = {*definitions.events, *definitions.end_states}
    taken.update(each.sequence for each in definitions.sequences.values())
    # An initiator's or an event tree's name stands for that tree alone.
    own = {
        top: starts_named(definitions, top)
        for top in tops
        if isinstance(top, str) and top not in taken
    }
    others = [top for top in tops if not (isinstance(top, str) and own.get(top))]
    names = chosen_tops(definitions, others) if others or not tops else []
    starts = [*(each for some in own.values() for each in some), *starts_of(definitions, names)]
    starts = list(dict.fromkeys(starts))
    with opened(target, [each.file for each in definitions.inputs]) as (stream, path):
        format_ = format_ or drawing_format(path)
        stream.writelines(drawing(model, names, starts, settings, format_, watch))
    names += [key for key in definitions.sequences if start_of(definitions, key) in starts]
    overrides = sort_overrides(definitions, settings.values)
    return unused_overrides(definitions, names, overrides, settings.as_storm)
