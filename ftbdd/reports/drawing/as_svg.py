"""A drawing as one SVG file: its event trees and its sheets, one below another."""

from collections.abc import Iterator, Sequence

from ftbdd.reports.drawing import symbols
from ftbdd.reports.drawing.event_tree_svg import draw_event_tree
from ftbdd.reports.drawing.event_trees import TreeView
from ftbdd.reports.drawing.lettering import wrapped
from ftbdd.reports.drawing.outline import Outline
from ftbdd.reports.drawing.sheet_svg import draw_sheet
from ftbdd.reports.drawing.sheets import cut_into_sheets
from ftbdd.reports.markup import empty, opening, tag

_COLUMNS = 16
_LEVELS = 10
_HEADING = 36
_MARGIN = 10
_LINE = 14


def pieces(
    outline: Outline, tops: Sequence[str], trees: Sequence[TreeView], caption: str
) -> Iterator[str]:
    sheets = cut_into_sheets(outline, tops, _COLUMNS, _LEVELS)
    pictures = [draw_sheet(sheets, number) for number in range(1, len(sheets.roots) + 1)]
    above = list(map(draw_event_tree, trees))
    heading = _HEADING if sheets.sources or pictures[1:] or above else 0
    width = max(each.width for each in (*above, *pictures))
    if sheets.repeated:
        caption += " An event marked R stands in several places."
    lines = wrapped(caption, width - 2 * _MARGIN)
    y = _MARGIN + _LINE * len(lines)
    height = y + sum(each.height + heading for each in pictures) + sum(e.height for e in above)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield opening(
        "svg",
        xmlns="http://www.w3.org/2000/svg",
        class_="tree",
        width=width,
        height=height,
        viewBox=f"0 0 {width} {height}",
    )
    first = trees[0].title if trees else f"Fault tree of {tops[0]}"
    yield tag("title", first + " and others" * (len(tops) + len(trees) > 1))
    yield f"<style>{symbols.STYLE}</style>{symbols.definitions()}\n"
    yield empty("path", d=f"M0 0H{width}V{height}H0Z", fill="#fff")
    for number, line in enumerate(lines, 1):
        yield tag("text", line, x=_MARGIN, y=_LINE * number + _MARGIN // 2, class_="aside")
    for picture in above:
        yield tag("g", picture.content, transform=f"translate(0 {y})") + "\n"
        y += picture.height
    for number, picture in enumerate(pictures, 1):
        if number > 1 or above:
            yield empty("path", class_="wire", d=f"M0 {y}H{width}", stroke_dasharray=4)
        if heading:
            title = f"Sheet {number} of {len(pictures)}"
            yield tag("text", title, x=_MARGIN, y=y + 22, class_="title", id=f"sheet-{number}")
        place = f"translate({(width - picture.width) // 2} {y + heading})"
        yield tag("g", picture.content, transform=place) + "\n"
        y += heading + picture.height
    yield "</svg>\n"
