from typing import Any

from ftbdd.budget import Budget
from ftbdd.laws.chains.dense import Floats
from ftbdd.laws.dynamic.machine import Machine

class Simulation:
    races_run: int
    """The runs in which an order was drawn that may matter."""

    def __init__(self, machine: Machine, values: Floats, seed: int, budget: Budget) -> None: ...
    def run(self, runs: int, times: Floats, downs: Any) -> None: ...
