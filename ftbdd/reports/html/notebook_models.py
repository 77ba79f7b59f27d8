"""How a model, its views and a tree look in a notebook."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import Any

from ftbdd.analysis.gate_probabilities import probabilities_under
from ftbdd.analysis.top import Top
from ftbdd.analysis.views import Viewer, Views, row_of
from ftbdd.budget import Budget
from ftbdd.errors import Problem, on_one_line, some_of
from ftbdd.model.definitions import Definitions
from ftbdd.reports.drawing import symbols
from ftbdd.reports.drawing.outline import Outline
from ftbdd.reports.drawing.sheet_svg import draw_sheet
from ftbdd.reports.drawing.sheets import cut_into_sheets
from ftbdd.reports.html.page import alert, fragment, note, table
from ftbdd.reports.markup import Markup, tag
from ftbdd.reports.words import plural

_ROWS, _WARNINGS, _LONGEST_CELL, _SECONDS = 20, 5, 200, 1
_KINDS = (
    *("gates", "basic_events", "house_events", "parameters", "groups", "exclusive_groups"),
    *("ties", "initiators", "event_trees"),
)


def model_html(
    models: Sequence[Definitions], tops: Sequence[str], warnings: Sequence[Problem]
) -> str:
    counts: Counter[str] = Counter()
    for viewer in map(Viewer, models):
        counts += {views.noun: len(views) for views in (getattr(viewer, e) for e in _KINDS)}
    rows = [
        ("Holds", ", ".join(plural(count, noun) for noun, count in counts.items())),
        ("Tops", some_of(tops) if tops else "none"),
        ("Mission time", f"{models[0].mission_time:,.10g} hours"),
        *((each.name, each.value) for each in models[0].attributes.get(("model",), ())),
    ]
    shown = [alert("Warning", on_one_line(each)) for each in warnings[:_WARNINGS]]
    more = note(f"And {len(warnings) - _WARNINGS:,} more.") if warnings[_WARNINGS:] else None
    cells = ([tag("td", each) for each in row] for row in rows)
    return fragment([table(("Model", ""), cells), shown, more])


def views_html(views: Views[Any]) -> str:
    rows = [row_of(each) for each in islice(views.values(), _ROWS)]
    keys = [key for key in (rows[0] if rows else ()) if any(_text(row[key]) for row in rows)]
    cells = ([tag("td", _text(row[key])) for key in keys] for row in rows)
    extent = f"The first {_ROWS} of " * (len(views) > _ROWS) + plural(len(views), views.noun)
    return fragment([tag("p", tag("b", extent)), table(keys, cells) if rows else None])


def _text(value: Any) -> str:
    if isinstance(value, dict | tuple):
        pairs = [f"{a}: {b}" for a, b in value.items()] if isinstance(value, dict) else value
        value = ", ".join(map(_text, pairs))
    text = "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)
    return text[:_LONGEST_CELL] + "…" * (len(text) > _LONGEST_CELL)


def tree_html(top: Top, budget: Budget) -> str:
    """The first sheet. Showing a tree must not start long work."""
    known = probabilities_under(top.model, [top.name], top.settings, budget.share(1, _SECONDS))
    outline = Outline(top.definitions, known, top.settings.values)
    sheets = cut_into_sheets(outline, [top.name], 8, 6, 1)
    width, height, content = draw_sheet(sheets, 1)
    style = tag("style", Markup(symbols.STYLE))
    size = f"width:{width}px;max-width:100%;background:#fff"
    picture = tag(
        "svg",
        symbols.definitions(),
        content,
        class_="tree",
        viewBox=f"0 0 {width} {height}",
        style=size,
    )
    rest = None if sheets.whole else note("The top of the tree. The model's draw() has the rest.")
    means = note("The figures are means over the mission.") if top.settings.mean else None
    return fragment([style, picture, rest, means])
