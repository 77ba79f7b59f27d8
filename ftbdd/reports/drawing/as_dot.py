"""A drawing for Graphviz. Each gate and event is one node, and a repeated event has two rings."""

import textwrap
from collections.abc import Iterator, Sequence

from ftbdd.reports.drawing.event_trees import Split, TreeView
from ftbdd.reports.drawing.outline import Key, Node, Outline
from ftbdd.reports.markup import legible

_EVENT_SHAPES = {"basic": "ellipse", "undeveloped": "diamond", "house": "house"}
_LONGEST_TEXT = 1000
"""Graphviz refuses a quoted string of more than 16,384 bytes, but joins several."""


def pieces(
    outline: Outline, tops: Sequence[str], trees: Sequence[TreeView], caption: str
) -> Iterator[str]:
    yield 'digraph "fault tree" {\n'
    title = _quoted(textwrap.wrap(caption))
    yield f'  graph [fontname="Helvetica", fontsize=10, labelloc=t, label={title}];\n'
    yield '  node [fontname="Helvetica", fontsize=11];\n'
    yield '  edge [fontname="Helvetica", fontsize=10, arrowhead=none];\n'
    keys: list[Key] = list(tops)
    numbers = {key: number for number, key in enumerate(keys)}
    for number, key in enumerate(keys):
        node = outline.node(key)
        shape = _EVENT_SHAPES.get(node.symbol, "box")
        yield f"  n{number} [shape={shape}, label={_quoted(_lines(node))}];\n"
        for below, negated, role in node.inputs:
            if below in numbers and outline.node(below).symbol in ("basic", "undeveloped"):
                yield f"  n{numbers[below]} [peripheries=2];\n"
            if below not in numbers:
                numbers[below] = len(keys)
                keys.append(below)
            words = f"{role} {'NOT' * negated}".strip()
            style = f" [label={_quoted([words])}{', arrowhead=odot' * negated}]" if words else ""
            yield f"  n{number} -> n{numbers[below]}{style};\n"
    for number, view in enumerate(trees):
        yield from _event_tree(view, f"t{number}_")
    yield "}\n"


def _event_tree(view: TreeView, prefix: str) -> Iterator[str]:
    yield f"  subgraph cluster_{prefix} {{\n    label={_quoted([view.title, *view.notes])};\n"
    yield f"    {prefix} [shape=box, label={_quoted(list(view.start))}];\n"
    pending = [(prefix, "", view.root)]
    for number, (above, state, node) in enumerate(pending):
        if isinstance(node, Split):
            shape, lines = "hexagon", [view.columns[node.column][0]]
            pending += [(f"{prefix}{number}", *path) for path in node.paths]
        else:
            figure = node.figure and f"{view.quantity}: {node.figure}"
            shape, lines = "note", [node.name, figure, node.end_states]
        yield f"    {prefix}{number} [shape={shape}, label={_quoted(lines)}];\n"
        yield f"    {above} -> {prefix}{number} [label={_quoted([state])}];\n"
    yield "  }\n"


def _lines(node: Node) -> list[str]:
    is_gate = node.symbol not in (*_EVENT_SHAPES, "through")
    kind = f"at least {node.mark.replace('/', ' of ')}" if node.mark else node.symbol.upper()
    label = textwrap.wrap(node.label, 28) if node.label else []
    return [*label, node.name * node.named, kind * is_gate, node.value]


def _quoted(lines: list[str]) -> str:
    # Graphviz reads escapes after a backslash, and entities after an ampersand.
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    pieces = []
    for line in map(legible, filter(None, lines)):
        starts = range(0, len(line), _LONGEST_TEXT)
        pieces.append(
            '" + "'.join(line[at : at + _LONGEST_TEXT].translate(escapes) for at in starts)
        )
    is_long = sum(map(len, pieces)) > _LONGEST_TEXT
    return '"' + ("\\n" + '" + "' * is_long).join(pieces) + '"'
