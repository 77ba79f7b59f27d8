"""Fits text into a box, by an estimate of its width, since the viewer chooses the font."""

import unicodedata
from functools import lru_cache

from ftbdd.reports.markup import legible

_BREAKS_AFTER = " -_.:+/"


def text_width(text: str) -> float:
    """In pixels, at a size of 11."""
    return sum(map(_width, text))


def wrapped(text: str, width: float, most: int = 2**30) -> list[str]:
    """If there are more than `most` lines, an ellipsis ends the last."""
    rest, lines = legible(text[: 200 * most]).strip(), list[str]()
    while rest and len(lines) < most:
        end, used = 0, 0.0
        while end < len(rest) and (used := used + _width(rest[end])) <= width:
            end += 1
        if end < len(rest):
            if len(lines) == most - 1:
                return [*lines, rest[: max(end - 2, 0)] + "…"]
            if rest[end] != " ":
                pause = max(rest.rfind(each, end // 3, end) for each in _BREAKS_AFTER)
                end = pause + 1 or end
        lines.append(rest[:end].rstrip())
        rest = rest[end:].lstrip()
    return lines


@lru_cache(1024)
def _width(character: str) -> float:
    if character in " .,:;'!|ijlftr()[]-/I":
        return 3.6
    if character in "mwMW@%" or unicodedata.east_asian_width(character) in "WF":
        return 10 if character.isascii() else 11.5
    return 7.7 if character.isupper() else 6.2
