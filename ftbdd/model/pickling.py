"""Pickles a model, however deeply its formulas nest."""

from typing import Any

from ftbdd.model.definitions import Definitions, Gate
from ftbdd.model.formula import Formula


class Picklable:
    """Pickle recurses, but not into what it has met. So it meets each formula's inputs first."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_inputs_first(self.definitions), self.definitions)


def _restored(formulas: list[Formula], definitions: Definitions) -> Picklable:
    return Picklable(definitions)


def _inputs_first(definitions: Definitions) -> list[Formula]:
    done: dict[Formula, None] = {}
    pending = [each.formula for each in definitions.events.values() if isinstance(each, Gate)]
    while pending:
        if missing := [each for each in pending[-1].inputs if each.inputs and each not in done]:
            pending += missing
        else:
            done[pending.pop()] = None
    return list(done)
