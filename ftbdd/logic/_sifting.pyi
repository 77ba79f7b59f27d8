from collections.abc import Callable

from ftbdd.logic._circuit import Circuit

class Sifter:
    """For a circuit without unused nodes. Open gates weigh `gate_quarters`, signals the rest."""

    def __init__(self, circuit: Circuit, start: list[int], gate_quarters: int) -> None: ...
    def sift(self, moves: int, check: Callable[[], None]) -> list[int]: ...
