"""One model of a batch: its analysis and its reports."""

import io
import json
import os
import traceback
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ftbdd.batch.plan import Plan
from ftbdd.budget import Memory, core_count
from ftbdd.errors import Error, LimitError
from ftbdd.library.model import Model, load
from ftbdd.library.requests import Watch
from ftbdd.library.results import Report
from ftbdd.reports.files import whole_file
from ftbdd.reports.output import Output, write_report
from ftbdd.reports.saving import json_text
from ftbdd.reports.words import read_integer
from ftbdd.version import VERSION

SETS_IN_SUMMARY = 100
_STATUSES = {0: "ok", 1: "error", 2: "error", 3: "incomplete"}


class Job(NamedTuple):
    """`reports` has the path of each format. A job that brings its `model` touches no disk.

    `sharers` is the number of jobs that share the machine's memory, or None for one a core.
    """

    file: str
    plan: Plan
    reports: Mapping[str, str]
    sharers: int | None = None
    model: Model | None = None


class Done(NamedTuple):
    """The model's entry in the summary, and by path the reports that are still to be saved."""

    entry: dict[str, Any]
    unsaved: Mapping[str, bytes] = {}


def failure(file: str, status: int, message: str) -> Done:
    return Done({"file": file, "status": "error", "exit_status": status, "error": message})


def failure_from(file: str, error: BaseException) -> Done:
    if isinstance(error, MemoryError):
        return failure(file, 3, "the system has no more memory")
    if isinstance(error, Error):
        return failure(file, 3 if isinstance(error, LimitError) else 2, str(error))
    return failure(file, 1, "internal error: " + "".join(traceback.format_exception(error)))


def perform(job: Job, watch: Watch) -> Done:
    if job.plan.version != VERSION:
        return failure(job.file, 1, f"the worker has ftbdd {VERSION}, not {job.plan.version}")
    try:
        return _perform(job, watch)
    except Exception as error:
        return failure_from(job.file, error)


def _perform(job: Job, watch: Watch) -> Done:
    plan = job.plan
    share = plan.memory_limit or Memory(None).limit // (job.sharers or core_count())
    report = (job.model or load(job.file)).report(
        plan.analysis,
        plan.tops,
        time=plan.time,
        values=plan.values,
        method=plan.method,
        time_limit=plan.time_limit,
        memory_limit=share,
        progress=watch.progress,
        mean=plan.mean,
        **plan.options,
    )
    # The reports state the limit as it was given, not this moment's share of this machine.
    settings = report.settings
    report = replace(report, settings=replace(settings, memory_limit=plan.memory_limit))
    unsaved, shortfalls = {}, []
    for format_, path in job.reports.items():
        with io.BytesIO() if job.model else whole_file(path) as stream:
            output = Output(stream, replace(report, settings=settings), watch, is_file=True)
            write_report(report, format_, output)
            shortfalls += [f"{os.path.basename(path)}: {each}" for each in output.shortfalls]
            if isinstance(stream, io.BytesIO):
                unsaved[path] = stream.getvalue()
    return Done(_entry(job.file, report, shortfalls), unsaved)


def _entry(file: str, report: Report, shortfalls: list[str]) -> dict[str, Any]:
    status = report.status or 3 * bool(shortfalls)
    brief = tuple(
        replace(each, listed=min(each.listed, SETS_IN_SUMMARY)) for each in report.results
    )
    shaped = json.loads(json_text(replace(report, results=brief)), parse_int=read_integer)
    del shaped["format_version"], shaped["ftbdd"]
    entry = {"file": file, "status": _STATUSES[status], "exit_status": status}
    if status == 1:
        entry["error"] = "the verification gives another probability"
    return entry | {"shortfalls": shortfalls} | shaped  # type: ignore[no-any-return]
