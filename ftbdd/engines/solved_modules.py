"""The modules that the tops of one model have solved. Plants repeat theirs many times."""

from collections.abc import Hashable

from ftbdd.engines.choice import Choice
from ftbdd.engines.diagrams.diagram import Diagram

_BYTES_PER_ENTRY = 600
_BYTES_PER_NODE = 32


class SolvedModules:
    """Keeps diagrams only, since a plan depends on the number of cases, and only so many."""

    def __init__(self, most_bytes: int = 2**23) -> None:
        self._most_bytes = most_bytes
        self._choices: dict[Hashable, Choice] = {}
        self._size = 0

    def get(self, key: Hashable) -> Choice | None:
        return self._choices.get(key)

    def keep(self, key: Hashable, nodes: int, choice: Choice) -> None:
        solution = choice.solution
        if not isinstance(solution, Diagram):
            return
        size = _BYTES_PER_ENTRY + _BYTES_PER_NODE * nodes + solution.rows.nbytes
        if size > self._most_bytes // 8:
            return
        if self._size + size > self._most_bytes:
            self._choices, self._size = {}, 0
        self._choices[key] = choice
        self._size += size
