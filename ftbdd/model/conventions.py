"""The warnings about spares that Storm reads otherwise."""

from collections.abc import Iterable

from ftbdd.errors import Problem

FOR_STORM = "--convention storm gives that"


def that_hold(warnings: Iterable[Problem], as_storm: bool) -> list[Problem]:
    return [each for each in warnings if not (as_storm and FOR_STORM in (each.hint or ""))]
