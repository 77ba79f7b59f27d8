"""Compares the figures and the cut sets of two sides, top by top."""

import math
from collections.abc import Iterator

from ftbdd.analysis.comparison.results import SetChange, TopChange
from ftbdd.analysis.comparison.sides import Figures, SetKey, Side

TOLERANCE = 1e-9


def differs(old: float | None, new: float | None) -> bool:
    if old is None or new is None:
        return old is not new
    return not math.isclose(old, new, rel_tol=TOLERANCE)


def top_changes(old: Side, new: Side) -> Iterator[TopChange]:
    """Two lone tops are compared whatever their names."""
    if len(old.tops) == len(new.tops) == 1 and old.tops.keys() != new.tops.keys():
        ((before, first),), ((name, second),) = old.tops.items(), new.tops.items()
        yield _compared(name, first, second, [f"it is compared with '{before}'"])
        return
    for name, figures in (new.tops | old.tops | new.tops).items():
        if name in old.tops and name in new.tops:
            yield _compared(name, old.tops[name], figures, [])
        elif name in new.tops:
            counted = None, figures.counted, "only the new side has it"
            yield TopChange(name, figures.quantity, None, figures.value, None, *counted, ())
        else:
            lost = figures.counted, None, "only the old side has it"
            yield TopChange(name, figures.quantity, figures.value, None, None, *lost, ())


def _compared(name: str, old: Figures, new: Figures, notes: list[str]) -> TopChange:
    ratio, sets = None, list[SetChange]()
    if old.value is None or new.value is None:
        notes.append("there is no ratio without two exact figures")
    elif old.quantity != new.quantity:
        notes.append(f"there is no ratio, since the old figure is a {old.quantity}")
    else:
        ratio = new.value / old.value if old.value else math.inf if new.value else 1.0
    if old.counted is not None and new.counted is not None:
        sets = sorted(_set_changes(old, new), key=lambda e: -abs((e.new or 0) - (e.old or 0)))
        if not all(each.is_complete and len(each.sets) == each.counted for each in (old, new)):
            notes.append(
                f"only the leading cut sets are compared: {len(old.sets):,} old and "
                f"{len(new.sets):,} new"
            )
    elif old.counted is not new.counted:
        notes.append("only one side has cut sets")
    counts, note = (old.counted, new.counted), "; ".join(notes) or None
    return TopChange(name, new.quantity, old.value, new.value, ratio, *counts, note, tuple(sets))


def _set_changes(old: Figures, new: Figures) -> Iterator[SetChange]:
    ranks = [{key: rank for rank, key in enumerate(each.sets, 1)} for each in (old, new)]
    for key in new.sets | old.sets:
        (was, before), (is_now, after) = _looked_up(old, key), _looked_up(new, key)
        if was and is_now:
            change = "moved" if differs(before, after) else None
        elif is_now:
            change = "listed" if was is None else "came"
        else:
            change = "unlisted" if is_now is None else "went"
        if change:
            yield SetChange(change, *key, before, after, ranks[0].get(key), ranks[1].get(key))


def _looked_up(figures: Figures, key: SetKey) -> tuple[bool | None, float | None]:
    """Whether it is a cut set, or None if that is not known, and its value."""
    if key in figures.sets:
        return True, figures.sets[key]
    if figures.find and (found := figures.find(key[1])):
        return True, found.probability
    is_known = figures.is_complete and (figures.find or len(figures.sets) == figures.counted)
    return False if is_known else None, None
