"""Reads files and texts into a draft, each with the reader of its format."""

import hashlib
import os
import re
from collections.abc import Iterable

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.formats.decoding import decode, normalise
from ftbdd.model.definitions import InputFile
from ftbdd.model.draft import Draft

MAX_FILE_BYTES = 256 * 2**20

_OTHER_KINDS = (
    (r'\s*[{\[]\s*["{]', "JSON, perhaps a result"),
    (r"(?mi)^toplevel[ \t]+[^=\n]{1,200};", "a Galileo file, which is not supported"),
    (r"\s*\[[\w. -]+\][ \t]*\n", "a settings file"),
    (r'[\w" ]+(?:[,;\t][\w" ]+)+\n', "a table (CSV), perhaps a result"),
)


def read_files(paths: Iterable[str | os.PathLike[str]]) -> Draft:
    draft = Draft()
    for file in (os.fspath(path) for path in paths):
        try:
            data = _read_bytes(file)
            draft.inputs.append(InputFile(file, hashlib.sha256(data).hexdigest()))
            _read(decode(data, file, draft), file, draft)
        except ModelError as error:
            draft.errors += error.problems
            draft.incomplete = True
    return draft


def read_text(text: str | bytes) -> Draft:
    draft, name = Draft(), "<text>"
    _check_size(len(text), name)
    _read(decode(text, name, draft) if isinstance(text, bytes) else text, name, draft)
    return draft


def _read_bytes(file: str) -> bytes:
    try:
        with open(file, "rb") as stream:
            _check_size(os.fstat(stream.fileno()).st_size, file)
            # A pipe has no size, so it is checked as it comes.
            data = bytearray()
            while block := stream.read(2**20):
                data += block
                _check_size(len(data), file)
            return bytes(data)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise model_error(f"cannot read the file: {cause.lower()}", Place(file)) from None


def _check_size(size: int, file: str) -> None:
    if size > MAX_FILE_BYTES:
        raise model_error(
            f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB",
            Place(file),
            "split the model into several files",
        )


def _read(text: str, file: str, draft: Draft) -> None:
    text = normalise(text)
    if re.match(r"\s*<", text):
        from ftbdd.formats.openpsa import read_openpsa

        read_openpsa(text, file, draft)
        return
    for pattern, kind in _OTHER_KINDS:
        find = re.search if pattern.startswith("(?m") else re.match
        if find(pattern, text[:4000]) and not re.match(r"(?i)top\s|mission_time\s", text):
            raise model_error(
                f"this is not a model that ftbdd reads: it seems to be {kind}",
                Place(file),
                "give Open-PSA XML or a .ft file",
            )
    from ftbdd.formats.native import read_native

    read_native(text, file, draft)
