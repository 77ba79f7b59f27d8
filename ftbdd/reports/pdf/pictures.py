"""Fits the charts and the drawings of a page on paper."""

import math
from collections.abc import Iterator
from typing import Any

from lxml import etree

from ftbdd.reports.drawing import symbols
from ftbdd.reports.html.page import chart_style

_UPRIGHT, _SIDEWAYS = (504, 690), (750, 445)
"""The room for a drawing, in points."""
_NATURAL, _GOOD, _LEAST = 0.75, 0.6, 0.42
"""Points for a pixel: as on a screen, what is easily read, and what still can be."""
_OVERLAP = 24
_NO_HALO = ".chart text{stroke:none}"
_FONT = 'svg{font-family:Helvetica,Arial,"Liberation Sans","Libertinus Serif"}'


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def chart(svg: Any, points: float | None = None) -> str:
    box = [float(each) for each in svg.get("viewBox").split()]
    return _picture(svg, box, points or min(_UPRIGHT[0], box[2] * _NATURAL))


def drawing_pages(svg: Any, heading: str) -> Iterator[str]:
    """Sideways where that is easier to read, and in slices where it would be too small."""
    _, _, width, height = map(float, svg.get("viewBox").split())

    def scale_in(room: tuple[int, int]) -> float:
        return min(_NATURAL, room[0] / width, max(room[1] / height, _LEAST))

    is_sideways = scale_in(_UPRIGHT) < min(_GOOD, scale_in(_SIDEWAYS))
    room = _SIDEWAYS if is_sideways else _UPRIGHT
    scale = scale_in(room)
    count = math.ceil(height * scale / room[1] - 1e-9)
    if count > 1:
        scale = min(_GOOD, room[0] / width)
        count = math.ceil((height - _OVERLAP) / (room[1] / scale - _OVERLAP))
    step = (height - _OVERLAP) / count
    for part in range(count):
        drawn = _picture(svg, [0, part * step, width, step + _OVERLAP], width * scale)
        above = f'note("Continued: part {part + 1} of {count}")' if part else heading
        plate = f"plate({above}, {drawn}, none)"
        yield f"page(flipped: true, {plate})" if is_sideways else plate


def _picture(svg: Any, box: list[float], points: float) -> str:
    content = "".join(etree.tostring(each, encoding="unicode") for each in svg)
    is_chart = svg.get("class") == "chart"
    style = chart_style() + _NO_HALO if is_chart else symbols.STYLE
    start = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{" ".join(map(str, box))}">'
    shapes = "" if is_chart else symbols.definitions()
    body = f'<g class="{svg.get("class", "")}">{content}</g>'
    whole = f"{start}<style>{_FONT}{style}</style>{shapes}{body}</svg>"
    return f"picture({quoted(whole)}, {points:.1f})"
