"""What an analysis gives: plain frozen objects."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ftbdd.analysis.cut_sets.listing import CutSets
from ftbdd.analysis.dynamic.estimate import Estimate
from ftbdd.analysis.importance.measures import Importance
from ftbdd.analysis.settings import Request, Settings
from ftbdd.engines.arrays import Floats
from ftbdd.errors import Problem, on_one_line
from ftbdd.model.definitions import InputFile
from ftbdd.model.pickling import Picklable

END_STATE = "end state"


class Verification(NamedTuple):
    """A second computation. `difference` is relative to the larger of the two values."""

    method: str
    simplified: bool
    probability: float
    difference: float
    agrees: bool


class ChainState(NamedTuple):
    """A state of a markov block, with its probability at the mission time and in the long run."""

    event: str
    state: str
    down: bool
    probability: float
    steady_state: float | None
    reward: float | None


@dataclass(frozen=True)
class Reliability:
    """The top over time. `quantity` says what the curve's "probability" is.

    Each point of `curve` has "time" and "probability". A measure that is None has its reason
    in `undefined`. `states` is None unless it was asked for.
    """

    quantity: str
    curve: tuple[Mapping[str, float | None], ...]
    measures: Mapping[str, float | None]
    undefined: Mapping[str, str]
    states: tuple[ChainState, ...] | None = None
    warnings: tuple[str, ...] = ()


class EventStructure(NamedTuple):
    """`effect` is what the event's occurrence can do to the top: raises, lowers, both or none."""

    event: str
    structural_importance: float
    effect: str


@dataclass(frozen=True)
class Structure:
    """What the logic alone says. `events` has the most important first.

    `polynomial[k]` is the coefficient of p^k in the probability that the top does not hold, where
    each event fails to occur with probability p. It is None if the diagram is too large for it.
    """

    coherent: bool
    irrelevant: tuple[str, ...]
    polynomial: tuple[int, ...] | None
    events: tuple[EventStructure, ...]


@dataclass(frozen=True)
class Uncertainty:
    """The distribution of the top's probability. Bin i is from `edges[i]` to `edges[i + 1]`.

    `sampling` is "lhs" or "random", and `values` holds the result of each sample.
    """

    mean: float
    std: float
    quantiles: Mapping[float, float]
    edges: tuple[float, ...]
    counts: tuple[int, ...]
    samples: int
    seed: int
    sampling: str = "lhs"
    warnings: tuple[str, ...] = ()
    values: Floats = field(default_factory=lambda: np.empty(0), repr=False, compare=False)


class SweepPoint(NamedTuple):
    """`values` are by the names or patterns that were varied."""

    values: Mapping[str, float | bool]
    probability: float | None
    frequency: float | None = None


class Swing(NamedTuple):
    """A bar of a tornado chart: the top's probability with one event or parameter low, and high."""

    name: str
    kind: str
    value: float
    low: float
    high: float
    probability_low: float
    probability_high: float


@dataclass(frozen=True)
class Total:
    """A sum over sequences. `kind` is "sequence", "end state", "initiator" or "model".

    `probability` is None over several initiators, and `frequency` unless all have one in one unit.
    """

    name: str
    kind: str
    label: str | None
    sequences: int
    probability: float | None
    frequency: float | None
    frequency_unit: str | None
    uncertainty: Uncertainty | None = None
    frequency_uncertainty: Uncertainty | None = None
    conventional: float | None = None
    sweep: tuple[SweepPoint, ...] = ()


class PhaseProbability(NamedTuple):
    """The top's probability while the plant is in one phase, and that phase's share of the time."""

    phase: str
    fraction: float
    probability: float


class PhaseFrequency(NamedTuple):
    phase: str
    fraction: float
    frequency: float


class InitiatorRisk(NamedTuple):
    """What one initiator adds to an end state. `birnbaum` is the probability of that, given the
    initiator, and `rrw` the factor by which the frequency would fall without it.

    Where a limit was reached, only the bounds on the frequency are known.
    """

    initiator: str
    frequency: float | None
    share: float | None
    birnbaum: float | None
    rrw: float | None
    lower: float | None
    upper: float | None


class SequenceRisk(NamedTuple):
    """`probability` is conditional on the initiator, and the bounds are on the frequency.

    Under a convention, `count` and `conventional` are those of the sequence's own cut sets.
    """

    initiator: str
    sequence: str
    frequency: float | None
    share: float | None
    probability: float | None
    lower: float | None
    upper: float | None
    count: int | None = None  # type: ignore[assignment]
    conventional: float | None = None


class GroupImportance(NamedTuple):
    """The measures with all of the group's `events` occurred, against none."""

    group: str
    events: int
    birnbaum: float | None
    fussell_vesely: float | None
    raw: float | None
    rrw: float | None


@dataclass(frozen=True)
class Result:
    """One top. A section that was not computed is None.

    `probability` is None unless it is exact; `lower` and `upper` are proved bounds. A report lists
    `listed` of the cut sets. `shortfalls` says what a limit kept from being done, and `notes`
    why each method was chosen. A sequence's `key` is `initiator:sequence`, and its `frequency`
    is that of the initiator times its probability.

    The result of `risk` has the kind "end state". Its bounds are on its `frequency`, and it has
    `initiators`, `sequences` and `groups`. Where rules act on the cut sets, `after_rules` is their
    min-cut upper bound, times the frequency if there is one, and all else is before the rules.

    With `mean`, the figures are means over the mission. `sil` is the band of IEC 61508 that the
    mean lies in, or 0 for none, and `sil_high_demand` that of the PFH.

    With `open_order`, the model leaves an order of failures open, and `lower` and `upper` are the
    least and the greatest probability. An `estimate` is that of a simulation.
    """

    top: str
    kind: str
    label: str | None = None
    probability: float | None = None
    lower: float | None = None
    upper: float | None = None
    method: str | None = None
    seconds: float = 0.0
    cut_sets: CutSets | None = None
    listed: int = 0
    importance: Importance | None = None
    verification: Verification | None = None
    reliability: Reliability | None = None
    structure: Structure | None = None
    uncertainty: Uncertainty | None = None
    initiator: str | None = None
    frequency: float | None = None
    frequency_unit: str | None = None
    shortfalls: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    key: str | None = None
    frequency_uncertainty: Uncertainty | None = None
    phases: tuple[PhaseProbability, ...] | tuple[PhaseFrequency, ...] = ()
    has_rules: bool = False
    after_rules: float | None = None
    initiators: tuple[InitiatorRisk, ...] = ()
    sequences: tuple[SequenceRisk, ...] = ()
    groups: tuple[GroupImportance, ...] = ()
    mean: bool = False
    probability_per_hour: float | None = None
    sil: int | None = None
    sil_high_demand: int | None = None
    sweep: tuple[SweepPoint, ...] = ()
    tornado: tuple[Swing, ...] = ()
    open_order: bool = False
    estimate: Estimate | None = None

    @property
    def exact(self) -> bool:
        return (self.frequency if self.kind == END_STATE else self.probability) is not None

    @property
    def conventional(self) -> float | None:
        return self.cut_sets.conventional if self.cut_sets else None

    @property
    def before_rules(self) -> float | None:
        """The exact figure that `after_rules` stands beside."""
        return self.probability if self.frequency is None else self.frequency


@dataclass(frozen=True)
class Report:
    """The results of one model, with all that is needed to repeat them."""

    results: tuple[Result, ...]
    inputs: tuple[InputFile, ...]
    settings: Settings
    request: Request
    model_warnings: tuple[Problem, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict, repr=False)
    source: Picklable = field(kw_only=True, repr=False, compare=False)
    totals: tuple[Total, ...] = ()
    other_sources: tuple[Picklable, ...] = field(default=(), repr=False, compare=False)
    """The further models of a plant whose files are separate."""
    exceeded: tuple[str, ...] = ()
    """The results and totals that are above the request's `fail_above`."""

    def unique_name(self, result: Result) -> str:
        """The result's `top`, or its `key` where another result has the same `top`."""
        return result.key if result.key and self._name_counts[result.top] > 1 else result.top

    @cached_property
    def _name_counts(self) -> Counter[str]:
        return Counter(each.top for each in self.results)

    @property
    def warnings(self) -> list[str]:
        """The model's warnings and then the results', each on one line."""
        lines = list(map(on_one_line, self.model_warnings))
        return lines + [warning for result in self.results for warning in result.warnings]

    @property
    def status(self) -> int:
        """The command line's exit status: 1 if a verification disagrees, 4 if a figure is above
        its threshold, 3 if a limit was met."""
        if any(each.verification and not each.verification.agrees for each in self.results):
            return 1
        return 4 if self.exceeded else 3 if any(each.shortfalls for each in self.results) else 0
