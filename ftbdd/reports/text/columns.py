"""Aligns a table for a terminal."""

import unicodedata
from collections.abc import Iterable, Sequence

from ftbdd.reports.words import printable

_WIDEST_ALIGNED = 60
"""One very long name should not push every row across the screen."""


def aligned(rows: Iterable[Sequence[str]], sides: str, indent: str = "  ") -> list[str]:
    """`sides` has `<` or `>` for each column. A column without any text is left out."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [min(max(map(_width, column)), _WIDEST_ALIGNED) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        padded = [
            cell + " " * (width - _width(cell))
            if side == "<"
            else " " * (width - _width(cell)) + cell
            for cell, width, side in zip(row, widths, sides, strict=True)
            if width
        ]
        lines.append((indent + "  ".join(padded)).rstrip())
    return lines


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF")
        for each in text
    )
