"""Finds the models in a folder."""

import os
import re
from collections.abc import Iterable, Iterator

from ftbdd.errors import UsageError, with_hint

_EXTENSIONS = ("ft", "xml", "opsa", "dft")
_MODEL = re.compile(rf"(?i)[^.].*\.({'|'.join(_EXTENSIONS)})(\.gz)?", re.DOTALL)


def files_of(paths: Iterable[str], skipped: str | None = None) -> list[str]:
    """Each file once, since the shell's patterns often overlap. The folder `skipped` is left out.

    A path that is no folder counts as a model, to get its own error.
    """
    found: dict[str, str] = {}
    for path in paths:
        visited = {os.path.realpath(skipped)} if skipped else set()
        files = list(_under(path, visited)) if os.path.isdir(path) else [path]
        if not files:
            listed = ", ".join(f".{each}" for each in _EXTENSIONS)
            hint = f"a model's name ends in {listed}; name any other file itself"
            raise UsageError(with_hint(f"there is no model in the folder {path}", hint))
        for file in files:
            found.setdefault(file if "\0" in file else os.path.realpath(file), file)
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
