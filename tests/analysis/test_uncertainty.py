import math
import tracemalloc

import numpy as np
import pytest
from conftest import EXAMPLES, close_to
from scipy import stats

import ftbdd

SIGMA = math.log(3) / stats.norm.ppf(0.95)


def sampled(text, top=None, **settings):
    return ftbdd.loads(text).compile(top).uncertainty(**settings)


@pytest.mark.parametrize(
    ("deviate", "law"),
    [
        ("uniform(0.1, 0.3)", stats.uniform(0.1, 0.2)),
        ("normal(0.5, 0.01)", stats.norm(0.5, 0.01)),
        (
            "lognormal(mean=1e-4, error_factor=3)",
            stats.lognorm(SIGMA, 0, 1e-4 / math.exp(SIGMA**2 / 2)),
        ),
        ("lognormal_log(mu=-9, sigma=0.5)", stats.lognorm(0.5, 0, math.exp(-9))),
        ("gamma(shape=2, scale=1e-3)", stats.gamma(2, 0, 1e-3)),
        ("beta(2, 30)", stats.beta(2, 30)),
    ],
)
def test_each_deviate_has_its_distribution(deviate, law):
    found = sampled(f"a = {deviate}", "a")
    assert found.mean == close_to(law.mean(), 1e-3)
    assert found.std == close_to(law.std(), 3e-2)
    assert found.quantiles == close_to({q: law.ppf(q) for q in found.quantiles}, 1e-2)
    # A Latin hypercube puts one sample into each of the equally likely intervals.
    assert list(np.floor(np.sort(law.cdf(found.values)) * 10_000)) == list(range(10_000))
    assert (sum(found.counts), len(found.edges)) == (10_000, len(found.counts) + 1)


def test_a_histogram_draws_values_by_the_widths_of_its_bins():
    found = sampled("a = histogram(10, 11, 0.5, 14, uniform(0, 0.1))", "a", samples=1000)
    assert np.count_nonzero(found.values == 0.5) == 250
    assert found.mean == close_to(0.125 + 0.0375, 2e-2)


def test_a_shared_parameter_is_drawn_once_per_sample():
    shared = sampled("top = a & b\na = q\nb = q\nparam q = uniform(0, 1)")
    apart = sampled("top = a & b\na = uniform(0, 1)\nb = uniform(0, 1)")
    assert (shared.mean, apart.mean) == (close_to(1 / 3, 1e-4), close_to(1 / 4, 1e-2))
    group = "ccf g = beta_factor { members a, b; probability 1; factors uniform(0, 1) }"
    # P = 1 - (1 - f) f, if the two events of a member share the factor f.
    assert sampled(group, "a").mean == close_to(5 / 6, 1e-4)


def test_samples_depend_on_the_seed_alone(monkeypatch):
    lines = ["top = a | b", "a = uniform(0, 0.1)", "b = beta(1, 9)", "other = uniform(0, 1)"]
    for sampling in ("lhs", "random"):
        first = sampled("\n".join(lines), samples=100, sampling=sampling)
        with monkeypatch.context() as patch:
            patch.setattr("ftbdd.analysis.uncertainty.distribution._CELLS_AT_ONCE", 1)
            again = sampled("\n".join(lines[2::-1]), samples=100, sampling=sampling)
        assert list(again.values) == list(first.values)
        assert sampled("\n".join(lines), samples=100, seed=1, sampling=sampling) != first


def test_samples_out_of_range_are_clipped_and_counted():
    found = sampled("a = normal(0, 0.1)", "a", samples=1000)
    assert found.values.min() == 0
    assert "left its range in 500 of 1,000 samples" in found.warnings[0]
    assert "failure rate left" in sampled("a = exponential(normal(0, 1))", "a").warnings[0]


def test_a_value_that_is_set_is_no_longer_uncertain(cli, saved):
    path = saved("top = a | b\na = q\nb = 0\nparam q = uniform(0, 1)")
    ran = cli("uncertainty", path, "--set", "q=0.25", "--format", "json")
    assert (ran.result["uncertainty"]["mean"], ran.result["uncertainty"]["std"]) == (0.25, 0)
    assert "depends on no random deviate" in ran.err
    assert cli("uncertainty", path, "--samples", "1").status == 2


def test_totals_add_up_sample_by_sample(cli):
    arguments = "uncertainty", EXAMPLES / "gas_leak.ft", "--samples", 500
    total = cli(*arguments, "--format", "json").json["totals"][-1]
    assert total["kind"] == "initiator"
    assert total["uncertainty"]["std"] < 1e-14
    median = 0.02 / math.exp(SIGMA**2 / 2)
    assert total["frequency_uncertainty"]["quantiles"]["0.5"] == close_to(median, 1e-2)
    assert "estimated from 500 samples (Latin hypercube, seed 0)" in cli(*arguments).out
    assert "frequency_quantile_0.95" in cli(*arguments, "--format", "csv").out


@pytest.mark.parametrize(
    ("top", "formula"),
    [
        ("markov { start ok; ok -> bad : rate; down bad }", lambda x: 1 - np.exp(-x)),
        ("standby(a, b)", lambda x: 1 - np.exp(-x) * (1 + x)),
    ],
)
def test_deviates_reach_markov_chains(top, formula):
    text = f"""mission_time 1
    t = {top}
    a = exponential(rate)
    b = exponential(rate)
    x = rate
    param rate = uniform(0.1, 1)"""
    found, rates = (sampled(text, name, samples=50).values for name in ("t", "x"))
    assert found == close_to(formula(rates))


def test_a_deviate_in_a_standby_gate_is_sampled():
    text = "g = standby(a, b, switch=uniform(0,1))\na = exponential(1e-4)\nb = exponential(1e-4)"
    sampled = ftbdd.loads(text).compile(time=1e4).uncertainty(samples=200)
    assert sampled.mean == close_to(1 - 1.5 * math.exp(-1), rel=1e-3)


def wide_tree(initiators):
    paths = "; ".join(f"p{i} {{ factor 0.025; collect a; end S{i} }}" for i in range(40))
    starts = "".join(f"initiator I{i} -> T\n" for i in range(initiators))
    return f"{starts}event_tree T {{ fork F {{ {paths} }} }}\na = uniform(0, 1)"


CHAIN = "".join(f"param p{i} = p{i + 1} * 1\n" for i in range(100))


@pytest.mark.parametrize(
    "text",
    [wide_tree(1), f"t = a | a\na = p0\n{CHAIN}param p100 = uniform(0, 1)"],
    ids=["tops", "parameters"],
)
def test_sampling_keeps_to_the_memory_limit(cli, saved, text):
    arguments = "uncertainty", saved(text), "--memory-limit", "16M", "--format", "json"
    cli(*arguments, "--samples", 2)  # Imports what it needs.
    tracemalloc.start()
    try:
        ran = cli(*arguments, "--samples", 50_000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (ran.status, peak < 8 * 2**20) == (0, True)
    assert (ran.json.get("totals") or [ran.result])[-1]["uncertainty"]["mean"] == close_to(
        0.5, 1e-4
    )


def test_a_total_that_the_memory_cannot_hold_is_named(cli, saved):
    text = wide_tree(2).replace(" -> T", " = 0.1 per_year -> T")
    ran = cli("uncertainty", saved(text), "--memory-limit", "4M", "--samples", 20_000)
    assert ran.status == 3
    assert "no uncertainty for the total of" in ran.out
