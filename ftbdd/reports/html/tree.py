"""The tree in the HTML report."""

import json

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.gate_probabilities import probabilities_under
from ftbdd.analysis.results import Report
from ftbdd.reports.drawing import symbols
from ftbdd.reports.drawing.outline import Outline
from ftbdd.reports.drawing.sheet_svg import draw_sheet
from ftbdd.reports.drawing.sheets import Sheets, cut_into_sheets
from ftbdd.reports.html.page import alert, deferred, note
from ftbdd.reports.markup import Content, Markup, legible, tag
from ftbdd.reports.output import Output
from ftbdd.reports.words import plural

MOST_BOXES = 50_000
_COLUMNS = 8
_LEVELS = 6


def tree(report: Report, output: Output) -> tuple[Content, dict[str, int]]:
    """The drawing, and the number of each top's sheet."""
    definitions, settings = report.source.definitions, report.settings
    results = {each.key or each.top: each for each in report.results}
    tops = list(results)
    known = probabilities_under(
        CompiledModel(definitions), tops, settings, output.budget(settings.time_limit)
    )
    known |= {
        top: each.probability for top, each in results.items() if each.probability is not None
    }
    outline = Outline(definitions, known, settings.values)
    sheets = cut_into_sheets(outline, tops, _COLUMNS, _LEVELS, MOST_BOXES)
    boxes = [box for root in sheets.roots for box in root.walk()]
    gates = [key for key in sheets.homes if isinstance(key, str) and outline.node(key).inputs]
    without = sum(each not in known for each in gates)
    meaning = f"{plural(len(gates), 'gate')} on {plural(len(sheets.roots), 'sheet')}. "
    meaning += "The figure beside a symbol is its exact probability, to 4 digits."
    if settings.mean:
        meaning += " Each is the mean over the mission."
    if definitions.constraint:
        meaning += " The substitutions count in a top's figure only."
    if without:
        meaning += (
            f" There is none for {plural(without, 'gate')}: it would have taken long, "
            "an event has no probability, or it is 0 or nearly so."
        )
    if sheets.sources:
        meaning += " Each gate is drawn once; a triangle gives the number of its sheet."
    partial = "the lowest gates are left out, to keep this page light; “ftbdd draw” draws them all"
    content = [
        tag("svg", symbols.definitions(), class_="shapes", width=0, height=0, aria_hidden="true"),
        tag("p", meaning),
        None if sheets.whole else alert("Not the whole tree", partial),
        _legend({"transfer" if box.is_transfer else sheets.symbol_of(box) for box in boxes}),
        (_sheet(sheets, number) for number in range(1, len(sheets.roots) + 1)),
    ]
    return content, {top: sheets.homes[top] for top in tops if top in sheets.homes}


def _legend(used: set[str]) -> Markup:
    size = {"viewBox": "-20 -2 40 34", "width": "24", "height": "20"}
    entries = (
        tag("span", tag("svg", symbols.symbol(name, 0, 0), **size), meaning)
        for name, meaning in symbols.meanings(used).items()
    )
    return note(tag("span", entries, class_="legend"))


def _sheet(sheets: Sheets, number: int) -> Markup:
    width, height, content = draw_sheet(sheets, number)
    root = sheets.roots[number - 1]
    head = root.node.name
    caption = tag("figcaption", f"Sheet {number:,} of {len(sheets.roots):,}: {head}")
    size = {"viewBox": f"0 0 {width} {height}", "width": str(width), "height": str(height)}
    picture = tag("svg", content, class_="tree", **size)
    gates = [legible(box.node.name) for box in root.walk() if box.is_home]
    return tag(
        "figure",
        [caption, deferred(picture) if number > 1 else picture, Markup("\n")],
        class_="sheet",
        id=f"sheet-{number}",
        data_head=head,
        data_gates=json.dumps(gates, ensure_ascii=False, separators=(",", ":")),
    )
