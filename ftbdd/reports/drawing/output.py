"""Makes a drawing in one of its formats."""

import os
from collections.abc import Iterator, Sequence

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.gate_probabilities import probabilities_under
from ftbdd.analysis.settings import Settings, Watch
from ftbdd.errors import UsageError, with_hint
from ftbdd.reports.drawing import as_dot, as_svg
from ftbdd.reports.drawing.event_trees import SECONDS_FOR_FIGURES, tree_views
from ftbdd.reports.drawing.outline import Outline
from ftbdd.reports.words import values_text

DRAWINGS = {"svg": as_svg.pieces, "dot": as_dot.pieces}


def drawing_format(path: str | os.PathLike[str]) -> str:
    extension = os.path.splitext(path)[1].lower()
    format_ = {"": "svg", ".gv": "dot"}.get(extension, extension[1:])
    if format_ not in DRAWINGS:
        message = f"no format of drawings has the extension '{extension}'"
        raise UsageError(with_hint(message, "use .svg or .dot"))
    return format_


def drawing(
    model: CompiledModel,
    tops: Sequence[str],
    starts: Sequence[str],
    settings: Settings,
    format_: str,
    watch: Watch,
) -> Iterator[bytes]:
    """`starts` are the initiators whose event trees are drawn."""
    if format_ not in DRAWINGS:
        raise UsageError(f"a drawing is written as 'svg' or 'dot', not as {format_!r}")
    budget, definitions = watch.budget(settings), model.definitions
    trees = list(tree_views(model, starts, settings, {}, budget.share(0.5, SECONDS_FOR_FIGURES)))
    probabilities = probabilities_under(model, tops, settings, budget) if tops else {}
    outline = Outline(definitions, probabilities, settings.values)
    caption = f"Mission time: {settings.time:.15g} hours."
    if settings.values:
        caption += f" Changed from the model: {values_text(settings.values)}."
    if settings.as_storm:
        caption += " Spares are as in Storm."
    if definitions.constraint and tops:
        caption += " The gates' figures leave out the substitutions."
    if definitions.choices:
        caption += " All figures are before the cut-set rules."
    for piece in DRAWINGS[format_](outline, tops, trees, caption):
        # The time limit costs the gates' figures, not the drawing.
        budget.check_cancelled()
        yield piece.encode()
