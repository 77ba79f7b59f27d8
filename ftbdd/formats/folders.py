"""Finds the models in a folder."""

import os
import re
from collections.abc import Iterable, Iterator

from ftbdd.errors import ModelError, UsageError, with_hint
from ftbdd.formats.archives import members
from ftbdd.formats.sources import bytes_of_file, text_of_bytes
from ftbdd.model.draft import Draft

_EXTENSIONS = ("ft", "xml", "opsa", "dft", "ftp", "jsinp")
_MODEL = re.compile(rf"(?i)[^.].*\.({'|'.join(_EXTENSIONS)})(\.gz)?", re.DOTALL)
_PERHAPS = re.compile(r"(?i)[^.~].*\.(csv|tsv|xlsx|zip)", re.DOTALL)
_EXPORT_PARTS = (
    *("FTL", "BEI", "SQL", "SQA", "ETA", "FTA", "BEC", "BER", "FAY", "FTY", "ETY", "SQY"),
    *("BED", "FTD", "GTD", "ETD", "ESD", "SQD", "ETL"),
)
"""The extensions of the files of a MAR-D export that matter."""


def export_part(file: str) -> str | None:
    extension = os.path.splitext(file)[1][1:].upper()
    return extension if extension in _EXPORT_PARTS else None


def export_files(folder: str) -> list[str]:
    """Those of a MAR-D export, if the folder is one."""
    try:
        names = sorted(name for name in os.listdir(folder) if export_part(name) and name[0] != ".")
    except OSError:
        return [folder]  # Reading it gives the error.
    is_export = {"FTL", "BEI"} <= set(map(export_part, names))
    return [os.path.join(folder, name) for name in names] if is_export else []


def _is_model(file: str, needs_logic: bool) -> bool:
    """Tables and archives count by their content, since a folder may hold any others."""
    if not _PERHAPS.fullmatch(name := os.path.basename(file)):
        return bool(_MODEL.fullmatch(name))
    from ftbdd.formats.tables.sheets import tables_of_text, tables_of_workbook

    try:
        data = bytes_of_file(file, scratch := Draft())
        if name.lower().endswith(".zip"):
            return bool(members(data, file, lambda each: export_part(each) == "FTL"))
        if name.lower().endswith(".xlsx"):
            tables = tables_of_workbook(data, file)
        else:
            tables = tables_of_text(text := text_of_bytes(data, file, scratch), file, text[:20_000])
    except ModelError:
        return False
    return any("inputs" in each.columns or not needs_logic for each in tables)


def files_of(paths: Iterable[str], skipped: str | None = None) -> list[str]:
    """Each file once, since the shell's patterns often overlap. A MAR-D folder is one file.

    `skipped` is the output folder of a batch, in which a table without gates is no model.
    A path that is no folder counts as a model, to get its own error.
    """
    found: dict[str, str] = {}
    for path in paths:
        visited = {os.path.realpath(skipped)} if skipped else set()
        files = list(_under(path, visited, bool(skipped))) if os.path.isdir(path) else [path]
        if not files:
            listed = ", ".join(f".{each}" for each in _EXTENSIONS)
            hint = f"a model's name ends in {listed}; name any other file itself"
            raise UsageError(with_hint(f"there is no model in the folder {path}", hint))
        for file in files:
            found.setdefault(file if "\0" in file else os.path.realpath(file), file)
    return list(found.values())


def _under(folder: str, visited: set[str], needs_logic: bool) -> Iterator[str]:
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append, followlinks=True):
        real = os.path.realpath(parent)
        if real in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        files = (os.path.join(parent, name) for name in sorted(names))
        yield from (file for file in files if _is_model(file, needs_logic))
        yield from [parent] if any(map(export_part, names)) and export_files(parent) else ()
    yield from (error.filename for error in unreadable)
