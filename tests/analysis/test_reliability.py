"""The measures over time: where they are hard to get right, and where they do not exist."""

import csv
import math

import numpy as np
import pytest
from conftest import EXAMPLES, close_to
from scipy import integrate
from truth import RandomModel

import ftbdd


def study(text, times=(0,), time=None):
    return ftbdd.loads(text).compile("t", time=time).reliability(times)


@pytest.mark.parametrize(
    ("text", "mttf"),
    [
        ("t = a & b\na = exponential(1e-9)\nb = exponential(1)", 1e9 + 1 - 1 / (1 + 1e-9)),
        ("t = a | b\na = exponential(1e-9)\nb = exponential(1)", 1 / (1 + 1e-9)),
        ("t = hyperexponential(1e-9, 1e-9, 1 - 1e-9, 1)", 2 - 1e-9),
        ("t = hyperexponential(1e-30, 1e-30, 1, 1)", 2),
        ("t = exponential(1e12)", 1e-12),
        ("t = exponential(1e-100)", 1e100),
        ("t = weibull(scale=1000, shape=300)", 1000 * math.gamma(1 + 1 / 300)),
        ("t = weibull(scale=10, shape=0.1)", 10 * math.gamma(11)),
        ("t = weibull(scale=0.01, shape=0.5, shift=4097)", 4097.02),
        ("t = lognormal_life(mu=1, sigma=6)", math.exp(19)),
        ("t = lognormal_life(mu=9, sigma=1e-5)", math.exp(9 + 5e-11)),
        ("t = erlang(stages=10000, rate=2)", 5000),
        ("t = hypoexponential(1e-3, 1e-3, 1e3, 1e-9)", 1e9 + 2000.001),
        ("t = cox(1, 0, 0)", 1),
        ("t = a | b\na = 0.25\nb = exponential(1e-3)", 750),
        ("t = repairable(1e-3, 0)", 1000),
        ("t = exponential(1e-3, time=time() / 4)", 4000),
        ("t = 1 - exp(-lam * time())\nparam lam = 1e-3", 1000),
        ("t = exponential(lam)\nparam lam = 500 fit", 2e6),
        ("t = a & ~b\na = exponential(1e-3)\nb = 0", 1000),
        ("t = (a & b) | (a & ~b)\na = exponential(1e-3)\nb = exponential(1)", 1000),
        ("t = a | b\na = 1\nb = exponential(1)", 0),
        ("t = a & b\na = 0.999\nb = exponential(1)", math.inf),
        ("t = 0.5 * exponential(1)", math.inf),
        ("t = exponential(0)", math.inf),
        ("t = cox(1, 1e-20, 0)", math.inf),
        ("t = hypoexponential(1, 0)", math.inf),
    ],
)
def test_mttf(text, mttf):
    assert study(text).measures["mttf"] == close_to(mttf)


@pytest.mark.parametrize(
    ("text", "median"),
    [
        ("t = lognormal_life(mu=-30, sigma=2)", math.exp(-30)),
        ("t = exponential(1e-20)", 1e20 * math.log(2)),
        ("t = 0.75 * exponential(1)", math.log(3)),
        ("t = 0.25 * exponential(1)", math.inf),
        ("t = a | b\na = 0.6\nb = exponential(1)", 0),
    ],
)
def test_median(text, median):
    assert study(text).measures["median_ttf"] == close_to(median)


def test_both_tails_keep_their_digits():
    text = "t = a & b & c" + "".join(f"\n{name} = exponential(1)" for name in "abc")
    early, late, past = study(text, [1e-10, 600, 1e4]).curve
    assert early["probability"] == early["cumulative_hazard"] == close_to(1e-30)
    assert early["hazard"] == close_to(3e-20)
    assert late["reliability"] == close_to(3 * math.exp(-600))
    assert late["hazard"] == close_to(1)
    assert (past["hazard"], past["cumulative_hazard"]) == (None, None)


def test_a_repairable_part():
    rate, repair, mission = 1e-4, 50, 1000
    found = study(f"t = repairable({rate}, {repair})", [0.01], mission)
    both = rate + repair
    now, mean = rate / both * -math.expm1(-both * 0.01), rate / both * (1 - 1 / (both * mission))
    assert found.curve[0] == {
        "time": 0.01,
        "probability": close_to(now),
        "availability": close_to(1 - now),
        "failure_intensity": close_to(rate * (1 - now)),
        "maintainability": close_to(-math.expm1(-0.5)),
    }
    assert found.measures["mean_unavailability"] == close_to(mean)
    assert found.measures["pfh"] == close_to(rate * (1 - mean))


def test_a_repaired_tree_equals_its_chain():
    tree = study("t = a & b\na = repairable(1e-3, 0.1)\nb = repairable(1e-3, 0.1)", [7]).measures
    chain = study(
        "t = markov {\nstart 0\n0 -> 1 : 2e-3\n1 -> 2 : 1e-3\n1 -> 0 : 0.1\n2 -> 1 : 0.2\ndown 2\n}"
    ).measures
    assert tree == {key: value and close_to(value) for key, value in chain.items()}
    assert tree["mean_down_time"] == close_to(5)


@pytest.mark.parametrize("tests", [1, 10, 1000])
def test_the_mean_catches_the_sawtooth(tests):
    law, x = "periodic_test(1e-4, interval=730.1)", 1e-4 * 730.1
    one, two = (
        study(f"t = {formula}\na = {law}\nb = {law}", time=730.1 * tests).measures
        for formula in ("a", "a & b")
    )
    assert one["pfd_avg"] == close_to(1 + math.expm1(-x) / x)
    assert two["pfd_avg"] == close_to(1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x))
    assert two["pfh"] == close_to(math.expm1(-x) ** 2 / 730.1)
    assert two["steady_state_unavailability"] is None


def test_staggered_tests_with_repair_agree_with_plain_integration():
    text = """t = a & b
    a = periodic_test_repair(1e-3, repair_rate=2, interval=100, first=30, duration=0.5, available=0)
    b = periodic_test(2e-3, interval=70)"""
    model = ftbdd.loads(text)
    edges = [0, 30, 30.5, 70, 130, 130.5, 140, 200]
    area, _ = integrate.quad(
        lambda time: model.compile(time=time).probability(), 0, 200, points=edges, epsrel=1e-11
    )
    found = model.compile(time=200).reliability()
    assert found.measures["pfd_avg"] == close_to(area / 200, 1e-8)
    assert found.undefined["pfh"] == "a test of 'a' takes it down at once"


def test_a_part_fails_at_its_test_rate_during_a_test():
    law = "periodic_test_repair(1e-3, repair_rate=1, interval=50, first=10, duration=2, "
    law += "test_rate=0.1)"
    during, after = study(f"t = {law}", [11, 20]).curve
    assert during["failure_intensity"] == close_to(0.1 * math.exp(-0.11))
    assert after["failure_intensity"] == close_to(1e-3 * after["availability"])


def test_pfh_with_a_density_that_is_infinite_at_the_start():
    text = "t = a | (b & c)\na = weibull(scale=1e6, shape=0.3)\nb = repairable(1, 1)\nc = 0"
    found = study(text, time=100)
    assert found.measures["pfh"] == close_to(-math.expm1(-(1e-4**0.3)) / 100)


CCF = (
    "t = a & b\nccf g = beta_factor {\nmembers a, b\nprobability exponential(1e-3)\nfactors 0.1\n}"
)


@pytest.mark.parametrize(
    ("text", "quantity", "measure", "reason"),
    [
        ("t = 0.1", "probability", "mttf", "no event depends on time"),
        ("t = exponential(1e-3, time=24)", "probability", "mttf", "no event depends on time"),
        ("t = 1e-6 * time()", "probability", "mttf", "'t' is a formula of time"),
        ("t = exponential(1e-9 * time())", "probability", "pfh", "'t' is a formula of time"),
        (
            "t = a & ~b\na = exponential(1)\nb = exponential(2)",
            "probability",
            "mttf",
            "of 'b' can end",
        ),
        ("t = xor(a, b)\na = exponential(1)\nb = 0.5", "probability", "mttf", "not monotone"),
        ("t = ~a\na = repairable(1, 2)", "unavailability", "mtbf", "not monotone"),
        ("t = repairable(1, 2)", "unavailability", "mttf", "'t' is restored"),
        ("t = exponential(1)", "unreliability", "mtbf", "never restored"),
        (
            "t = a | b\na = repairable(1, 2)\nb = exponential(1e-9)",
            "unavailability",
            "mtbf",
            "no longer",
        ),
        (
            "t = a | b\na = repairable(1, 2)\nb = 0.1",
            "unavailability",
            "mean_down_time",
            "all repairs",
        ),
        ("t = periodic_test(1, interval=0.001)", "unavailability", "pfd_avg", "200,000 tests"),
        ("mission_time 0\nt = repairable(1, 2)", "unavailability", "pfd_avg", "mission time is 0"),
        (CCF, "unreliability", "mttf", "common-cause"),
    ],
)
def test_what_the_model_does_not_define_is_null_with_a_reason(
    cli, saved, text, quantity, measure, reason
):
    path = saved(text)
    result = cli("reliability", path, "--top", "t", "--format", "json").result
    assert result["quantity"] == quantity
    assert result["measures"][measure] is None
    assert reason in result["undefined"][measure]
    assert {key for key, value in result["measures"].items() if value is None} == set(
        result["undefined"]
    )
    shown = " ".join(cli("reliability", path, "--top", "t").out.split())
    assert reason in shown
    assert ("unreliability" in shown) == (quantity == "unreliability")


def test_the_curve_equals_the_probability_at_each_time():
    model = ftbdd.loads(
        "t = (a & ~b) | (c & d)\na = 1e-4 * time()\nb = erlang(stages=2, rate=0.01)\n"
        "c = periodic_test(1e-3, interval=90)\nd = 0.3 * repairable(0.01, 0.1, demand=0.2)"
    )
    for point in model.compile().reliability(np.linspace(0, 900, 7)).curve:
        assert point["probability"] == close_to(model.compile(time=point["time"]).probability())


def test_what_if():
    tree = ftbdd.loads("t = a | b\na = exponential(x)\nb = repairable(1, 1)\nparam x = 1").compile()
    assert tree.reliability(values={"x": 0.01, "b": 0}).measures["mttf"] == close_to(100)
    with pytest.raises(ftbdd.UsageError, match="one case"):
        tree.reliability(values={"x": [1, 2]})


@pytest.mark.parametrize("times", [[], [-1], [math.nan], [[1, 2]], ["1"], [1, [2]], [math.inf]])
def test_bad_times_in_the_library(times):
    with pytest.raises(ftbdd.UsageError, match="time"):
        study("t = exponential(1)", times)


@pytest.mark.parametrize(
    "times", ["", "1,,2", "0:10", "0:10:1", "0:10:2.5", "5:1:3", "-1", "nan", "0:1:1e9"]
)
def test_bad_times_on_the_command_line(cli, times):
    ran = cli("reliability", EXAMPLES / "tmr.ft", f"--times={times}")
    assert (ran.status, ran.out) == (2, "")
    assert "Traceback" not in ran.err


def test_text_names_pfd_and_pfh(cli):
    shown = cli("reliability", EXAMPLES / "safety_function.ft").out
    assert all(word in shown for word in ("Unavailability over time", "PFDavg", "PFH"))


def test_csv_names_the_quantity_of_each_row(cli):
    ran = cli("reliability", EXAMPLES / "tmr.ft", "--times", "0:500:3", "--format", "csv")
    rows = list(csv.DictReader(ran.out.splitlines()))
    assert [row["quantity"] for row in rows] == ["unreliability"] * 6 + ["unavailability"] * 3
    assert float(rows[2]["reliability"]) == close_to(0.6540993167)
    assert float(rows[2]["mttf"]) == close_to(828.0854862)
    assert rows[8]["reliability"] == rows[8]["mttf"] == ""


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("erlang(3, 1e-3)", "needs keywords"),
        ("lognormal_life(7, 0.5)", "needs keywords"),
        ("erlang(stages=2.5, rate=1)", "whole number"),
        ("lognormal_life(mu=1, sigma=0)", "more than 0"),
        ("hyperexponential(0.3, 1, 0.6, 2)", "add up to 1"),
        ("hyperexponential(0.3, 1, 0.7)", "takes 2, 4, 6"),
        ("cox(1, 2, 3)", "from 0 to 1"),
        ("hypoexponential(1, -1)", "0 or more"),
        ("hypoexponential(" + "1, " * 500 + "1)", "more than 100 stages"),
        ("working(3, a, a)\na = 0.1", "from 1 to 2"),
        ("working(0, a, a)\na = 0.1", "from 1 to 2"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_laws_and_blocks(law, message):
    with pytest.raises(ftbdd.ModelError, match=message):
        ftbdd.loads(f"t = {law}")


@pytest.mark.parametrize("method", ["auto", "pivotal"])
@pytest.mark.parametrize("seed", range(40))
def test_the_density_agrees_with_the_truth_table(seed, method):
    model = RandomModel(seed, coherent=True)
    rates = {name: 10.0 ** -(seed * index % 7) for index, name in enumerate(model.names)}
    lines = [line for line in model.text.splitlines() if line[0] != "e"]
    lines += [f"{name} = exponential({rate})" for name, rate in rates.items()]
    tree = ftbdd.loads("\n".join(lines)).compile(method=method)
    for point in tree.reliability([1e-3, 2]).curve:
        model.chances = [-math.expm1(-rate * point["time"]) for rate in rates.values()]
        density = sum(
            float(model.probability({name: 1}) - model.probability({name: 0}))
            * rate
            * math.exp(-rate * point["time"])
            for name, rate in rates.items()
        )
        assert point["density"] == close_to(density)


def test_a_density_that_cancels_in_double_precision():
    text = "t = atleast(2, a, b, c) | atleast(2, d, e, b) | (a & e & c)\na = exponential(1e-3)\n"
    text += "b = 1e-13\nc = 1e-13\nd = 0.5\ne = 0.5"
    tree = ftbdd.loads(text).compile(time=1)
    expected = tree.importance()["a"].birnbaum * 1e-3 * math.exp(-1e-3)
    assert tree.reliability(1).curve[0]["density"] == close_to(expected)


SHARP = "\nb = lognormal_life(mu=8, sigma=1e-3)\na = repairable(1e-4, 0.1)"


@pytest.mark.parametrize(
    ("text", "failures"),
    [
        ("t = c | (d & b)\nc = 0.1\nd = 1e-5", 0.9e-5),
        ("t = b | (a & c)\nc = 0", 1),
        ("t = w | (a & c)\nc = 0\nw = 1e-20 * weibull(scale=3000, shape=5000)", 1e-20),
        ("t = w | (a & c)\nc = 0\nw = weibull(scale=1e-13, shape=2)", 1),
    ],
)
def test_pfh_catches_a_sharp_lifetime(text, failures):
    assert study(text + SHARP).measures["pfh"] == close_to(failures / 8760)


def test_pfh_is_null_where_a_lifetime_is_too_sharp_to_follow():
    found = study("t = w | a\nw = lognormal_life(mu=8, sigma=1e-30)" + SHARP)
    assert found.measures["pfh"] is None
    assert "floating point" in found.undefined["pfh"]


def test_the_mean_catches_a_short_window():
    text = "t = a & b & ~c\nc = lognormal_life(mu=8.001, sigma=1e-5)" + SHARP.replace("-3", "-5")
    window = math.exp(8.001) - math.exp(8)
    assert study(text).measures["pfd_avg"] == close_to(window / 1001 / 8760, 1e-8)


def test_a_steady_state_after_a_lasting_failure_gets_a_warning(cli, saved):
    text = "t = a | b\na = repairable(1e-4, 0.1)\nb = "
    ran = cli("reliability", saved(text + "exponential(1e-9)"), "--format", "json")
    assert ran.result["measures"]["steady_state_unavailability"] == 1
    assert "'b' can fail for good" in ran.err
    assert not cli("reliability", saved(text + "0.1")).err


def test_a_long_curve_counts_against_the_memory_limit(cli):
    model = EXAMPLES / "storage_array.ft"
    ran = cli("reliability", model, "--times", "0:1:1000000", "--memory-limit", "200M")
    assert ran.status == 3
    assert "memory limit" in ran.out


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("t = a | b\na = exponential(1)\nb = 0", "no hazard once the reliability is too small"),
        ("t = a & b\na = weibull(scale=1e9, shape=0.5)\nb = exponential(1e-9)", "no density"),
        ("t = a | b\na = repairable(1, 1)\nb = 0.1", "maintainability needs one repairable part"),
    ],
)
def test_the_text_says_why_the_curve_has_a_gap(cli, saved, text, note):
    assert note in cli("reliability", saved(text)).out
