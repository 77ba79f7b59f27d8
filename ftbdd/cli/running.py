"""What every analysis command does: load, analyse, write, and give the exit status."""

import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, BinaryIO

import click

from ftbdd.budget import return_freed_memory_at_once
from ftbdd.cli import messages
from ftbdd.errors import Problem, UsageError, with_hint
from ftbdd.library.model import Model, input_files, load
from ftbdd.library.requests import STORM, Watch, that_hold
from ftbdd.library.results import Report
from ftbdd.reports.files import refuse_to_overwrite, whole_file
from ftbdd.reports.output import Output, check_format, format_of, leading_count, write_report
from ftbdd.reports.words import count_text


def run_and_report(
    analysis: str,
    *,
    models: Sequence[str],
    tops: Sequence[str],
    format_: str | None,
    output: str | None,
    verbose: bool,
    separate: bool = False,
    **options: Any,
) -> int:
    path = None if output == "-" else output
    format_ = chosen_format(format_, path, analysis)
    if options["memory_limit"]:
        return_freed_memory_at_once()
    # The file is opened first, so that a long analysis is not lost to a misspelt folder.
    with destination(path, models) as stream:
        model = loaded(models, separate)
        if path is not None:
            refuse_to_overwrite(path, input_files(model))
        messages.show_problems(
            (), shown := that_hold(model.warnings, STORM in options["convention"])
        )
        with messages.progress_line() as progress:
            report = model.report(analysis, tops, progress=progress, **options)
        messages.show_problems((), report.model_warnings[len(shown) :])
        _comment(report, format_, verbose, repeat=path is not None or format_ != "text")
        with messages.progress_line(not stream.isatty()) as progress:
            written = Output(stream, report, Watch(progress), is_file=path is not None)
            write_report(report, format_, written)
    for shortfall in written.shortfalls:
        messages.say(f"incomplete: {shortfall}")
    return report.status or 3 * bool(written.shortfalls)


def chosen_format(format_: str | None, path: str | None, command: str) -> str:
    format_ = format_ or (format_of(path) if path else "text")
    if format_ in ("xlsx", "pdf") and path is None and sys.stdout.isatty():
        message = f"a terminal cannot show {format_.upper()}"
        raise UsageError(with_hint(message, f"give -o FILE.{format_}"))
    check_format(format_, command)
    return format_


def loaded(models: Sequence[str], separate: bool = False) -> Model:
    """Reading makes no cycles, and the collector's searches for them take a third of its time.

    The library cannot turn it off: there the process is the caller's.
    """
    gc.disable()
    try:
        model = load(*models, separate=separate)
        if (kept := click.get_current_context().obj) is not None:
            kept.append(model)
            gc.freeze()
        return model
    finally:
        gc.enable()


@contextmanager
def destination(path: str | None, models: Sequence[str]) -> Iterator[BinaryIO]:
    """The output file, written whole or not at all, or else standard output."""
    if path is None:
        try:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise UsageError(f"cannot write the output: {error.strerror}") from None
        return
    refuse_to_overwrite(path, models)
    with whole_file(path) as stream:
        yield stream


def _comment(report: Report, format_: str, verbose: bool, repeat: bool) -> None:
    """`repeat` is set where the user does not see the report itself."""
    warnings = [Problem(warning) for result in report.results for warning in result.warnings]
    messages.show_problems((), warnings, "--format json has them")
    for result in report.results:
        notes = [*result.notes, f"{result.seconds:.3f} s"] if verbose else []
        if result.verification and not result.verification.agrees:
            notes.append(f"error: {result.verification.method} gives another probability")
        if repeat:
            notes += [f"incomplete: {shortfall}" for shortfall in result.shortfalls]
            total = result.cut_sets.count if result.cut_sets else 0
            listed = leading_count(report, result) if format_ == "xlsx" else result.listed
            if report.request.lists_sets and format_ not in ("html", "pdf") and 0 < listed < total:
                assert result.cut_sets
                noun = result.cut_sets.query.noun
                notes.append(
                    f"listing {count_text(listed)} of {count_text(total)} {noun}s; "
                    "for more, use --limit K or --all"
                )
        for note in notes:
            messages.say(f"{report.unique_name(result)}: {note}")
