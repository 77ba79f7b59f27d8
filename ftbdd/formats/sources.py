"""Gets the text of files, within the limits of size."""

import hashlib
import io
import os
from typing import IO

from ftbdd.errors import Place, model_error
from ftbdd.formats.decoding import decode, normalise
from ftbdd.model.definitions import InputFile
from ftbdd.model.draft import Draft

MAX_FILE_BYTES = 256 * 2**20


def text_of_file(file: str, draft: Draft) -> str:
    return text_of_bytes(bytes_of_file(file, draft), file, draft)


def bytes_of_file(file: str, draft: Draft) -> bytes:
    try:
        with open(file, "rb") as stream:
            check_size(os.fstat(stream.fileno()).st_size, file)
            data = read_within_limit(stream, file)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise model_error(f"cannot read the file: {cause.lower()}", Place(file)) from None
    draft.inputs.append(InputFile(file, hashlib.sha256(data).hexdigest()))
    return data


def text_of_bytes(data: bytes, file: str, draft: Draft) -> str:
    return normalise(decode(without_gzip(data, file), file, draft))


def without_gzip(data: bytes, file: str) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        import gzip
        import zlib

        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                data = read_within_limit(stream, file, " when unpacked")  # type: ignore[arg-type]
        except (OSError, EOFError, zlib.error):
            raise model_error("the gzip archive is damaged or cut short", Place(file)) from None
    return data


def read_within_limit(stream: IO[bytes], file: str, when: str = "") -> bytes:
    """A pipe or an archive does not tell its size, so it is checked as it comes."""
    data = bytearray()
    while block := stream.read(2**20):
        data += block
        check_size(len(data), file, when)
    return bytes(data)


def check_size(size: int, file: str, when: str = "") -> None:
    if size > MAX_FILE_BYTES:
        raise model_error(
            f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB{when}",
            Place(file),
            "split the model into several files",
        )
