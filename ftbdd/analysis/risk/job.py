"""Works out what one initiator adds to each end state. All figures are given the initiator."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ftbdd.analysis.cut_sets.finding import cut_sets
from ftbdd.analysis.cut_sets.listing import CutSets
from ftbdd.analysis.importance.conditionals import is_easy
from ftbdd.analysis.lacks import lack_of
from ftbdd.analysis.probability import estimate, probability_of_cases
from ftbdd.analysis.results import Verification
from ftbdd.analysis.risk.covering import covered_by_leading
from ftbdd.analysis.risk.importance import Conditionals, conditionals
from ftbdd.analysis.risk.planning import Job, Part
from ftbdd.analysis.sections.base import noting
from ftbdd.analysis.settings import RiskQuery
from ftbdd.analysis.top import Top
from ftbdd.analysis.top_warnings import top_warnings
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.errors import model_error, on_one_line
from ftbdd.model.values import Value


class Solved(NamedTuple):
    """A sequence. The bounds are equal if it is exact, and are arrays for arrays of cases.

    One that is `lacking` something has no figure at all.
    """

    name: str
    lower: Value
    upper: Value
    shortfall: str | None
    method: str | None
    lacking: tuple[str, ...] = ()


@dataclass
class Contribution:
    """`covered[k]` is a lower bound on the probability that goes with the k leading cut sets.

    `samples` are of the frequency, in the plant's unit. The sequences fall into `layers` classes,
    in each of which they exclude one another.
    """

    sequences: list[Solved]
    layers: int
    sets: CutSets | None = None
    by_sequence: list[CutSets | None] = field(default_factory=list)
    """Each sequence's own sets, in place of `sets`, under a convention."""
    covered: Floats = field(default_factory=lambda: np.zeros(1))
    conditionals: list[Conditionals] | None = None
    samples: Floats | None = None
    checks: list[Verification] | None = None
    shortfalls: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def is_exact(self) -> bool:
        return not any(each.shortfall for each in self.sequences)

    @property
    def is_lacking(self) -> bool:
        return any(each.lacking for each in self.sequences)

    @property
    def bounds(self) -> tuple[Value, Value]:
        lower, upper = (sum(each[side] for each in self.sequences) for side in (1, 2))  # type: ignore[misc]
        return lower, upper if self.is_exact else min(upper, float(self.layers))


def contributions(job: Job, outer: Budget) -> dict[str, Contribution]:
    """By end state. The frequencies come first, since a limit should cost anything else."""
    budget = outer.for_job(job.time_limit)
    wanted = {(id(p), key): p for each in job.work.values() for p, keys in each for key in keys}
    solved = {}
    for position, (identity, part) in enumerate(wanted.items(), 1):
        share = budget if position == len(wanted) else budget.share(0.75)
        solved[identity] = _sequence(part, identity[1], share)
    found = {}
    for state, work in job.work.items():
        sequences = [solved[id(part), key] for part, keys in work for key in keys]
        layers = sum(len(part.by_class(keys)) for part, keys in work)
        found[state] = contribution = Contribution(sequences, layers)
        for cause in dict.fromkeys(
            each.shortfall for each in sequences if each.shortfall and not each.lacking
        ):
            contribution.shortfalls.append(f"no exact frequency: {cause}")
        if job.request.cut_sets:
            _Sections(job, work, contribution, budget).add_all()
    return found


def _sequence(part: Part, key: str, budget: Budget) -> Solved:
    top = Top(part.model, key, part.settings, partial(budget.share, 1), part.certain)
    name = part.model.definitions.sequences[key].sequence
    if lack := lack_of(top, needs_probabilities=True):
        if part.cases.shape is not None:
            raise model_error(f"'{key}' can have no figure: {lack}")
        lacking = top.definitions.lacking.get(key) or (lack.removeprefix("the model lacks "),)
        return Solved(name, 0.0, 1.0, lack, None, lacking)
    if part.cases.shape is not None:
        cases = probability_of_cases(top, part.cases, budget)
        return Solved(name, cases, cases, None, top.engine.method)
    lower, upper, shortfall, warnings, open_order = estimate(top, budget, 0.5)
    return Solved(name, lower, upper, warnings[0] if open_order else shortfall, top.engine.method)


class _Sections:
    """Where an initiator's paths exclude one another, their union stands for their sum."""

    def __init__(
        self, job: Job, work: list[tuple[Part, list[str]]], found: Contribution, budget: Budget
    ) -> None:
        self._job, self._work, self._found, self._budget = job, work, found, budget
        self._unions = [self._top(part, keys) for part, keys in work]

    def add_all(self) -> None:
        job, found = self._job, self._found
        query = job.request.details
        assert isinstance(query, RiskQuery)
        for (part, keys), union in zip(self._work, self._unions, strict=True):
            doubts = (part.model.definitions.top_warnings.get(key, ()) for key in keys)
            found.warnings += (on_one_line(each) for some in doubts for each in some)
            found.warnings += top_warnings(union, is_instant=True, name=job.initiator)
        if found.is_exact:
            with noting(found.shortfalls, "importance"):
                budget = self._budget.share(0.6)
                if found.layers == 1:
                    # The cut sets will need the diagrams, and then no other engine need start.
                    is_easy(self._unions[0], budget)
                found.conditionals = [conditionals(e, job.groups, budget) for e in self._terms()]
        if found.is_exact and query.sampling:
            with noting(found.shortfalls, "uncertainty"):
                self._sample(query)
        if job.request.cut_sets and job.request.cut_sets.convention:
            self._find_conventional_sets()
        elif not found.is_lacking:
            with noting(found.shortfalls, "cut sets"):
                self._find_sets()
        if found.is_exact and job.request.verify:
            with noting(found.shortfalls, "verification"):
                self._verify()
        found.notes += (note for each in self._unions for note in each.engine.notes)

    def _top(self, part: Part, keys: list[str], as_written: bool = False) -> Top:
        model = part.model if as_written else part.by_paths
        return Top(model, keys[0], part.settings, partial(self._budget.share, 1), parts=keys)

    def _terms(self, as_written: bool = False) -> Iterator[Top]:
        """Tops whose probabilities add up to the initiator's. Only `as_written` do they still
        where split fractions leave their point values."""
        for (part, keys), union in zip(self._work, self._unions, strict=True):
            has_fractions = part.by_paths is not part.model
            classes = (
                [[key] for key in keys] if as_written and has_fractions else part.by_class(keys)
            )
            if classes[1:] or (as_written and has_fractions):
                yield from (self._top(part, each, as_written) for each in classes)
            else:
                yield union

    def _find_sets(self) -> None:
        job, found, (top, *others) = self._job, self._found, self._unions
        query = job.request.cut_sets
        assert query is not None
        lower, upper = map(float, found.bounds)
        lower, upper = lower / found.layers, min(upper, 1.0)
        top = top.joined_with(others) if others else top
        bounds = (lower, upper) if found.layers == 1 or not found.is_exact else None
        found.sets = cut_sets(top, query, self._budget, bounds, job.request.limit, float(job.rate))
        self._note_shortfall(found.sets)
        found.covered = covered_by_leading(top, found.sets, self._budget)

    def _find_conventional_sets(self) -> None:
        job, found, query = self._job, self._found, self._job.request.cut_sets
        assert query is not None
        tops = (
            self._top(part, [key], as_written=True) for part, keys in self._work for key in keys
        )
        for top, solved in zip(tops, found.sequences, strict=True):
            sets = None
            with noting(found.shortfalls, f"cut sets of '{solved.name}'"):
                if not solved.lacking:
                    sets = cut_sets(top, query, self._budget.share(0.75), rate=float(job.rate))
                    self._note_shortfall(sets)
            found.by_sequence.append(sets)

    def _note_shortfall(self, sets: CutSets) -> None:
        if sets.shortfall:
            cutoff, order = sets.query.cutoff, sets.query.max_order
            extent = f"from the frequency {cutoff:.3g} up" if cutoff else f"up to order {order}"
            self._found.shortfalls.append(f"only the cut sets {extent}: {sets.shortfall}")

    def _sample(self, query: RiskQuery) -> None:
        from ftbdd.analysis.uncertainty.distribution import uncertainty
        from ftbdd.analysis.uncertainty.sampling import Sampler

        assert query.sampling
        total, samplers = np.zeros(query.sampling.samples), dict[int, Sampler]()
        for top in self._terms(as_written=True):
            sampler = samplers.setdefault(id(top.model), Sampler(query.sampling))
            probability, frequency = uncertainty(top.folded, sampler, self._budget)
            total += (frequency or probability).values
            self._found.warnings += (each for each in probability.warnings if "left its" in each)
        self._found.samples = total * self._job.scale

    def _verify(self) -> None:
        from ftbdd.analysis.verify import verify

        checks = []
        for top in (each.folded for each in self._terms(as_written=True)):
            first = probability_of_cases(top, top.overrides, self._budget)[0]
            checks.append(verify(top, float(first), self._budget))
        self._found.checks = checks
