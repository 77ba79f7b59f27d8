"""Draws one event tree: functional events across the top, and the sequences at the right."""

from collections.abc import Container, Iterator

from ftbdd.reports.drawing.event_trees import End, Split, TreeView
from ftbdd.reports.drawing.lettering import text_width, wrapped
from ftbdd.reports.drawing.sheet_svg import Picture
from ftbdd.reports.markup import Markup, empty, joined, tag

_MARGIN, _LINE, _ROW, _PADDING = 10, 13, 22, 8
_NARROWEST, _WIDEST = 64, 130
_BOLD = 1.1


def draw_event_tree(view: TreeView, stressed: Container[str] = ()) -> Picture:
    """The rows of the sequences in `stressed` stand out."""
    return _Drawer(view, stressed).picture()


def _nodes(node: Split | End) -> Iterator[Split | End]:
    yield node
    for _, below in node.paths if isinstance(node, Split) else ():
        yield from _nodes(below)


class _Drawer:
    def __init__(self, view: TreeView, stressed: Container[str]) -> None:
        self._view, self._stressed = view, stressed
        nodes = list(_nodes(view.root))
        ends = [each for each in nodes if isinstance(each, End)]
        self._fields = [
            field
            for field in ("name", "figure", "end_states", "label")
            if any(getattr(each, field) for each in ends)
        ]
        titles = {"name": "Sequence", "figure": view.quantity, "end_states": "End state"}
        self._heads: list[tuple[str, ...]] = [view.start, *view.columns]
        widths = [
            min(_WIDEST, max(_NARROWEST, _BOLD * text_width(name), *map(text_width, words)))
            for name, *words in self._heads
        ]
        for split in (each for each in nodes if isinstance(each, Split)):
            states = (text_width(state) for state, _ in split.paths)
            widths[split.column + 1] = max(widths[split.column + 1], *states)
        for field in self._fields:
            self._heads.append((titles.get(field, "Description"),))
            texts = [self._heads[-1][0], *(getattr(each, field) or "" for each in ends)]
            widths.append(_BOLD * max(map(text_width, texts)))
        self._edges = [_MARGIN]
        for width in widths:
            self._edges.append(self._edges[-1] + round(width) + 1 + 2 * _PADDING)
        self._marks: list[Markup] = []
        self._wires: list[str] = []
        self._bottom = 0

    def picture(self) -> Picture:
        view, edges = self._view, self._edges
        self._text(view.title, _MARGIN, 20, "title")
        top = self._bottom = self._header(30)
        self._bottom += 6
        self._path(view.root, _MARGIN + _PADDING)
        guides = "".join(f"M{x} {top}V{self._bottom}" for x in edges[1 : len(view.columns) + 2])
        self._marks.append(empty("path", class_="guide", d=guides))
        self._marks.append(empty("path", class_="path", d="".join(self._wires)))
        for note in view.notes:
            self._bottom += _LINE + 2
            self._text(note, _MARGIN, self._bottom, "aside")
        texts = [1.3 * text_width(view.title), *map(text_width, view.notes)]
        width = round(max(edges[-1], _MARGIN + max(texts))) + _MARGIN
        return Picture(width, self._bottom + _MARGIN, joined(self._marks))

    def _header(self, top: int) -> int:
        boxes = []
        for (name, *words), left, right in zip(
            self._heads, self._edges, self._edges[1:], strict=False
        ):
            room = right - left - _PADDING
            lines = [(each, "name") for each in wrapped(name, room / _BOLD)]
            lines += [(each, "") for text in words for each in wrapped(text, room)]
            boxes.append((left, right, lines))
        height = _LINE * max(len(lines) for _, _, lines in boxes) + 10
        for left, right, lines in boxes:
            box = empty("rect", class_="top", x=left, y=top, width=right - left, height=height)
            self._marks.append(box)
            for number, (line, style) in enumerate(lines, 1):
                self._text(line, (left + right) // 2, top + 2 + _LINE * number, style)
        return top + height

    def _path(self, node: Split | End, start: int) -> int:
        """Draws a path from `start` on, and gives its height."""
        if isinstance(node, End):
            y, end = self._row(node), self._edges[len(self._view.columns) + 1]
        else:
            end = self._edges[node.column + 1]
            heights = [self._path(below, end) for _, below in node.paths]
            for (state, _), height in zip(node.paths, heights, strict=True):
                self._text(state, end + 5, height - 4, "aside")
            y = (heights[0] + heights[-1]) // 2
            self._wires.append(f"M{end} {heights[0]}V{heights[-1]}")
        self._wires.append(f"M{start} {y}H{end}")
        return y

    def _row(self, end: End) -> int:
        edges, y = self._edges[len(self._view.columns) + 1 :], self._bottom + _ROW // 2 + 2
        if end.key is not None and end.key in self._stressed:
            shape = f"M{edges[0]} {y - 10}H{edges[-1]}V{y + 10}H{edges[0]}Z"
            self._marks.append(empty("path", class_="stressed", d=shape))
        for field, left in zip(self._fields, edges, strict=False):
            if text := getattr(end, field):
                self._text(text, left + _PADDING, y + 4, "cell" + " name" * (field == "name"))
        self._bottom += _ROW
        return y

    def _text(self, text: str, x: int, y: int, style: str) -> None:
        self._marks.append(tag("text", text, x=x, y=y, class_=style or None))
