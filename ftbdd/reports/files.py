"""Writes a file whole or not at all."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ftbdd.errors import UsageError

_MOST_LINKS = 40


def checked_path(path: object) -> str:
    """An empty path, as from a variable that was not set, would mean the working folder."""
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str) or not text or "\0" in text:
        raise UsageError(f"{repr(path)[:80]} is no path")
    return text


def refuse_to_overwrite(path: str | os.PathLike[str], models: Iterable[str]) -> None:
    for model in models:
        if os.path.isfile(path) and os.path.isfile(model) and os.path.samefile(path, model):
            raise UsageError(f"the output would overwrite the model {model}")


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` only if the block ends without error."""
    path = checked_path(path)
    try:
        if (descriptor := _descriptor(path)) is not None:
            # Opened anew, a file behind it would lose what it holds and the shell's `>>`.
            with open(os.dup(descriptor), "wb") as stream:
                yield stream
        elif os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # A pipe or a device cannot be replaced.
                yield stream
        else:
            with _replacement(Path(os.path.realpath(path))) as replacement:
                yield replacement
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise UsageError(f"cannot write {path}: {cause}") from None


def _descriptor(path: str) -> int | None:
    """The number of one of this process's open files, if the path is a name for that."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


@contextmanager
def _replacement(target: Path) -> Iterator[BinaryIO]:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("the file is read-only")
    # 50 characters take at most 200 of the 255 bytes that a name may have.
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield stream
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
