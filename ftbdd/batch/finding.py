"""Finds the models of a batch."""

import os
from collections.abc import Iterable

from ftbdd.errors import UsageError
from ftbdd.library.model import files_of
from ftbdd.reports.files import checked_path


def find_models(paths: Iterable[str | os.PathLike[str]], skipped: str) -> list[str]:
    if not (found := files_of(map(checked_path, paths), skipped)):
        raise UsageError("give at least one file or folder")
    return found
