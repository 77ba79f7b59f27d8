"""Builds HTML, SVG and XML. Whatever is not `Markup` is escaped, so users' text stays text."""

import re
from collections.abc import Iterable
from typing import TypeAlias

from ftbdd.reports.words import printable

_NOT_PLAIN = re.compile(r"""[^ -~]|[&<>"']""")
_NO_CHARACTER = re.compile("[\ud800-\udfff\ufffe\uffff]")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;"})


class Markup(str):
    __slots__ = ()


Content: TypeAlias = str | Iterable["Content"] | None


def legible(text: str) -> str:
    """The text on one line, with only characters that XML allows."""
    return _NO_CHARACTER.sub("\ufffd", printable(text))


def joined(content: Content) -> Markup:
    if isinstance(content, Markup):
        return content
    if isinstance(content, str):
        is_plain = not _NOT_PLAIN.search(content)
        return Markup(content if is_plain else legible(content).translate(_ENTITIES))
    return Markup("".join(map(joined, content or ())))


def opening(element: str, /, **attributes: str | float | None) -> Markup:
    """`class_` stands for `class` and `data_x` for `data-x`. None leaves an attribute out."""
    return Markup(f"<{element}{_attributes(attributes)}>")


def tag(element: str, /, *content: Content, **attributes: str | float | None) -> Markup:
    return Markup(f"<{element}{_attributes(attributes)}>{joined(content)}</{element}>")


def empty(element: str, /, **attributes: str | float | None) -> Markup:
    """An element without content: any in SVG and XML, and only a void one in HTML."""
    return Markup(f"<{element}{_attributes(attributes)}/>")


def _attributes(attributes: dict[str, str | float | None]) -> str:
    pairs = ""
    for key, value in attributes.items():
        if value is not None:
            text = joined(value) if isinstance(value, str) else value
            pairs += f' {key.rstrip("_").replace("_", "-")}="{text}"'
    return pairs
