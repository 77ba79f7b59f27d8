"""The event trees in the HTML report."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import replace

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.results import Report
from ftbdd.analysis.risk.planning import values_of_each
from ftbdd.reports.drawing.event_tree_svg import draw_event_tree
from ftbdd.reports.drawing.event_trees import SECONDS_FOR_FIGURES, starts_of, tree_views
from ftbdd.reports.html.page import alert, deferred, named
from ftbdd.reports.markup import Content, Markup, tag
from ftbdd.reports.output import Output

_OPEN_TREES = 3
_MOST_HEIGHT = 400_000


def event_trees(
    report: Report,
    known: Mapping[str, float],
    starts: Iterable[str],
    stressed: Container[str],
    output: Output,
) -> list[Content]:
    """Those of `starts`, in that order. `known` has sequences' probabilities by their keys."""
    models = [each.definitions for each in (report.source, *report.other_sources)]
    values = values_of_each(models, report.settings.values)
    compiled, own = list(map(CompiledModel, models)), [starts_of(e, e.sequences) for e in models]
    budget = output.budget(min(report.settings.time_limit, SECONDS_FOR_FIGURES))
    shown: list[Content] = []
    height = 0
    for start in starts:
        for model, given, its_starts in zip(compiled, values, own, strict=True):
            settings = replace(report.settings, values=given)
            for view in tree_views(model, {start} & {*its_starts}, settings, known, budget):
                if height > _MOST_HEIGHT:
                    return [*shown, alert("Not all event trees", "“ftbdd draw” draws the rest")]
                picture = draw_event_tree(view, stressed)
                height += picture.height
                size = {"width": str(picture.width), "height": str(picture.height)}
                svg = tag(
                    "svg",
                    picture.content,
                    class_="tree",
                    viewBox=f"0 0 {picture.width} {picture.height}",
                    **size,
                )
                file = model.definitions.inputs[0].file if models[1:] else None
                shown.append(_folder(named(tag("b", start), file or view.title), svg, len(shown)))
    return shown


def _folder(title: Markup, svg: Markup, position: int) -> Markup:
    is_open, content = position < _OPEN_TREES, tag("div", svg, class_="scroll paths")
    return tag(
        "details",
        tag("summary", title),
        content if is_open else deferred(content),
        class_="top",
        open="" if is_open else None,
    )
