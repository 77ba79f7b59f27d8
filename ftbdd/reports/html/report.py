"""The HTML report: the answer, the sections of each top, the tree, and how to repeat it."""

import os
from collections.abc import Iterator

from ftbdd.analysis.results import Report, Result
from ftbdd.errors import some_of
from ftbdd.model.definitions import Definitions
from ftbdd.reports.drawing.event_trees import starts_of
from ftbdd.reports.html.event_trees import event_trees
from ftbdd.reports.html.input_data import data_section
from ftbdd.reports.html.overview import overview
from ftbdd.reports.html.page import (
    alert,
    answer_text,
    changes,
    deferred,
    facts,
    named,
    note,
    page,
    pair,
)
from ftbdd.reports.html.sections import Section, answer, sections
from ftbdd.reports.html.tree import tree
from ftbdd.reports.markup import Content, Markup, empty, tag
from ftbdd.reports.output import Output
from ftbdd.reports.tables import provenance
from ftbdd.reports.words import plural

_OPEN_TOPS = 5
_MOST_WARNINGS = 500


def write(report: Report, output: Output) -> None:
    drawing, sheets = tree(report, output)
    files = files_phrase(report)
    if len(report.results) == 1:
        (result,) = report.results
        title = result.top
        lead = " · ".join(filter(None, (result.label, files)))
        first = answer(report, result)
        parts = list(sections(report, result, output))
    else:
        title, lead = files or "Fault tree analysis", plural(len(report.results), "result")
        summary, first = overview(report, sheets)
        parts = [*summary, Section("details", "Details", _details(report, output, sheets))]
    sequences = {each.key: each.probability for each in report.results if each.key}
    if starts := starts_of(report.source.definitions, sequences):
        known = {key: value for key, value in sequences.items() if value is not None}
        is_whole = len(sequences) == len(report.source.definitions.sequences)
        trees = event_trees(report, known, starts, () if is_whole else sequences, output)
        parts.append(Section("event-trees", "Event trees", trees))
    write_page(report, (title, lead), first, [*parts, Section("tree", "Tree", drawing)], output)


def files_phrase(report: Report) -> str:
    files = ", ".join(os.path.basename(each.file) for each in report.inputs[:3])
    return files + ", …" * (len(report.inputs) > 3)


def write_page(
    report: Report, heading: tuple[str, str], first: Content, parts: list[Section], output: Output
) -> None:
    data = Section("data", "Input data", data_section(report, output))
    parts = [*parts, data, Section("record", "Record", _record(report))]
    output.write(document(report.source.definitions, heading, [first, _notices(report)], parts))


def document(
    model: Definitions | None, heading: tuple[str, str], first: Content, parts: list[Section]
) -> str:
    """The model's own attributes, such as its title, author and revision, stand at the head."""
    attributes = model.attributes.get(("model",), ()) if model else ()
    about = {each.name.replace("_", " ").capitalize(): each.value for each in attributes}
    title, lead = heading
    if own := about.pop("Title", None):
        title, lead = own, " · ".join(filter(None, heading))
    content = [
        tag("h1", title),
        tag("p", lead, class_="lead"),
        tag("div", facts(about.items()), class_="about") if about else None,
        first,
        (tag("section", tag("h2", each.title), each.content, id=each.id) for each in parts),
    ]
    links = [(each.id, each.title) for each in parts]
    return page(f"{title}: fault tree analysis", "Fault tree analysis", links, content)


def _notices(report: Report) -> Iterator[Content]:
    yield changes(report.settings.values)
    if report.exceeded:
        above = f"above {report.request.fail_above:g}: {some_of(report.exceeded)}"
        yield alert("Fails its threshold", above, is_grave=True)
    # A lone result shows its own warnings here. Those of several are folded away with them.
    if warnings := report.model_warnings if len(report.results) == 1 else report.warnings:
        count = plural(len(warnings), "warning")
        yield note(f"The model has {count}: see the ", tag("a", "record", href="#record"), ".")


def _details(report: Report, output: Output, sheets: dict[str, int]) -> Content:
    is_few = len(report.results) <= _OPEN_TOPS
    tops = [
        _top(report, result, output, index, sheets.get(result.key or result.top), is_few)
        for index, result in enumerate(report.results, 1)
    ]
    how = "Choose a name in the table above to open it here. What is open is printed."
    return (
        tops if is_few else [tag("p", how, class_="note screen"), tag("div", tops, class_="pick")]
    )


def _top(
    report: Report, result: Result, output: Output, index: int, sheet: int | None, is_open: bool
) -> Markup:
    figure = answer_text(result.probability, result.lower, result.upper)
    if result.estimate and result.upper is None:
        figure = f"estimate {result.estimate.probability:.3e}"
    name = named(tag("b", report.unique_name(result)), result.label)
    link = tag("a", f"sheet {sheet}", href=f"#sheet-{sheet}")
    content: list[Content] = [
        answer(report, result),
        note("Drawn on ", link, ".") if sheet else None,
    ]
    content += ([tag("h2", e.title), e.content] for e in sections(report, result, output))
    return tag(
        "details",
        tag("summary", name, tag("span", figure, class_="figure")),
        content if is_open else deferred(content),
        class_="top",
        id=f"top-{index}",
        open="" if is_open else None,
    )


def _record(report: Report) -> Content:
    inputs = [
        tag("li", each.file, empty("br"), tag("code", f"SHA-256 {each.sha256}"))
        for each in report.inputs
    ]
    warnings = report.warnings
    shown = [tag("li", each) for each in warnings[:_MOST_WARNINGS]]
    if more := len(warnings) - len(shown):
        shown.append(tag("li", f"and {more:,} more, which the JSON report has"))
    left = [tag("h3", "Settings"), facts(provenance(report))]
    right = [tag("h3", "Inputs"), tag("ul", inputs) if inputs else tag("p", "No file was read.")]
    return [
        pair(left, right),
        tag("h3", "Warnings"),
        tag("ul", shown) if shown else tag("p", "None."),
    ]
