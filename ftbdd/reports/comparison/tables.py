"""A comparison as flat rows, and the phrases that its reports share."""

from collections import Counter
from typing import Any

from ftbdd.analysis.comparison.results import Comparison, TopChange
from ftbdd.model.definitions import InputFile
from ftbdd.reports.words import count_text, listed_name

UNCERTAIN = (
    "A set that is listed or unlisted is in one side's list only; the other's is too short to "
    "tell whether it is a cut set there."
)


def top_rows(found: Comparison) -> list[dict[str, Any]]:
    rows = (each._asdict() for each in found.results)
    return [{key: value for key, value in row.items() if key != "cut_sets"} for row in rows]


def set_rows(found: Comparison) -> list[dict[str, Any]]:
    return [
        {"top": top.top, **each._asdict(), "events": " ".join(map(listed_name, each.events))}
        for top in found.results
        for each in top.cut_sets
    ]


def record_rows(found: Comparison) -> list[tuple[str, str, str | None]]:
    texts = {"Failed": found.failures, "Incomplete": found.shortfalls, "Warning": found.warnings}
    return [
        *(("Old input", *each) for each in found.old_inputs),
        *(("New input", *each) for each in found.new_inputs),
        *((kind, each, None) for kind, some in texts.items() for each in some),
    ]


def tally(top: TopChange) -> str | None:
    """The cut sets in one sentence, where both sides have some."""
    if top.old_count is None or top.new_count is None:
        return None
    kinds = Counter(each.change for each in top.cut_sets)
    order = "came", "went", "moved", "listed", "unlisted"
    changes = ", ".join(f"{kinds[kind]:,} {kind}" for kind in order if kinds[kind])
    counts = f"{count_text(top.old_count)} before, {count_text(top.new_count)} now"
    return f"{counts}; {changes or 'none that was compared has changed'}"


def is_uncertain(top: TopChange) -> bool:
    return any(each.change in ("listed", "unlisted") for each in top.cut_sets)


def side_name(inputs: tuple[InputFile, ...], otherwise: str) -> str:
    return inputs[0].file if inputs else otherwise
