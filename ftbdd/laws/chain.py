"""A continuous-time Markov chain as a failure law: the event is that it is in a down state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ftbdd.budget import Budget
from ftbdd.laws.chains.dense import Floats
from ftbdd.laws.chains.solution import Solution, observe_cases
from ftbdd.laws.signature import Argument, Chances, Value

MAX_STATES = 200_000


@dataclass(frozen=True, eq=False)
class Chain:
    """The shape of a chain. Its numbers are the arguments of the operation that holds it.

    Transition i leads from `sources[i]` to `targets[i]`. Its rate is the product of the arguments
    at the positions `factors[i]`, where ~k stands for 1 minus argument k, and None for 1.
    `rewards` gives the position of each state's reward.
    """

    states: Sequence[str]
    start: int
    down: Sequence[int]
    sources: Sequence[int]
    targets: Sequence[int]
    factors: Sequence[tuple[int, int | None, int | None]]
    signature: tuple[Argument, ...]
    rewards: Mapping[int, int] = field(default_factory=dict)

    @cached_property
    def is_down(self) -> Any:
        return np.isin(np.arange(len(self.states)), self.down)

    @cached_property
    def edges(self) -> tuple[Any, Any]:
        return np.array(self.sources, np.intp), np.array(self.targets, np.intp)

    @cached_property
    def initial(self) -> Floats:
        return np.eye(1, len(self.states), self.start).ravel()

    def rates(self, arguments: Floats) -> Floats:
        """The rate of each transition. Both arrays may have a row for each case."""
        ones = np.ones((*arguments.shape[:-1], 1))
        table = np.concatenate((arguments, ones, 1 - arguments[..., ::-1]), axis=-1)
        rates: Floats = table[..., self._positions].prod(axis=-1)
        return rates

    def chances(self, values: Sequence[Value], budget: Budget) -> Chances:
        """`values` holds the arguments, and then the time."""
        *arguments, time = values
        shape = np.broadcast_shapes(*{np.shape(value) for value in values})
        times = np.broadcast_to(time, shape).ravel()
        sides = np.column_stack((self.is_down, ~self.is_down)).astype(float)
        budget.doing("solving a Markov chain")
        if all(isinstance(each, float) for each in arguments):
            rates = self.rates(np.array(arguments))
            observed = Solution(*self.edges, rates, self.initial, sides, budget).observe(times)
        else:
            columns = [np.broadcast_to(each, shape).ravel() for each in arguments]
            step = max(1, 2**20 // (len(self.sources) + len(columns)))
            observed = np.empty((len(times), 2))
            for first in range(0, len(times), step):
                cases = slice(first, first + step)
                rates = self.rates(np.column_stack([each[cases] for each in columns]))
                observed[cases] = observe_cases(
                    *self.edges, rates, self.initial, sides, times[cases], budget
                )
        down, up = (observed / observed.sum(axis=1, keepdims=True)).T
        return down.reshape(shape), up.reshape(shape)

    @cached_property
    def _positions(self) -> Any:
        one = len(self.signature)
        rows = [[one if at is None else at for at in row] for row in self.factors]
        return np.array(rows, np.intp).reshape(-1, 3)
