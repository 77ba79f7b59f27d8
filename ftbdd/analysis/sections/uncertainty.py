"""The distributions of the results, and of the totals over them."""

from dataclasses import replace

from ftbdd.analysis.results import Result, Total
from ftbdd.analysis.sections.base import Section, Task, exact_probability
from ftbdd.analysis.settings import Sampling
from ftbdd.analysis.top import Top
from ftbdd.analysis.uncertainty.distribution import uncertainty
from ftbdd.analysis.uncertainty.sampling import Sampler
from ftbdd.analysis.uncertainty.sums import SampleSums
from ftbdd.budget import Budget


class Distributions(Section):
    name = "uncertainty"

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        assert isinstance(task.request.details, Sampling)
        self._sampler = Sampler(task.request.details)
        self._sums = SampleSums(task.definitions, task.totals, task.settings.memory())

    def add(self, top: Top, result: Result, budget: Budget) -> Result:
        exact_probability(result)
        of_probability, of_frequency = uncertainty(top.folded, self._sampler, budget)
        return replace(
            result,
            uncertainty=of_probability,
            frequency_uncertainty=of_frequency,
            warnings=result.warnings + of_probability.warnings,
        )

    def finished(self, result: Result) -> Result:
        result = self._sums.add(result)
        self.held_bytes = self._sums.size
        return result

    def add_to_total(self, total: Total) -> Total:
        return self._sums.completed(total)
