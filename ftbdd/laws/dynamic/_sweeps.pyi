from typing import Any

from ftbdd.laws.chains.dense import Floats

class Sweeps:
    def __init__(
        self, kinds: Any, starts: Any, targets: Any, weights: Floats, leaving: Floats, start: int
    ) -> None: ...
    def series(self, values: Floats, pace: float, found: Floats) -> None: ...
    def slopes(self, values: Floats) -> Floats: ...
