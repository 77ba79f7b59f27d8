"""Pickles a model, however deeply its formulas nest."""

from typing import Any

from ftbdd.model.definitions import Definitions, Gate
from ftbdd.model.formula import Formula, inputs_first


class Picklable:
    """Pickle recurses, but not into what it has met. So it meets each formula's inputs first."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions

    def __reduce__(self) -> tuple[Any, ...]:
        gates = (each for each in self.definitions.events.values() if isinstance(each, Gate))
        return _restored, (inputs_first(gate.formula for gate in gates), self.definitions)


def _restored(formulas: list[Formula], definitions: Definitions) -> Picklable:
    return Picklable(definitions)
