"""Means over the mission, proof tests and split rates, against closed forms and IEC 61508-6."""

import itertools
import math
import random

import numpy as np
import pytest
from conftest import close_to
from truth import RandomModel

import ftbdd

VOTES = {"1oo1": (1, 1), "1oo2": (2, 2), "2oo2": (1, 2), "2oo3": (2, 3)}
"""The failures that fail each architecture, and its channels."""


def architecture(name, dangerous, diagnosed, beta, years=1, more=""):
    failures, channels = VOTES[name]
    rates = f"{dangerous * (1 - diagnosed)!r}, detected={dangerous * diagnosed!r}"
    law = f"proof_test({rates}, interval={years} years, mttr=8, trips=true{more})"
    names = ", ".join("abc"[:channels])
    lines = [f"mission_time {10 * years} years", f"t = atleast({failures}, {names})"]
    if failures == 1:
        return ftbdd.loads("\n".join([*lines, *(f"{each} = {law}" for each in "abc"[:channels])]))
    group = f"members {names}; rate {law}; factors {beta}; detected_factors {beta / 2}"
    return ftbdd.loads("\n".join([*lines, f"ccf g = beta_factor {{ {group} }}"]))


@pytest.mark.parametrize(
    ("case", "measure", "printed"),
    [
        (("1oo1", 5e-7, 0.9, 0), "pfd_avg", 2.2e-4),
        (("1oo1", 5e-7, 0, 0), "pfd_avg", 2.2e-3),
        (("1oo1", 2.5e-5, 0.99, 0, 10), "pfd_avg", 1.1e-2),
        (("1oo2", 5e-7, 0.9, 0.02), "pfd_avg", 4.5e-6),
        (("1oo2", 5e-7, 0.9, 0.1), "pfd_avg", 2.2e-5),
        (("1oo2", 5e-6, 0.6, 0.02), "pfd_avg", 2.8e-4),
        (("1oo2", 5e-6, 0, 0.02), "pfd_avg", 1.1e-3),
        (("1oo2", 5e-6, 0, 0.1, 1, ", coverage=0.9, overhaul=10 years"), "pfd_avg", 6.0e-3),
        (("2oo3", 5e-7, 0.9, 0.02), "pfd_avg", 4.6e-6),
        (("2oo3", 2.5e-6, 0.9, 0.02), "pfd_avg", 2.7e-5),
        (("1oo1", 5e-7, 0.9, 0), "pfh", 5.0e-8),
        (("1oo2", 2.5e-7, 0.9, 0.02), "pfh", 5.1e-10),
        (("2oo3", 2.5e-7, 0.9, 0.02), "pfh", 5.2e-10),
    ],
)
def test_cells_of_the_standards_tables(case, measure, printed):
    """They have two digits, and come from formulas of the first order in the rate."""
    found = architecture(*case).compile().reliability([0]).measures[measure]
    half_a_digit = 0.05 * 10 ** math.floor(math.log10(printed))
    assert printed * (1 - case[1] * 8760) - half_a_digit < found < printed + half_a_digit


@pytest.mark.parametrize("name", VOTES)
def test_the_formulas_behind_the_standards_tables(name):
    for dangerous, diagnosed, beta in itertools.product(
        (5e-8, 2.5e-6), (0, 0.6, 0.99), (0.02, 0.2)
    ):
        hidden, detected = dangerous * (1 - diagnosed), dangerous * diagnosed
        channel, group = ((hidden * (8760 / n + 8) + detected * 8) / dangerous for n in (2, 3))
        alone = (1 - beta) * hidden + (1 - beta / 2) * detected
        common = beta * hidden * (8760 / 2 + 8) + beta / 2 * detected * 8
        failures, channels = VOTES[name]
        if failures == 1:
            expected = channels * dangerous * channel
        else:
            expected = channels * (channels - 1) * alone**2 * channel * group + common
        found = architecture(name, dangerous, diagnosed, beta).compile(mean=True).probability()
        # The formulas take the factor of the detected failures for the hidden ones too.
        assert expected * (0.9 if failures > 1 else 0.98) < found < expected * 1.001


def test_coverage_hides_failures_until_the_overhaul():
    text = "mission_time 10 years\nv = proof_test(1e-6, interval=1 year, coverage=0.9{})"
    assert ftbdd.loads(text.format("")).compile(mean=True).probability() == close_to(8.281e-3, 1e-4)
    tree = ftbdd.loads(text.format(", overhaul=35040, first=6 months")).compile(time=40_000)
    assert tree.probability() == close_to(-math.expm1(-1e-6 * (0.9 * 580 + 0.1 * 4960)))


def test_a_repair_takes_time_after_the_test_that_finds_the_failure():
    def probability(law):
        return ftbdd.loads(f"v = {law}").compile(time=1010).probability()

    expected = probability("periodic_test_repair(1e-4, mttr=20, interval=500, first=500)")
    assert probability("proof_test(1e-4, interval=500, mttr=20)") == close_to(expected)
    assert expected > 20 * probability("proof_test(1e-4, interval=500)")


@pytest.mark.parametrize(("trips", "rate"), [("true", 2.5e-7), ("false", 2.5e-6)])
def test_a_detected_failure_that_trips_is_no_hazard(trips, rate):
    law = f"proof_test(2.5e-7, interval=8760, detected=2.25e-6, mttr=8, trips={trips})"
    (result,) = ftbdd.loads(f"channel = {law}").report("reliability").results
    measures = result.reliability.measures
    assert measures["pfh"] == close_to(rate * (1 - measures["pfd_avg"]))
    assert (result.sil, result.sil_high_demand) == (2, 2 if trips == "true" else 1)


PUMPS = """mission_time 20000
loss = pump_a & pump_b
ccf pumps = beta_factor {{ members pump_a, pump_b; {}; factors 0.1 }}"""


@pytest.mark.parametrize("rate", ["1e-4", "100000 fit", "exponential(mttf=1e4)", "lam"])
def test_a_split_rate_leaves_each_member_its_law(rate):
    model = ftbdd.loads(PUMPS.format(f"rate {rate}") + "\nparam lam = 0.876 per_year")
    for each in model, ftbdd.loads(model.dumps()):
        report = each.report("probability", ["loss", "pump_a"])
        assert [e.probability for e in report.results] == close_to([0.7517002054, 0.8646647168])
        assert not [warning for warning in report.warnings if "splits" in warning]
    assert model.compile("pump_a").probability({"pumps": 1e-5}) == close_to(-math.expm1(-0.2))
    assert model.compile().reliability().measures["mttf"] == close_to(2 / 1e-4 - 1 / 1.9e-4)


def test_a_large_split_probability_gets_a_warning():
    model = ftbdd.loads(PUMPS.format("probability exponential(1e-4)"))
    (warning,) = model.analyse().warnings
    assert "splits the probability 0.8647" in warning
    assert not model.analyse(time=100).warnings


def test_staggered_alpha_factors():
    group = "members a, b, c; probability 0.01; factors 0.9, 0.06, 0.04; staggered"
    model = ftbdd.loads(f"t = a & b & c\nccf g = alpha_factor {{ {group} }}")
    found = ftbdd.loads(model.dumps()).compile().importance()
    chances = [found[name].probability for name in ("g[a]", "g[a+b]", "g[a+b+c]")]
    assert chances == close_to([0.009, 0.0003, 0.0004])


def test_a_tested_part_is_ranked_by_its_mean(cli, saved):
    text = (
        "t = s | v\ns = periodic_test(1e-6, interval=5000)\nv = periodic_test(1e-6, interval=8760)"
    )
    for time in 8760, 8761:
        ran = cli("analyse", saved(text), "--mean", "--time", time, "--format", "json")
        first = ran.result["importance"][0]
        assert (first["event"], ran.result["sil"], ran.err) == ("v", 2, "")
        assert first["fussell_vesely"] == close_to(0.6614, 1e-3)


def with_laws(seed):
    """A random tree, with laws for its events, and their chances at Gauss's points."""
    source, rng = RandomModel(seed), random.Random(seed)
    points, weights = np.polynomial.legendre.leggauss(12)
    times = (np.arange(12)[:, None] * 100 + 50 + 50 * points).ravel()
    builder, chances = ftbdd.loads(source.text).edit(), {}
    for name in source.names:
        rate, interval = rng.uniform(1e-4, 2e-3), rng.choice([100, 300, 400, 1200, None])
        law = ftbdd.law("periodic_test", rate, interval=interval) if interval else 100 * rate
        builder.event(name, law, replace=True)
        chances[name] = -np.expm1(-rate * (times % interval)) if interval else law + 0 * times
    return builder.build(), chances, np.tile(weights, 12) / 24


@pytest.mark.parametrize("seed", range(25))
def test_means_of_random_trees(seed):
    model, chances, weights = with_laws(seed)
    instant, tree = model.compile(), model.compile(time=1200, mean=True)
    total = instant.probability(chances) @ weights
    assert tree.probability() == pytest.approx(total, rel=1e-9)
    for name, each in tree.importance().items() if total else ():
        given, without = (instant.probability(chances | {name: 0 * weights + x}) for x in (1, 0))
        expected = 1 - without @ weights / total, chances[name] * given @ weights / total
        assert (each.fussell_vesely, each.diagnosis) == pytest.approx(expected, abs=1e-9)
        assert each.raw == pytest.approx(given @ weights / total, abs=1e-9)
    means = {
        events: math.prod((chances[name] for name in events), start=1 + 0 * weights) @ weights
        for events, _ in instant.cut_sets()
    }
    middle = sorted(means.values())[len(means) // 2] * 0.999 if means else 0.5
    for cutoff in 0, middle:
        sets, expected = (
            tree.cut_sets(cutoff=cutoff),
            {k: x for k, x in means.items() if x >= cutoff},
        )
        assert dict(sets) == pytest.approx(expected, rel=1e-9)
        assert [x for _, x in sets] == close_to(sorted(expected.values(), reverse=True))
        assert (sets.count, sets.rare_event) == (len(expected), close_to(sum(expected.values())))
        assert sets.complete <= (len(expected) == len(means))


def test_the_leading_means_of_very_many_sets():
    lines = ["t = " + " & ".join(f"(a{n} | b{n})" for n in range(40))]
    lines += [f"a{n} = exponential({n + 2}e-12)\nb{n} = exponential(1e-12)" for n in range(40)]
    sets = ftbdd.loads("\n".join(lines)).compile(time=1e4, mean=True).cut_sets()
    best = math.prod((n + 2) * 1e-8 for n in range(40)) / 41
    assert sets.count == 2**40
    assert [each.probability for each in sets.top(2)] == close_to([best, best / 2], 1e-4)


def test_a_member_of_a_group_has_its_mean_importance():
    model = ftbdd.loads(PUMPS.format("rate 1e-5") + "\ntop t\nt = loss | c\nc = 0.01")
    tree = model.compile(mean=True)
    without = tree.probability({"pumps[pump_a]": 0, "pumps[pump_a+pump_b]": 0})
    assert tree.importance()["pump_a"].fussell_vesely == close_to(1 - without / tree.probability())


@pytest.mark.parametrize("seed", range(15))
def test_the_union_of_an_events_cut_sets(seed):
    tree = ftbdd.loads(RandomModel(seed).text).compile()
    found, sets = tree.importance(union=True), [set(each.events) for each in tree.cut_sets()]

    def union(chosen):
        total = 0.0
        for state in itertools.product((False, True), repeat=len(found)):
            failed = set(itertools.compress(found, state))
            chances = (
                e.probability if name in failed else 1 - e.probability for name, e in found.items()
            )
            total += math.prod(chances) * any(each <= failed for each in chosen)
        return total

    whole = union(sets)
    for name, share in found.union_fussell_vesely.items():
        assert share == (close_to(union([e for e in sets if name in e]) / whole) if whole else None)


def test_the_probability_per_hour():
    model = ftbdd.loads("t = a & b\na = exponential(1e-4)\nb = exponential(2e-4)")
    report = model.report("probability", time="3h", per_hour=True)
    expected = math.expm1(-3e-4) * math.expm1(-6e-4) / 3
    assert (report.results[0].probability_per_hour, report.warnings) == (close_to(expected), [])
    (warning,) = ftbdd.loads("a = repairable(1e-4, 0.1)").analyse(per_hour=True).warnings
    assert "too low" in warning


@pytest.mark.parametrize(
    "call",
    [
        lambda model: model.report("uncertainty", mean=True),
        lambda model: model.analyse(mean=True, per_hour=True),
        lambda model: model.analyse(mean=True, convention="delete-term"),
        lambda model: model.compile(mean=True).path_sets(),
    ],
)
def test_what_has_no_mean_is_refused(call):
    with pytest.raises(ftbdd.UsageError, match="mean"):
        call(ftbdd.loads("a = exponential(1e-4)"))
