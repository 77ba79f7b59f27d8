"""A batch's output folder, which also records what is finished, so that a batch can resume."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from ftbdd.batch.job import Done
from ftbdd.batch.plan import Plan
from ftbdd.batch.summary import SUMMARIES
from ftbdd.errors import UsageError
from ftbdd.reports.as_json import json_bytes
from ftbdd.reports.files import checked_path, whole_file
from ftbdd.reports.output import FORMATS
from ftbdd.reports.words import read_integer

REPORTS = "reports"
_DRAFT = re.compile(r"\..+\.[0-9a-f]{8}\.part")


class Folder:
    """A model's record is written after its reports, and holds their hashes and its inputs'."""

    def __init__(self, path: str | os.PathLike[str], plan: Plan) -> None:
        if path == "-":
            raise UsageError("a batch writes a folder, and cannot write to standard output")
        self.path = Path(checked_path(path))
        self._plan = plan
        self._fingerprint = plan.fingerprint
        self._records = self.path / ".finished"

    def prepare(self) -> None:
        """Removes the last summary, which must not outlive the reports that it sums up."""
        try:
            for folder in (self.path, self.path / REPORTS, self._records):
                folder.mkdir(parents=True, exist_ok=True)
                for each in folder.iterdir():
                    if _DRAFT.fullmatch(each.name):
                        each.unlink()
            for name in SUMMARIES:
                (self.path / name).unlink(missing_ok=True)
        except OSError as error:
            cause = "it is a file" if self.path.is_file() else str(error.strerror).lower()
            raise UsageError(f"cannot write to the folder {self.path}: {cause}") from None

    def reports(self, file: str) -> dict[str, str]:
        """The path of the model's report in each format."""
        return {each: str(self.path / _report(file, each)) for each in self._plan.formats}

    def finished(self, file: str) -> dict[str, Any] | None:
        """The model's entry, if nothing that it came from or points to has changed."""
        try:
            record = json.loads(self._record(file).read_bytes(), parse_int=read_integer)
            entry: dict[str, Any] = record["entry"]
            hashes = [(each["file"], each["sha256"]) for each in entry["inputs"]]
            hashes += [(self.path / name, record["hashes"][name]) for name in entry["reports"]]
            same = record["plan"] == self._fingerprint and entry["file"] == file
            return entry if same and all(_hash(path) == each for path, each in hashes) else None
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def forget(self, file: str) -> None:
        """Removes the model's record and reports, which are out of date."""
        for path in (self._record(file), *(self.path / _report(file, each) for each in FORMATS)):
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                raise UsageError(f"cannot replace {path}: {str(error.strerror).lower()}") from None

    def keep(self, done: Done) -> dict[str, Any]:
        """Saves what a job gave. An error gets no record, so the next run tries again."""
        file = done.entry["file"]
        if "results" not in done.entry:
            self.forget(file)
            return done.entry
        for path in self.reports(file).values():
            if path in done.unsaved:
                with whole_file(path) as stream:
                    stream.write(done.unsaved[path])
        names = [_report(file, each) for each in self._plan.formats]
        entry = {"file": file, "status": done.entry["status"], "reports": names} | done.entry
        # The default share of memory grows with fewer jobs or a freer machine.
        if self._plan.memory_limit is None and _lacked_memory(entry):
            return entry
        hashes = {name: _hash(self.path / name) for name in names}
        with whole_file(self._record(file)) as stream:
            stream.write(json_bytes({"plan": self._fingerprint, "hashes": hashes, "entry": entry}))
        return entry

    def _record(self, file: str) -> Path:
        return self._records / f"{_stem(file)}.json"


def _lacked_memory(entry: dict[str, Any]) -> bool:
    return any(
        "memory" in text for each in (entry, *entry["results"]) for text in each["shortfalls"]
    )


def _report(file: str, format_: str) -> str:
    return f"{REPORTS}/{_stem(file)}{FORMATS[format_][0]}"


def _stem(file: str) -> str:
    """The hash keeps equal names apart, whatever else is in the batch and on any file system."""
    name = re.sub(r"[^\w.-]", "_", Path(file).name.removesuffix(".gz").rsplit(".", 1)[0])
    return f"{name[:50]}-{hashlib.sha256(os.fsencode(os.path.normpath(file))).hexdigest()[:12]}"


def _hash(path: str | Path) -> str | None:
    if not os.path.isfile(path):
        return None
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
