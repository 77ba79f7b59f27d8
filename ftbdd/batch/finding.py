"""Finds the models of a batch."""

import os
import re
from collections.abc import Iterable, Iterator

from ftbdd.errors import UsageError, with_hint
from ftbdd.reports.files import checked_path

_MODEL = re.compile(r"(?i)[^.].*\.(ft|xml|opsa|dft)(\.gz)?", re.DOTALL)


def find_models(paths: Iterable[str | os.PathLike[str]], skipped: str) -> list[str]:
    """Each file once. A path that is no folder counts as a model, to get its own error row."""
    found: dict[str, str] = {}
    for path in map(checked_path, paths):
        files = list(_under(path, {os.path.realpath(skipped)})) if os.path.isdir(path) else [path]
        if not files:
            hint = "a model's name ends in .ft, .xml, .opsa or .dft; name any other file itself"
            raise UsageError(with_hint(f"there is no model in the folder {path}", hint))
        for file in files:
            found.setdefault(os.path.realpath(file), file)
    if not found:
        raise UsageError("give at least one file or folder")
    return list(found.values())


def _under(folder: str, visited: set[str]) -> Iterator[str]:
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append, followlinks=True):
        real = os.path.realpath(parent)
        if real in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (os.path.join(parent, name) for name in sorted(names) if _MODEL.fullmatch(name))
    yield from (error.filename for error in unreadable)
