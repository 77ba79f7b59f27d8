"""The quotas of Linux control groups. A quota on any group above the process's own binds too.

The files are those of cgroups(7) and of the kernel's manuals for versions 1 and 2.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_SELF = Path("/proc/self")


def memory_quota(process: Path = _SELF) -> float:
    """In bytes. Above memory.high a process is not killed, but it is all but stopped."""
    names = ("memory.max", "memory.high", "memory.limit_in_bytes")
    words = (_words(folder / name) for folder in _folders("memory", process) for name in names)
    return min((int(each[0]) for each in words if each and each[0].isdigit()), default=math.inf)


def cpu_quota(process: Path = _SELF) -> float:
    """In cores. No quota is written as "max" in version 2, and as -1 in version 1."""
    least = math.inf
    for folder in _folders("cpu", process):
        words = _words(folder / "cpu.max") or [
            *_words(folder / "cpu.cfs_quota_us"),
            *_words(folder / "cpu.cfs_period_us"),
        ]
        if len(words) == 2 and all(each.isdigit() and int(each) for each in words):
            least = min(least, int(words[0]) / int(words[1]))
    return least


def _folders(controller: str, process: Path) -> Iterator[Path]:
    """The process's group and all above it, as far as they are mounted."""
    groups = {}
    for line in _text(process / "cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _text(process / "mountinfo").splitlines():
        before, _, after = (part.split(" ") for part in line.partition(" - "))
        kind, options = after[0], after[-1].split(",")
        if kind not in groups or (kind == "cgroup" and controller not in options):
            continue
        root, folder = _unescaped(before[3]), Path(_unescaped(before[4]))
        yield folder
        # A container mounts only a part of the hierarchy, which begins at `root`.
        if groups[kind].is_relative_to(root) and ".." not in groups[kind].parts:
            for name in groups[kind].relative_to(root).parts:
                yield (folder := folder / name)


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape")
    except OSError:
        return ""
