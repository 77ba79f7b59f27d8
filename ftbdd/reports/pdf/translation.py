"""Translates the elements of a page into Typst. Users' text goes only into string literals."""

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from ftbdd.reports.pdf.pictures import chart, drawing_pages, quoted

Element: TypeAlias = Any

_MOST_IN_CONTENTS = 40
_LONG_WORD = re.compile(r"\S{25,}")
_BREAKS = re.compile(r"[^_\-+.\]/]{0,23}.")
_NARROW = 14


def source_of(main: Element) -> str:
    title, lead = main.find("h1"), main.find("p[@class='lead']")
    about = main.find("div[@class='about']/dl")
    known = {} if about is None else {e.text: e.getnext().text or "" for e in about.findall("dt")}
    revision = f" · Revision {known['Revision']}" if "Revision" in known else ""
    lower = len(main.findall(".//details")) + len(main.findall(".//figure[@class='sheet']"))
    head = [
        *(
            quoted(title.text or ""),
            _inner(lead),
            quoted(known.get("Author", "")),
            quoted(revision),
        ),
        "none" if about is None else _facts(about),
        "2" if lower <= _MOST_IN_CONTENTS else "1",
    ]
    rest = (each for each in main if each not in (title, lead) and each.get("class") != "about")
    return f"#report({', '.join(head)}, {_joined(map(_element, rest))})\n"


def _text(text: str | None) -> str:
    """A long name may break, so that it cannot run into the next column."""
    broken = _LONG_WORD.sub(lambda word: "\u200b".join(_BREAKS.findall(word[0])), text or "")
    return quoted(broken) if broken.strip("\n") else ""


def _joined(parts: Iterable[str]) -> str:
    listed = [each for each in parts if each]
    return listed[0] if len(listed) == 1 else "{[];" + ";".join(listed) + "}"


def _inner(element: Element) -> str:
    parts = [_text(element.text)]
    for child in element:
        parts += _element(child), _text(child.tail)
    return _joined(parts)


def _element(element: Element) -> str:
    kind = element.get("class", "").partition(" ")[0]
    return (_BY_NAME.get(f"{element.tag}.{kind}") or _BY_NAME.get(element.tag, _inner))(element)


def _call(function: str, *first: str) -> Callable[[Element], str]:
    return lambda element: f"{function}({', '.join([*first, _inner(element)])})"


def _each(function: str, cells: Iterable[str]) -> str:
    return f"{function}({','.join(cells)})"


def _facts(element: Element) -> str:
    return _each("facts", (_call("faint")(e) if e.tag == "dt" else _inner(e) for e in element))


def _card(element: Element) -> str:
    title, figure, remark = element
    is_main = str("answer" in element.get("class")).lower()
    return _each("card", [is_main, _inner(title), _element(figure), _inner(remark)])


def _bars(element: Element) -> str:
    cells: list[str] = []
    for name, bar, figure in element:
        share = float(bar[0].get("style").strip("-w:%")) / 100
        cells += _inner(name), f"bar({share})", _inner(figure)
    return _each("bars", cells)


def _table(element: Element) -> str:
    """Columns of figures are as wide as they need, and the others share the rest by their text."""
    heads, body = (
        element.findall("thead/tr/th"),
        [row.findall("td") for row in element.find("tbody")],
    )
    sizes = [0] * len(heads)
    for row in body:
        for column, cell in enumerate(row):
            parts = cell.findall("p") or [cell]
            sizes[column] = max(sizes[column], *(len("".join(e.itertext())) for e in parts))
    are_figures = [head.get("class") == "n" for head in heads]
    wide = [n for n, size in enumerate(sizes) if not are_figures[n] and size > _NARROW]
    wide = wide or [n for n, is_figure in enumerate(are_figures) if not is_figure][:1]
    widths = (f"{min(max(size, 1), 60)}fr" if n in wide else "auto" for n, size in enumerate(sizes))
    sides = ("right" if each else "left" for each in are_figures)
    lists = [f"({','.join(each)},)" for each in (widths, sides, map(_inner, heads))]
    return _each("rows", [*lists, *(_inner(cell) for row in body for cell in row)])


def _heading(element: Element) -> str:
    """Those of a top among many stand below that top's own."""
    is_inner = next(element.iterancestors("details"), None) is not None
    return _call("heading", f"level: {3 if is_inner else 1}")(element)


def _name_of_top(summary: Element) -> str:
    return f"heading(level: 2, {_inner(summary[0])})"


def _figure(element: Element) -> str:
    caption = _call("note")(element.find("figcaption"))
    return f"plate(none, {chart(element.find('svg'))}, {caption})"


def _sheet(element: Element) -> str:
    caption = _call("heading", "level: 2")(element.find("figcaption"))
    return _joined(drawing_pages(element.find(".//svg"), caption))


def _details(element: Element) -> str:
    """An event tree is a drawing, and its heading must stay on its page."""
    if (tree := element.find(".//div[@class='scroll paths']/svg")) is None:
        return _inner(element)
    return _joined(drawing_pages(tree, _name_of_top(element.find("summary"))))


def _legend(element: Element) -> str:
    entries = (
        f"box({chart(each[0], 15)}, baseline: 30%);{_text(each[0].tail)};h(10pt)"
        for each in element
    )
    return _joined(f"box({{{each}}})" for each in entries)


_BY_NAME: dict[str, Callable[[Element], str]] = {
    "h2": _heading,
    "h3": _call("heading", "level: 3", "outlined: false"),
    "p": _call("block"),
    "p.note": lambda each: "" if "screen" in each.get("class") else _call("note")(each),
    "p.alert": lambda each: _call("alert", str("bad" in each.get("class")).lower())(each),
    "b": _call("strong"),
    "code": _call("code"),
    "br": lambda _: "linebreak()",
    "span.name": _call("strong"),
    "span.label": _call("faint"),
    "span.badge": lambda each: _call("badge", quoted(each.get("class").split()[1]))(each),
    "span.legend": _legend,
    "ul": lambda each: _each("list", map(_inner, each)),
    "dl": _facts,
    "table": _table,
    "div.cards": lambda each: _each("cards", map(_card, each)),
    "div.bars": _bars,
    "figure": _figure,
    "figure.sheet": _sheet,
    "svg": lambda _: "",
    "details": _details,
    "summary": _name_of_top,
}
