"""Writes a report or a drawing for a caller in Python."""

import io
import os
from collections.abc import Sequence

from ftbdd.analysis.results import Report
from ftbdd.analysis.settings import Settings, Watch
from ftbdd.model.definitions import Definitions
from ftbdd.reports.files import checked_path, refuse_to_overwrite, whole_file
from ftbdd.reports.output import Output, check_format, format_of, write_report


def save(report: Report, path: str | os.PathLike[str], format_: str | None) -> list[str]:
    path = checked_path(path)
    format_ = format_ or format_of(path)
    check_format(format_)
    refuse_to_overwrite(path, [each.file for each in report.inputs])
    with whole_file(path) as stream:
        output = Output(stream, report, Watch(), is_file=True)
        write_report(report, format_, output)
    return output.shortfalls


def json_text(report: Report) -> str:
    stream = io.BytesIO()
    write_report(report, "json", Output(stream, report, Watch(), is_file=False))
    return stream.getvalue().decode()


def save_drawing(
    definitions: Definitions, tops: Sequence[str], settings: Settings, path: str | os.PathLike[str]
) -> None:
    from ftbdd.reports.drawing.output import drawing, drawing_format

    path = checked_path(path)
    format_ = drawing_format(path)
    refuse_to_overwrite(path, [each.file for each in definitions.inputs])
    with whole_file(path) as stream:
        stream.writelines(drawing(definitions, tops, settings, format_, Watch()))
