"""The example models. A wheel holds a copy of them, and a checkout has them in its manual."""

import re
from pathlib import Path

from ftbdd.errors import UsageError, suggestion, with_hint


def example_files() -> dict[str, Path]:
    package = Path(__file__).parent.parent
    folder = package / "examples"
    folder = folder if folder.is_dir() else package.parent / "formats" / "examples"
    return {path.stem: path for path in sorted(folder.iterdir()) if path.suffix}


def example_file(name: str) -> Path:
    files = example_files()
    known = files | {path.name: path for path in files.values()}
    if name not in known:
        hint = suggestion(str(name), files) or f"choose from {', '.join(files)}"
        raise UsageError(with_hint(f"there is no example '{name}'", hint))
    return known[name]


def example(name: str) -> str:
    """The text of an example model, for `loads`.

    >>> "no_cooling" in example("cooling")
    True
    """
    return example_file(name).read_text("utf-8")


def example_titles() -> dict[str, str]:
    """The first sentence of each one's opening comment."""
    titles = {}
    for name in example_files():
        comment = " ".join(re.findall(r"(?m)^(?:#|\*\*) +(.*)", example(name)[:400]))
        titles[name] = re.split(r"[.:](?: |$)", comment)[0]
    return titles
