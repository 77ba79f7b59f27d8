"""Finds a top's minimal cut sets, or its prime implicants, and sums them up."""

import math
from dataclasses import replace

import numpy as np

from ftbdd.analysis.cut_sets.listing import CutSets
from ftbdd.analysis.cut_sets.search import Search, Sets
from ftbdd.analysis.cut_sets.sums import min_cut_upper_bound
from ftbdd.analysis.probability import has_free_probability, has_values
from ftbdd.analysis.settings import CutSetQuery
from ftbdd.analysis.top import Top, frequency_of
from ftbdd.budget import Budget
from ftbdd.engines.arrays import Floats
from ftbdd.engines.sets.family import Scope
from ftbdd.engines.solver import Solver
from ftbdd.errors import UsageError, with_hint
from ftbdd.logic.exclusive import or_impossible

_NOT_COHERENT = "the logic has negations: a set causes the top if no other event has occurred"
_EXCLUSIVE = "some events exclude one another, so the min-cut upper bound is the sets' plain sum"
_NEGATED_EXCLUSIVE = "the probability of a set that negates several exclusive events is too high"
_RULED = "these sets are after the model's rules"
_TRUNCATED_FIRST = ", which saw only the sets within the truncation"
_NOT_RULED = "the model's cut-set rules are not applied to prime implicants"
_CONVENTIONAL = "by the delete-term convention: what works deletes the sets that would fail it"
_MEANS = "each probability is the mean over the mission"
_NEGATED = "~name means that the event has not occurred"


def cut_sets(
    top: Top,
    query: CutSetQuery,
    budget: Budget,
    bounds: tuple[float, float] | None = None,
    listed: int | None = None,
    rate: float | None = None,
) -> CutSets:
    """`bounds` are those of the top's probability, where that has been worked out. `listed` is how
    many sets will be shown, if not all. With a `rate`, the cut-off is on that times a set's
    probability."""
    if query.convention and top.settings.mean:
        raise UsageError("conventional figures are those of one instant, and have no mean")
    if query.convention:
        top, rate, listed = top.conventional(), frequency_of(top) if rate is None else rate, None
    is_weighed = query.cutoff or has_values(top, budget.share(0.5))
    chances = top.data.point[0][:, 0] if is_weighed else None
    names = tuple(event.name for event in top.events)
    weight = 1.0 if rate is None else rate
    least = query.cutoff / max(weight, query.cutoff / 2) if query.cutoff else None
    scope = Scope(query.max_order, least and min(least, 1))
    with top.engine.solver(budget) as solver:
        is_monotone = is_coherent = solver.circuit.is_coherent()
    if top.logic.groups:
        is_coherent = top.logic.circuit.is_coherent()
    # The prime implicants of coherent logic are its minimal cut sets.
    has_negations = query.prime_implicants and not is_coherent
    if has_negations:
        names = _literals(names)
        chances = None if chances is None else np.hstack(top.data.point).ravel()
    courses = None
    if top.settings.mean and chances is not None:
        from ftbdd.analysis.cut_sets.means import Courses

        courses = Courses(top, budget)
        chances, listed = courses.peaks(names, chances), None
    if has_negations:
        sets = _prime_implicants(top, scope, chances, budget)
    else:
        sets = Search(top, scope, chances, budget).run(bounds, listed)
    if least and least > 1:
        sets = sets._replace(family=sets.family.within(Scope(None, least), chances, budget))
    family, complete = sets.family, sets.family is sets.whole
    has_rules = bool(top.definitions.choices) and not query.path_sets
    if is_ruled := has_rules and not query.prime_implicants:
        from ftbdd.analysis.cut_sets.rules import Named, after_rules

        named = Named(family, names, chances)
        ruled, names, chances = after_rules(top, named, not query.convention, budget)
        chances = courses.peaks(names, chances) if courses and chances is not None else chances
        family = ruled.within(sets.scope, chances, budget)
        complete &= family is ruled
    budget.doing("counting cut sets")
    by_order = family.count_by_order(budget)
    rare_event = mcub = share = by_mean = None
    is_sum = bool(top.logic.groups) and not query.convention
    if courses and chances is not None:
        by_mean, found = courses.ranking(family, names, chances, sets.scope.cutoff), by_order
        family, (by_order, rare_event, bound) = by_mean.family, by_mean.sums(budget)
        mcub = None if has_negations else min(1.0, rare_event) if is_sum else bound
        complete &= by_order == found
    elif chances is not None:
        rare_event = family.sum_of_products(chances)
        if not has_negations and is_sum:
            mcub = min(1.0, rare_event)
        elif not has_negations:
            mcub = min_cut_upper_bound(family, chances, sum(by_order.values()), budget)
        if is_ruled or query.convention:
            pass  # The sets no longer stand for the exact logic.
        elif by_order and not complete:
            from ftbdd.analysis.cut_sets.coverage import coverage

            share = coverage(top, sets, chances, is_monotone, bounds, budget)
        elif mcub is not None and complete and is_coherent:
            mcub = _never_below_the_top(mcub, top, budget)
            rare_event = max(rare_event, mcub)
    notes = {
        _MEANS: by_mean,
        _CONVENTIONAL: query.convention,
        _NEGATED if has_negations else _NOT_COHERENT: not (is_coherent or query.convention),
        _NEGATED_EXCLUSIVE if has_negations else _EXCLUSIVE: is_sum and chances is not None,
        _RULED + _TRUNCATED_FIRST * (sets.scope != Scope()) if is_ruled else _NOT_RULED: has_rules,
    }
    if sets.shortfall:
        cutoff = sets.scope.cutoff and sets.scope.cutoff * weight
        query = replace(query, max_order=sets.scope.max_order, cutoff=cutoff)
    return CutSets(
        *(by_order, complete, rare_event, mcub, query, family, names, chances, top.settings),
        coverage=share,
        shortfall=sets.shortfall,
        notes=tuple(note for note, applies in notes.items() if applies),
        after_rules=is_ruled,
        conventional=weight * mcub if query.convention and mcub is not None else None,
        rate=rate,
        _by_mean=by_mean,
    )


def _never_below_the_top(mcub: float, top: Top, budget: Budget) -> float:
    """Where the bound equals the exact value, rounding must not put it below."""
    if not has_free_probability(top, budget):
        return min(1.0, mcub * (1 + 2**-46))
    exact = float(top.engine.function(budget).probability(*top.data.point, budget).true[0])
    return max(mcub, exact) if math.isclose(mcub, exact) else mcub


def _literals(names: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        if name.startswith("~"):
            message = f"event '{name}' would read as a negation in a prime implicant"
            raise UsageError(with_hint(message, "rename the event"))
    return tuple(sign + name for name in names for sign in ("", "~"))


def _prime_implicants(top: Top, scope: Scope, chances: Floats | None, budget: Budget) -> Sets:
    from ftbdd.engines.sets.primes import prime_implicants

    groups = top.logic.groups
    with top.engine.solver(budget) as solver:
        if groups:
            # What cannot happen may count either way, and counting it as true gives the primes.
            solver = Solver(or_impossible(top.logic.circuit, groups), top.settings.engine, budget)
        solver = solver.without_constant_modules(budget)
    found, is_whole = prime_implicants(
        solver.circuit, solver.modules, solver.diagrams(budget), scope.max_order, budget
    )
    for rows in groups:
        is_member = np.zeros(2 * len(top.events), np.int64)
        is_member[2 * np.array(rows)] = 1
        found = found.restrict(is_member, 1, budget)
    return Sets(found.within(scope, chances, budget), scope, found if is_whole else None)
