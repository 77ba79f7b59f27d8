"""Reads the members of zip and tar archives in memory, within the limit on a file's size."""

import io
from collections.abc import Callable, Iterator

from ftbdd.errors import Place, model_error
from ftbdd.formats.sources import check_size, read_within_limit

MAX_MEMBERS = 10_000
_ZIP, _XZ = b"PK\x03\x04", b"\xfd7zXZ"


def is_archive(data: bytes) -> bool:
    return data.startswith((_ZIP, _XZ)) or data[257:262] == b"ustar"


def members(data: bytes, file: str, is_wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """Those that are wanted, by their paths. The limit holds for all members together."""
    import lzma
    import tarfile
    import zipfile
    import zlib

    try:
        found = _of_zip(data, file, is_wanted) if data.startswith(_ZIP) else _of_tar(data, file)
        return {name: content for name, content in found if is_wanted(name)}
    except (
        zipfile.BadZipFile,
        tarfile.TarError,
        lzma.LZMAError,
        zlib.error,
        EOFError,
        OSError,
        ValueError,
    ):
        if data.startswith(_XZ):
            return {}  # It is no tar archive, which the caller says in its own words.
        raise model_error("the archive is damaged or cut short", Place(file)) from None
    except RuntimeError:
        message = "the archive is encrypted, or packed in a way that is not supported"
        raise model_error(message, Place(file), "unpack it first") from None


def _check_count(count: int, file: str) -> None:
    if count > MAX_MEMBERS:
        raise model_error(
            f"the archive has more than the limit of {MAX_MEMBERS:,} files", Place(file)
        )


def _of_zip(
    data: bytes, file: str, is_wanted: Callable[[str], bool]
) -> Iterator[tuple[str, bytes]]:
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = archive.infolist()
        _check_count(len(entries), file)
        # A member is never read past the size that it declares.
        check_size(sum(each.file_size for each in entries), file, " when unpacked")
        for each in entries:
            if is_wanted(each.filename):
                with archive.open(each) as stream:
                    yield each.filename, read_within_limit(stream, file)


def _of_tar(data: bytes, file: str) -> Iterator[tuple[str, bytes]]:
    import lzma
    import tarfile

    if data.startswith(_XZ):
        with lzma.open(io.BytesIO(data)) as packed:
            data = read_within_limit(packed, file, " when unpacked")
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for count, each in enumerate(archive, 1):
            _check_count(count, file)
            if each.isreg() and not each.issparse() and (stream := archive.extractfile(each)):
                yield each.name, stream.read()
