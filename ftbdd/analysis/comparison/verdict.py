"""Puts a comparison together, and holds it against the user's thresholds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ftbdd.analysis.comparison.models import model_changes
from ftbdd.analysis.comparison.results import Comparison, ModelChange, TopChange
from ftbdd.analysis.comparison.sides import Side
from ftbdd.analysis.comparison.tops import TOLERANCE, differs, top_changes
from ftbdd.analysis.settings import Settings, is_number, require
from ftbdd.errors import some_of


@dataclass(frozen=True)
class Thresholds:
    above: float | None
    ratio: float | None
    on_change: bool

    def __post_init__(self) -> None:
        for each in self.above, self.ratio:
            require(each is None or (is_number(each) and each >= 0), "threshold", "0 or more")


def compared(old: Side, new: Side, thresholds: Thresholds, settings: Settings) -> Comparison:
    results, changes = tuple(top_changes(old, new)), tuple(model_changes(old, new))
    sides = {"old": old, "new": new}
    warnings = [f"{name}: {each}" for name, side in sides.items() for each in side.warnings]
    if not (old.model and new.model):
        warnings.append("a stored result holds no gates or laws, so changes in them are not listed")
    if unlike := [each.name for each in changes if each.kind == "setting"]:
        warnings.append(f"the two sides differ in their settings too: {', '.join(unlike)}")
    shortfalls = (f"{name}: {each}" for name, side in sides.items() for each in side.shortfalls)
    failures = tuple(_failures(results, changes, thresholds))
    texts = tuple(warnings), tuple(shortfalls), failures
    return Comparison(results, changes, old.inputs, new.inputs, *texts, settings)


def _failures(
    results: Sequence[TopChange], changes: Sequence[ModelChange], most: Thresholds
) -> Iterator[str]:
    """What cannot be held against a threshold does not pass it."""
    for each in results:
        if most.above is not None and each.new is not None and each.new > most.above:
            yield f"the {each.quantity} of '{each.top}', {each.new:.6e}, is above {most.above:g}"
        if most.ratio is not None and each.ratio is None:
            yield f"'{each.top}' has no ratio to hold against {most.ratio:g}"
        elif most.ratio is not None and (each.ratio or 0) > most.ratio * (1 + TOLERANCE):
            yield f"the ratio of '{each.top}', {each.ratio:.6g}, is above {most.ratio:g}"
    names = [each.top for each in results if _has_changed(each)]
    names += [
        each.name for each in changes if each.change != "relabelled" and each.kind != "setting"
    ]
    if most.on_change and names:
        yield f"there are changes in {some_of(list(dict.fromkeys(names)))}"


def _has_changed(top: TopChange) -> bool:
    counts = {top.old_count, top.new_count} - {None}
    is_certain = (each.change in ("came", "went", "moved") for each in top.cut_sets)
    return differs(top.old, top.new) or len(counts) > 1 or any(is_certain)
