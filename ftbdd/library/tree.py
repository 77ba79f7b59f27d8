"""A compiled top, which answers many questions at the cost of one compilation."""

from collections.abc import Mapping
from typing import Any

from ftbdd.analysis.importance.measures import importance
from ftbdd.analysis.model_warnings import model_warnings
from ftbdd.analysis.overrides import as_values
from ftbdd.analysis.probability import estimate
from ftbdd.analysis.settings import CutSetQuery, Watch
from ftbdd.analysis.top import Top
from ftbdd.analysis.top_warnings import top_warnings
from ftbdd.analysis.what_if import WhatIf
from ftbdd.budget import Budget
from ftbdd.errors import UsageError, on_one_line
from ftbdd.library.results import (
    CutSets,
    Importance,
    Reliability,
    Structure,
    Uncertainty,
    public,
    public_importance,
    public_sets,
)


class Tree:
    """Made by `Model.compile`. Its methods raise LimitError where a limit is reached."""

    def __init__(self, top: Top, watch: Watch) -> None:
        self._top = top
        self._watch = watch
        self._what_if = WhatIf(top)

    def __repr__(self) -> str:
        return f"<Tree {self.name!r} of {len(self._top.events)} events>"

    def _repr_html_(self) -> str:
        from ftbdd.reports.html.notebook_models import tree_html

        return tree_html(self._top, self._budget())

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
        result, overrides = self._what_if.probabilities(as_values(values), self._budget())
        return float(result[0]) if overrides.shape is None else result.reshape(overrides.shape)

    def bounds(self) -> tuple[float, float]:
        """A proved lower and upper bound, which are equal if the limits allow an exact answer.

        Where the model leaves an order of failures open, they are the least and the greatest.
        """
        return estimate(self._top.folded, self._budget())[:2]

    def importance(
        self, values: Mapping[str, Any] | None = None, *, union: bool = False
    ) -> Importance:
        """With `union`, it also holds the Fussell-Vesely of the union of each event's cut sets."""
        (top, overrides), budget = self._what_if(as_values(values)), self._budget()
        found = importance(top, overrides, budget)
        if union:
            from ftbdd.analysis.union_importance import with_union

            found = with_union(found, top, overrides, budget)
        return public_importance(found)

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
        return public_sets(path_sets(self._at_an_instant("a path set"), query, self._budget()))

    def reliability(
        self, times: Any = None, values: Mapping[str, Any] | None = None, *, states: bool = False
    ) -> Reliability:
        """The curves at `times`, in hours (default: 11 over the mission), and MTTF and the like.

        With `states`, it also gives the state probabilities of each markov block.
        """
        from ftbdd.analysis.over_time.reliability import reliability

        top, overrides = self._what_if(as_values(values))
        return public(reliability(top, overrides, times, states, self._budget()), Reliability)

    def structure(self) -> Structure:
        """Coherence, irrelevant events, structural importance and the reliability polynomial."""
        from ftbdd.analysis.structure import structure

        return public(structure(self._top, self._budget()), Structure)

    def uncertainty(
        self, samples: int = 10_000, seed: int = 0, sampling: str = "lhs"
    ) -> Uncertainty:
        """The distribution of the probability over the deviates. `sampling` may be "random"."""
        from ftbdd.analysis.settings import Sampling
        from ftbdd.analysis.uncertainty.distribution import uncertainty
        from ftbdd.analysis.uncertainty.sampling import Sampler

        sampler = Sampler(Sampling(samples, seed, sampling))
        top = self._at_an_instant("the uncertainty").folded
        return public(uncertainty(top, sampler, self._budget())[0], Uncertainty)

    def to_dd(self, manager: Any = None) -> Any:
        """The top as a function of a `dd` manager, whose variables are the events' names."""
        from ftbdd.analysis.export import to_dd

        return to_dd(self._top, manager, self._budget())

    def _budget(self) -> Budget:
        return self._watch.budget(self._top.settings)

    def _at_an_instant(self, what: str) -> Top:
        if self._top.settings.mean:
            raise UsageError(f"{what} has no mean over the mission: compile without `mean`")
        return self._top
