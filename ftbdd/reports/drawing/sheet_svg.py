"""Places the boxes of one sheet, and draws them."""

import math
from typing import NamedTuple

from ftbdd.reports.drawing import symbols
from ftbdd.reports.drawing.lettering import text_width, wrapped
from ftbdd.reports.drawing.outline import Input
from ftbdd.reports.drawing.sheets import TALLEST_STACK, Box, Sheets
from ftbdd.reports.markup import Content, Markup, empty, joined, tag

_COLUMN = 148
_SCREEN_COLUMNS = 8
_HALF_BOX = 62
_LINE = 13
_STEM = 5
_DROP = 14
"""From a gate to the bar that joins its inputs, and from there to their boxes."""
_MARGIN = 8
_SOURCES_NAMED = 2


class Picture(NamedTuple):
    width: int
    height: int
    content: Markup


def draw_sheet(sheets: Sheets, number: int) -> Picture:
    return _Painter(sheets, number).picture()


class _Painter:
    def __init__(self, sheets: Sheets, number: int) -> None:
        self._sheets, self._root = sheets, sheets.roots[number - 1]
        lower = (n for n in range(1, TALLEST_STACK) if self._root.columns(n) <= _SCREEN_COLUMNS)
        self._stack = next(lower, TALLEST_STACK)
        self._lines = {box: _lines(box) for box in self._root.walk()}
        self._box_height = 9 + _LINE * max(len(a) + len(b) for a, b in self._lines.values())
        self._pitch = self._box_height + _STEM + symbols.HEIGHT
        self._wires: list[str] = []
        self._shapes: list[Content] = []
        self._bottom = 0

    def picture(self) -> Picture:
        # A narrow sheet leaves room beside its head for the transfer that leads to it.
        columns = self._root.columns(self._stack)
        spare = max(0, 3 - columns) * _COLUMN // 2
        self._tree(self._root, _MARGIN + spare, _MARGIN)
        wires = empty("path", class_="wire", d="".join(self._wires))
        width = columns * _COLUMN + 2 * (_MARGIN + spare)
        return Picture(width, self._bottom + _MARGIN, joined([wires, self._shapes]))

    def _tree(self, box: Box, left: int, y: int) -> int:
        """Draws a box and all below it, and gives its middle."""
        bar = y + self._pitch + _DROP
        ends = [child for child in box.children if not child.children]
        count = math.ceil(len(ends) / self._stack)
        drops, middles, x = [], [], left
        for child in box.children:
            if child.children:
                drops.append(self._tree(child, x, bar + _DROP))
                middles.append(drops[-1])
                self._wires.append(f"M{drops[-1]} {bar}v{_DROP}")
                x += child.columns(self._stack) * _COLUMN
            elif child is ends[0]:
                for index in range(count):
                    first, last = (-(-len(ends) * each // count) for each in (index, index + 1))
                    middles.append(x + _COLUMN // 2)
                    drops.append(self._pile(ends[first:last], middles[-1], bar))
                    x += _COLUMN
        middle = (middles[0] + middles[-1]) // 2 if middles else left + _COLUMN // 2
        if drops:
            self._wires.append(
                f"M{middle} {bar}v-{_DROP}M{drops[0]} {bar}H{max(drops[-1], middle)}"
            )
        self._box(box, middle, y, from_side=False)
        return middle

    def _pile(self, boxes: list[Box], x: int, bar: int) -> int:
        """Draws events one above another, and gives the place of their wire."""
        if len(boxes) == 1:
            self._wires.append(f"M{x} {bar}v{_DROP}")
            self._box(boxes[0], x, bar + _DROP, from_side=False)
            return x
        spine, start = x - _HALF_BOX - 13, bar
        for index, box in enumerate(boxes):
            y = bar + _DROP + index * (self._pitch + 8)
            self._wires.append(f"M{spine} {start}V{y + self._box_height // 2}h13")
            self._box(box, x, y, from_side=True)
            start = y + self._box_height // 2
        return spine

    def _box(self, box: Box, x: int, y: int, from_side: bool) -> None:
        node, (label, name) = box.node, self._lines[box]
        below = y + self._box_height + _STEM
        self._bottom = max(self._bottom, y + self._pitch)
        parts: list[Content] = []
        if label or name:
            parts.append(self._frame(x, y, label, name, box is self._root))
            self._wires.append(f"M{x} {below}v-{_STEM}")
        else:
            self._wires.append(f"M{x} {y}V{below}")
        if box.is_transfer:
            parts.append(self._transfer(box, x, below))
        else:
            parts.append(symbols.symbol(self._sheets.symbol_of(box), x, below))
            parts.append(_text(node.mark, x, below + 19, "mark"))
            parts.append(
                _text("R" * (box.input.key in self._sheets.repeated), x, below + 15, "mark")
            )
        parts.append(_text(node.value, x + 21, below + 16, "aside"))
        parts.append(self._entry(box, x, y, from_side))
        if box.children and box.input.key in self._sheets.sources:
            parts.append(self._return(box, x, below))
        self._shapes.append(tag("g", parts, data_gate=node.name if box.is_home else None))

    def _frame(self, x: int, y: int, label: list[str], name: list[str], is_head: bool) -> Content:
        first = y + (self._box_height - _LINE * (len(label) + len(name))) // 2 + 10
        size = {"width": 2 * _HALF_BOX, "height": self._box_height}
        return [
            empty("rect", x=x - _HALF_BOX, y=y, class_="top" if is_head else None, **size),
            *(
                _text(line, x, first + _LINE * row, "name" if row >= len(label) else None)
                for row, line in enumerate(label + name)
            ),
        ]

    def _entry(self, box: Box, x: int, y: int, from_side: bool) -> Content:
        """What happens to an input on its way into its gate."""
        _, negated, role = box.input
        words = f"{role * _is_short(box.input)} {'NOT' * negated}".strip()
        if from_side:
            x, centre = x - _HALF_BOX - 6, (x - _HALF_BOX - 4, y + self._box_height // 2)
        else:
            centre = x, y - 4
        bubble = empty("circle", class_="bubble", cx=centre[0], cy=centre[1], r=4)
        return [bubble if negated else None, _text(words, x + 7, y - 3, "aside")]

    def _transfer(self, box: Box, x: int, y: int) -> Content:
        home = self._sheets.homes.get(box.input.key)
        shape = symbols.symbol("transfer", x, y)
        if home is None:
            return [shape, _text("not drawn", x - 42, y + 16, "mark")]
        return tag("a", shape, _text(str(home), x, y + 21, "mark"), href=f"#sheet-{home}")

    def _return(self, box: Box, x: int, y: int) -> Content:
        """The transfer out of a gate, which names the sheets that use it."""
        sources = list(self._sheets.sources[box.input.key])
        self._wires.append(f"M{x} {y - 2}H{x - 42}v4")
        links: list[Content] = []
        for each in sources[:_SOURCES_NAMED]:
            links += [", " * bool(links), tag("a", str(each), href=f"#sheet-{each}")]
        more = f" +{len(sources) - _SOURCES_NAMED}" * (len(sources) > _SOURCES_NAMED)
        return [
            empty("path", class_="transfer", d=f"M{x - 42} {y + 2}l9 15h-18Z"),
            tag("text", links, more, x=x - 42, y=y + 28, class_="mark"),
        ]


def _lines(box: Box) -> tuple[list[str], list[str]]:
    """The lines of the label and of the name. A formula inside a gate mostly needs neither."""
    node, width = box.node, 2 * _HALF_BOX - 8
    label = [] if _is_short(box.input) else wrapped(f"{box.input.role}:", width)
    label += wrapped(node.label or "", width)
    if node.named:
        return label, wrapped(node.name, width / 1.07)
    if box.depth and not box.is_transfer:
        return label, []
    return [*label, "part of"], wrapped(node.name, width / 1.07)


def _is_short(place: Input) -> bool:
    """Whether its role fits beside the wire. Else it goes into the box."""
    return text_width(f"{place.role} {'NOT' * place.negated}") <= 68


def _text(words: str, x: int, y: int, style: str | None) -> Markup | None:
    if not words:
        return None
    styled = f' class="{style}"' if style else ""
    return Markup(f'<text x="{x}" y="{y}"{styled}>{joined(words)}</text>')
