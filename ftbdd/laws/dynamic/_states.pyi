from collections.abc import Callable
from typing import Any

from ftbdd.laws.chains.dense import Floats
from ftbdd.laws.dynamic.machine import Machine

class States:
    """A term is a product of arguments, in which ~k stands for 1 less argument k."""

    terms: list[tuple[int, ...]]
    count: int
    expanded: int
    start: int
    bytes_used: int
    def __init__(self, machine: Machine) -> None: ...
    def graph(self) -> tuple[Any, Any, Any]: ...
    def doubt(self) -> float: ...
    def explore(
        self, evaluate: Callable[[Any], Floats], time: float, least: float, most: int
    ) -> bool: ...
