"""Recognises the process behind each event's expression."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ftbdd.analysis.overrides import Overrides
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.laws.chain import Chain
from ftbdd.laws.chain_process import SolvedChain
from ftbdd.laws.processes import Kind, Process, constant, of_law
from ftbdd.laws.table import LAWS
from ftbdd.model.definitions import BasicEvent, Definitions
from ftbdd.model.expression import Expression, Operation, ParameterUse, is_mission_time
from ftbdd.model.values import Valuation, Value

_DEEPEST = 50


class Timing:
    """Knows laws, a constant share of one, a clock that runs at a constant speed, and
    1 - exp(-rate * time). Any other use of the time is a mere formula.

    `chains` collects the chains met so far, by the names of their events.
    """

    def __init__(
        self,
        definitions: Definitions,
        time: float,
        parameters: Mapping[str, Value],
        budget: Budget,
    ) -> None:
        self._definitions, self._parameters, self._budget = definitions, parameters, budget
        self._valuation = Valuation(definitions, time, parameters)
        self._varies = self._valuation.varies
        self.chains: dict[str, SolvedChain] = {}

    def process(self, event: BasicEvent) -> Process:
        law = event.probability
        assert law is not None
        if not self._varies(law):
            return constant(*map(float, self._valuation.chances(event)))
        if isinstance(law, Operation) and law.chain:
            chain, numbers = law.chain, self._numbers(law)
            if not isinstance(chain, Chain):
                chain = chain.plain(np.array(numbers), self._budget)
            self.chains[event.name] = SolvedChain(chain, numbers, self._budget)
            return self.chains[event.name].process()
        if process := self._recognised(law, 0):
            return process
        definitions, parameters = self._definitions, self._parameters
        return Process(
            Kind.FORMULA, lambda times: Valuation(definitions, times, parameters).chances(event)
        )

    def _numbers(self, law: Operation) -> list[float]:
        return [float(each) for each in self._valuation.arguments(law)[:-1]]

    def _opened(self, expression: Expression, depth: int) -> Operation | None:
        """The operation that a varying expression is, or that its parameter stands for."""
        while isinstance(expression, ParameterUse):
            if self._definitions.units.get(expression.name, "hours") != "hours":
                return None
            expression = self._definitions.parameters[expression.name].value
        return expression if isinstance(expression, Operation) and depth < _DEEPEST else None

    def _recognised(self, expression: Expression, depth: int) -> Process | None:
        operation = self._opened(expression, depth)
        if operation is None:
            return None
        name, arguments = operation.operator, operation.arguments
        if name in LAWS:
            if any(map(self._varies, arguments[:-1])):
                return None
            speed = self._speed(arguments[-1], depth + 1)
            process = of_law(name, self._numbers(operation))
            return process if speed == 1 else process.faster(speed) if speed > 0 else None
        if name == "ccf total":
            total = self._recognised(arguments[0], depth + 1)
            return total and replace(total, is_common_cause=True)
        if name == "sub" and len(arguments) == 2 and arguments[0] == 1.0:
            power = self._opened(arguments[1], depth)
            if power is None or power.operator != "exp":
                return None
            rate = -self._speed(power.arguments[0], depth + 1)
            return of_law("exponential", [rate]) if rate >= 0 else None
        share, rest = self._factored(operation)
        inner = self._recognised(rest, depth + 1) if 0 <= share <= 1 else None
        return inner and inner.thinned(share)

    def _speed(self, expression: Expression, depth: int) -> float:
        """The constant c where the expression is c times the time, or else NaN."""
        operation = self._opened(expression, depth)
        if operation is None:
            return math.nan
        if is_mission_time(operation):
            return 1.0
        factor, rest = self._factored(operation)
        return factor if math.isnan(factor) else factor * self._speed(rest, depth + 1)

    def _factored(self, operation: Operation) -> tuple[float, Expression]:
        """The operation as a constant times one varying argument; the constant is NaN if not."""
        name, arguments = operation.operator, list(operation.arguments)
        varying = [at for at, each in enumerate(arguments) if self._varies(each)]
        if len(varying) != 1 or not (name in ("mul", "neg") or (name, varying) == ("div", [0])):
            return math.nan, operation
        rest, arguments[varying[0]] = arguments[varying[0]], 1.0
        return float(self._valuation.value(operation._replace(arguments=tuple(arguments)))), rest


def processes_under(top: Top, overrides: Overrides, budget: Budget) -> dict[int, Process]:
    """Those of the top's events that depend on the time, by their rows."""
    timing = Timing(top.definitions, float(top.settings.time), overrides.parameters, budget)
    found = {
        row: timing.process(event)
        for row, event in enumerate(top.events)
        if event.name not in overrides.events and not isinstance(event.probability, float | None)
    }
    return {row: each for row, each in found.items() if each.kind is not Kind.CONSTANT}
