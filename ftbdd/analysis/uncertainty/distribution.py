"""The distribution of a top's probability, by sampling the deviates through the compiled top."""

import numpy as np

from ftbdd.analysis.results import Uncertainty
from ftbdd.analysis.settings import Sampling
from ftbdd.analysis.top import Top
from ftbdd.analysis.uncertainty.sampling import Draws, Sampler
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import Place
from ftbdd.laws.deviates import DEVIATES
from ftbdd.model.expression import Expression, Operation, ParameterUse, terms
from ftbdd.model.values import Valuation

QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
BYTES_PER_SAMPLE = 32
"""Its probability and its frequency, and two copies while they are summarised."""
_BINS = 20
_BYTES_PER_CELL = 48
_CELLS_AT_ONCE = 2**21
_RANGE_FOR_LOGARITHMIC_BINS = 30


def uncertainty(
    top: Top, sampler: Sampler, budget: Budget
) -> tuple[Uncertainty, Uncertainty | None]:
    """That of the probability, and that of the frequency if the top is a sequence with one."""
    count, definitions, overrides = sampler.sampling.samples, top.definitions, top.overrides
    outcome = definitions.sequences.get(top.name)
    function, draws = top.engine.function(budget, count), Draws(sampler, definitions, budget)
    lease = budget.lease(count * BYTES_PER_SAMPLE)
    rows = _rows(top)
    cells = _CELLS_AT_ONCE
    if not budget.memory.has_room(4 * min(cells, rows * count) * _BYTES_PER_CELL):
        cells = min(cells, budget.memory.free // (4 * _BYTES_PER_CELL))
    step = min(count, max(16, cells // rows))
    lease.resize(count * BYTES_PER_SAMPLE + step * rows * _BYTES_PER_CELL)
    probabilities, frequencies = np.empty((2, count))
    rate = None
    clipped: dict[tuple[str, Place], int] = {}
    for start in range(0, count, step):
        budget.doing("sampling", start / count)
        budget.check()
        cases = slice(start, min(start + step, count))
        draw = draws.of_cases(cases)
        valuation = Valuation(
            definitions, float(top.settings.time), overrides.parameters, draw, budget
        )
        chances = top.data.chances_from(valuation, overrides.events, cases.stop - start)
        probabilities[cases] = function.probability(*chances, budget).true
        rate = valuation.frequency(outcome.initiator if outcome else None, overrides.frequencies)
        frequencies[cases] = probabilities[cases] * (0 if rate is None else rate)
        for what, number in valuation.clipped.items():
            clipped[what] = clipped.get(what, 0) + number
        del valuation, chances
    warnings = [
        f"{place}{': ' * bool(str(place))}the {what} left its range in {number:,} of {count:,} "
        f"samples for '{top.name}', and was set to the nearest value within it"
        for (what, place), number in clipped.items()
    ]
    if not draws.is_used:
        warnings.append(f"'{top.name}' depends on no random deviate, so all samples are equal")
    of_probability = summary(probabilities, sampler.sampling, tuple(warnings))
    if rate is None:
        return of_probability, None
    return of_probability, summary(frequencies, sampler.sampling, ())


def _rows(top: Top) -> int:
    """The room that one sample of the events, parameters and deviates takes, in events."""
    definitions = top.definitions
    pending: list[Expression | None] = [event.probability for event in top.events]
    if (outcome := definitions.sequences.get(top.name)) and outcome.initiator:
        pending.append(definitions.initiators[outcome.initiator].frequency)
    held: set[str | int] = set()
    while pending:
        for term in terms(pending.pop()):
            if isinstance(term, ParameterUse) and term.name not in held:
                held.add(term.name)
                pending.append(definitions.parameters[term.name].value)
            elif isinstance(term, Operation) and term.operator in DEVIATES:
                held.add(id(term))
    # An event takes three times the room of the others. Four rows are for intermediate values.
    return len(top.events) + len(held) // 3 + 4


def summary(values: Floats, sampling: Sampling, warnings: tuple[str, ...]) -> Uncertainty:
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
