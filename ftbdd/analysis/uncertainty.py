"""The distribution of a top's probability, by sampling the deviates through the compiled top."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ftbdd.analysis.results import Result, Uncertainty
from ftbdd.analysis.sampling import Draws, Sampler, Sampling
from ftbdd.analysis.settings import Request
from ftbdd.analysis.top import Top
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import LimitError, Place
from ftbdd.model.values import Valuation

QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_BINS = 20
_CELLS_AT_ONCE = 2**21
_RANGE_FOR_LOGARITHMIC_BINS = 30


def add_uncertainty(
    sampler: Sampler, top: Top, result: Result, request: Request, budget: Budget
) -> Result:
    if result.probability is None:
        raise LimitError("it needs the exact probability")
    of_probability, of_frequency = uncertainty(top.folded, sampler, budget)
    return replace(
        result,
        uncertainty=of_probability,
        frequency_uncertainty=of_frequency,
        warnings=result.warnings + of_probability.warnings,
    )


def uncertainty(
    top: Top, sampler: Sampler, budget: Budget
) -> tuple[Uncertainty, Uncertainty | None]:
    """That of the probability, and that of the frequency if the top is a sequence with one."""
    count, definitions, overrides = sampler.sampling.samples, top.definitions, top.overrides
    outcome = definitions.sequences.get(top.name)
    function, draws = top.function(budget, count), Draws(sampler, definitions, budget)
    lease = budget.lease(count * 32)
    probabilities, frequencies = np.empty((2, count))
    rate = None
    clipped: dict[tuple[str, Place], int] = {}
    step = max(16, _CELLS_AT_ONCE // (len(top.events) + 1))
    for start in range(0, count, step):
        budget.doing("sampling", start / count)
        budget.check()
        cases = slice(start, min(start + step, count))
        draw = draws.of_cases(cases)
        valuation = Valuation(
            definitions, float(top.settings.time), overrides.parameters, draw, budget
        )
        chances = top.chances_from(valuation, overrides.events, cases.stop - start)
        probabilities[cases] = function.probability(*chances, budget).true
        rate = valuation.frequency(outcome.initiator if outcome else None)
        frequencies[cases] = probabilities[cases] * (0 if rate is None else rate)
        for what, number in valuation.clipped.items():
            clipped[what] = clipped.get(what, 0) + number
    del lease
    warnings = [
        f"{place}{': ' * bool(str(place))}the {what} left its range in {number:,} of {count:,} "
        f"samples for '{top.name}', and was set to the nearest value within it"
        for (what, place), number in clipped.items()
    ]
    if not draws.is_used:
        warnings.append(f"'{top.name}' depends on no random deviate, so all samples are equal")
    of_probability = _summary(probabilities, sampler.sampling, tuple(warnings))
    if rate is None:
        return of_probability, None
    return of_probability, _summary(frequencies, sampler.sampling, ())


def summed(parts: Iterable[Uncertainty | None]) -> Uncertainty | None:
    """The sum, sample by sample: every top sees the same draws."""
    listed = list(parts)
    known = [part for part in listed if part]
    if len(known) < len(listed):
        return None
    sampling = Sampling(known[0].samples, known[0].seed, known[0].sampling)
    return _summary(sum((part.values for part in known[1:]), known[0].values), sampling, ())


def _summary(values: Floats, sampling: Sampling, warnings: tuple[str, ...]) -> Uncertainty:
    values.flags.writeable = False
    low, high = float(values.min()), float(values.max())
    mean, std, edges = low, 0.0, np.array([low, high])
    if low < high:
        # Squares of very small probabilities would underflow.
        mean, std = (
            high * float(each) for each in ((values / high).mean(), (values / high).std(ddof=1))
        )
        spaced = np.geomspace if high > _RANGE_FOR_LOGARITHMIC_BINS * low > 0 else np.linspace
        edges = np.unique(np.clip(spaced(low, high, _BINS + 1), low, high))
    return Uncertainty(
        mean,
        std,
        dict(zip(QUANTILES, np.quantile(values, QUANTILES).tolist(), strict=True)),
        tuple(edges.tolist()),
        tuple(np.histogram(values, edges)[0].tolist()),
        sampling.samples,
        sampling.seed,
        sampling.method,
        warnings,
        values,
    )
