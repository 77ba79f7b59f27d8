"""Checks alignments. Their settings' names are checked with those of the event trees."""

import math
from collections import Counter

from ftbdd.model.draft import Draft
from ftbdd.model.expression import StateTest, terms

_ROUNDING = 1e-4


def check_alignments(draft: Draft) -> None:
    for name, phases, _, place in draft.alignments.values():
        for phase, count in Counter(each.name for each in phases).items():
            if count > 1:
                draft.error(f"alignment '{name}' has {count} phases '{phase}'", place)
        for each in phases:
            if not 0 <= each.fraction <= 1:
                message = f"the fraction of phase '{each.name}' is {each.fraction:.15g}"
                draft.error(message, each.place, "it must lie in [0, 1]: write 5% as 0.05")
        if abs((total := math.fsum(each.fraction for each in phases)) - 1) > _ROUNDING:
            draft.error(
                f"the fractions of alignment '{name}' add up to {total:.10g}, not to 1",
                place,
                "its phases must cover all of the time",
            )
        for kind, _, value, direction, at in (one for each in phases for one in each.settings):
            if kind == "gate":
                hint = "put a house event into the gate, and set that"
                draft.error("a phase that sets a gate is not supported", at, hint)
            elif direction != "forward":
                draft.error(
                    "a phase holds on the whole path, so its settings take no direction", at
                )
            elif any(isinstance(each, StateTest) for each in terms(value)):
                draft.error("a phase cannot test an initiator or a functional event", at)
