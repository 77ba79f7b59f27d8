"""A compiled top, which answers many questions at the cost of one compilation."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from ftbdd.analysis.common_cause import members_among
from ftbdd.analysis.importance.measures import importance
from ftbdd.analysis.model_warnings import model_warnings
from ftbdd.analysis.overrides import Overrides, as_values, sort_overrides
from ftbdd.analysis.probability import estimate, probability_of_cases
from ftbdd.analysis.results import Reliability, Structure, Uncertainty
from ftbdd.analysis.settings import CutSetQuery, Watch
from ftbdd.analysis.top import Top
from ftbdd.analysis.top_warnings import top_warnings
from ftbdd.budget import Budget
from ftbdd.errors import on_one_line
from ftbdd.library.results import CutSets, Importance, public_importance, public_sets

_VARIANTS_KEPT = 8


class Tree:
    """Made by `Model.compile`. Its methods raise LimitError where a limit is reached."""

    def __init__(self, top: Top, watch: Watch) -> None:
        self._top = top
        self._watch = watch
        self._with_logic = lru_cache(_VARIANTS_KEPT)(partial(_with_logic, top))

    def __repr__(self) -> str:
        return f"<Tree {self.name!r} of {len(self._top.events)} events>"

    @property
    def name(self) -> str:
        return self._top.name

    @property
    def events(self) -> tuple[str, ...]:
        """The names of the basic events under the top, sorted."""
        return tuple(event.name for event in self._top.events)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader of this top's numbers must know, beyond the model's warnings."""
        top = self._top
        general = model_warnings(top.model, top.settings, "probability", self._budget())
        return (*top_warnings(top, is_instant=True), *map(on_one_line, general))

    def probability(self, values: Mapping[str, Any] | None = None) -> Any:
        """The exact probability: a float, or an array if `values` holds arrays of cases.

        `values` replaces probabilities, parameters and house events by name. A new compilation is
        needed only for a house event, a member of a common-cause group, or an event whose
        probability in the model is 0 or 1.
        """
        top, overrides = self._what_if(values)
        top = top.with_folded(top.certain_in(overrides))
        result = probability_of_cases(top, overrides, self._budget())
        return float(result[0]) if overrides.shape is None else result.reshape(overrides.shape)

    def bounds(self) -> tuple[float, float]:
        """A proved lower and upper bound, which are equal if the limits allow an exact answer."""
        return estimate(self._top.folded, self._budget())[:2]

    def importance(self, values: Mapping[str, Any] | None = None) -> Importance:
        return public_importance(importance(*self._what_if(values), self._budget()))

    def cut_sets(
        self,
        max_order: int | None = None,
        cutoff: float | None = None,
        *,
        prime_implicants: bool = False,
        convention: str | None = None,
    ) -> CutSets:
        """The minimal cut sets of at most `max_order` events and a probability from `cutoff` up.

        With `prime_implicants`, a set also holds "~name" for each event that must not occur.
        """
        from ftbdd.analysis.cut_sets.finding import cut_sets

        query = CutSetQuery(max_order, cutoff, bool(prime_implicants), convention=convention)
        return public_sets(cut_sets(self._top, query, self._budget()))

    def path_sets(self, max_order: int | None = None, cutoff: float | None = None) -> CutSets:
        """The least sets of events that prevent the top by not occurring, like `cut_sets`.

        A set's probability is that none of its events has occurred.
        """
        from ftbdd.analysis.cut_sets.path_sets import path_sets

        query = CutSetQuery(max_order, cutoff, path_sets=True)
        return public_sets(path_sets(self._top, query, self._budget()))

    def reliability(
        self, times: Any = None, values: Mapping[str, Any] | None = None, *, states: bool = False
    ) -> Reliability:
        """The curves at `times`, in hours (default: 11 over the mission), and MTTF and the like.

        With `states`, it also gives the state probabilities of each markov block.
        """
        from ftbdd.analysis.over_time.reliability import reliability

        return reliability(*self._what_if(values), times, states, self._budget())

    def structure(self) -> Structure:
        """Coherence, irrelevant events, structural importance and the reliability polynomial."""
        from ftbdd.analysis.structure import structure

        return structure(self._top, self._budget())

    def uncertainty(
        self, samples: int = 10_000, seed: int = 0, sampling: str = "lhs"
    ) -> Uncertainty:
        """The distribution of the probability over the deviates. `sampling` may be "random"."""
        from ftbdd.analysis.settings import Sampling
        from ftbdd.analysis.uncertainty.distribution import uncertainty
        from ftbdd.analysis.uncertainty.sampling import Sampler

        sampler = Sampler(Sampling(samples, seed, sampling))
        return uncertainty(self._top.folded, sampler, self._budget())[0]

    def to_dd(self, manager: Any = None) -> Any:
        """The top as a function of a `dd` manager, whose variables are the events' names."""
        from ftbdd.analysis.export import to_dd

        return to_dd(self._top, manager, self._budget())

    def _budget(self) -> Budget:
        return self._watch.budget(self._top.settings)

    def _what_if(self, values: Mapping[str, Any] | None) -> tuple[Top, Overrides]:
        top = self._top
        if not (values := as_values(values)):
            return top, top.overrides
        overrides = sort_overrides(top.definitions, {**top.settings.values, **values})
        members = members_among(top.definitions, overrides.events) - top.members_apart
        if members or overrides.houses != top.overrides.houses:
            # A member's value here only takes it out of its group: `overrides` gives the real one.
            apart = dict.fromkeys(members, 0.5)
            top = self._with_logic(frozenset((overrides.houses | apart).items()))
        return top, overrides


def _with_logic(top: Top, values: frozenset[tuple[str, float]]) -> Top:
    settings = replace(top.settings, values={**top.settings.values, **dict(values)})
    return Top(top.model, top.name, settings, top.new_budget)
