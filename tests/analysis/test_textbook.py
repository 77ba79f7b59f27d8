"""Cases with closed forms, each to 1e-8."""

import math

import pytest
from conftest import EXAMPLES, close_to

import ftbdd


def near(value):
    return close_to(value, 1e-8)


def parts(names, law):
    return "".join(f"\n{name} = {law}" for name in names)


def study(text, *times, top="t"):
    return ftbdd.loads(text).compile(top).reliability(times or [0])


SERIES = "t = series(a, b, c, d)\na = {0}1e-5{1}\nb = {0}2e-5{1}\nc = {0}3e-5{1}\nd = {0}4e-5{1}"
BRIDGE = "t = network from s to z {\ns -- x : a\ns -- y : b\nx -- y : c\nx -- z : d\ny -- z : e\n}"
UNITS = parts("ab", "exponential(1e-3)")


def test_series():
    found = study(SERIES.format("exponential(", ")"), 730)
    assert found.quantity == "unreliability"
    assert found.curve[0] == {
        "time": 730,
        "probability": near(1 - 0.9296008300),
        "reliability": near(0.9296008300),
        "density": near(0.9296008300e-4),
        "hazard": near(1e-4),
        "cumulative_hazard": near(0.073),
    }
    assert found.measures["mttf"] == near(10000)
    assert found.measures["median_ttf"] == near(6931.471806)


def test_series_with_repair():
    found = study(SERIES.format("repairable(", ", 0.5)"))
    assert found.quantity == "unavailability"
    assert found.measures["steady_state_unavailability"] == near(1.999740028e-4)
    assert found.measures["downtime_hours_per_year"] == near(1.751772265)
    assert found.measures["mtbf"] == near(10002.00014)
    assert found.measures["mean_down_time"] == near(2.000140004)
    assert found.measures["mean_up_time"] == near(10000)
    assert found.measures["mttf"] is None


@pytest.mark.parametrize(
    ("text", "time", "reliability", "mttf"),
    [
        (
            "t = parallel(a, b)\na = exponential(1e-5)\nb = exponential(4e-5)",
            730,
            0.9997906870,
            105000,
        ),
        ("t = parallel(a, b, c, d)" + parts("abcd", "exponential(0.01)"), 0, 1, 25 / 0.12),
        (
            "t = working(2, a, b, c)" + parts("abc", "exponential(0.01)"),
            math.log(2) / 0.01,
            0.5,
            5 / 0.06,
        ),
        (BRIDGE + parts("abcde", "exponential(0.01)"), -math.log(0.9) / 0.01, 0.97848, 49 / 0.6),
        ("t = standby(a, b)" + UNITS, 1000, 0.7357588823, 2000),
        ("t = standby(a, b, switch=0.9)" + UNITS, 1000, 0.6989709382, 1900),
        ("t = standby(a, b, dormancy=0.25)" + UNITS, 1000, 0.6933780184, 1800),
    ],
)
def test_redundancy(text, time, reliability, mttf):
    found = study(text, time)
    assert found.curve[0]["reliability"] == near(reliability)
    assert found.measures["mttf"] == near(mttf)


@pytest.mark.parametrize(
    ("file", "top", "time", "reliability", "mttf"),
    [
        ("storage_array.ft", "array", 730, 0.9199161423, 6851.851852),
        ("tmr.ft", "unrepaired", 500, 0.6540993167, 828.0854862),
        ("tmr.ft", "maintained", 500, 0.9674978897, 14894.82419),
    ],
)
def test_examples(cli, file, top, time, reliability, mttf):
    ran = cli("reliability", EXAMPLES / file, "--top", top, "--times", time, "--format", "json")
    assert ran.result["curve"][0]["probability"] == near(1 - reliability)
    assert ran.result["measures"]["mttf"] == near(mttf)


@pytest.mark.parametrize(
    ("text", "polynomial"),
    [
        ("t = working(2, a, b, c)" + parts("abc", "?"), (0, 0, 3, -2)),
        ("t = working(2, a, b, c, d)" + parts("abcd", "?"), (0, 0, 6, -8, 3)),
        (BRIDGE + parts("abcde", "?"), (0, 0, 2, 2, -5, 2)),
    ],
)
def test_polynomials(text, polynomial):
    assert ftbdd.loads(text).compile().structure().polynomial == polynomial


def test_the_bridge_has_two_cut_sets_and_two_path_sets_of_each_order():
    tree = ftbdd.loads(BRIDGE + parts("abcde", 0.1)).compile()
    assert tree.cut_sets().by_order == {2: 2, 3: 2}
    assert {"".join(each.events) for each in tree.path_sets()} == {"ad", "be", "ace", "bcd"}


@pytest.mark.parametrize(
    ("formula", "availability"),
    [
        ("series(a, b, c, d)", 0.6561),
        ("parallel(series(a, b, c, d), series(e, f, g, h))", 0.88173279),
        ("series(parallel(a, e), parallel(b, f), parallel(c, g), parallel(d, h))", 0.96059601),
    ],
)
def test_doubling(formula, availability):
    found = study(f"t = {formula}" + parts("abcdefgh", "repairable(0.1, 0.9)"))
    assert found.measures["steady_state_availability"] == near(availability)


def test_priority_and():
    found = study("t = pand(a, b)\na = exponential(5.11e-5)\nb = exponential(1.11e-4)", 10)
    assert found.curve[0]["probability"] == near(2.833469586e-7)
    assert found.measures["mttf"] == math.inf


def test_tmr_as_a_chain_equals_its_fault_tree():
    found = ftbdd.load(EXAMPLES / "tmr.ft").compile("maintained").reliability(500, {"mu": 0})
    assert found.curve[0]["reliability"] == near(0.6540993167)
    assert found.measures["mttf"] == near(828.0854862)


def test_tmr_that_is_restored():
    found = ftbdd.load(EXAMPLES / "tmr.ft").compile("restored").reliability([10])
    assert found.quantity == "unavailability"
    assert found.curve[0]["probability"] == near(2.19352319e-4)
    assert found.measures["steady_state_unavailability"] == near(6.70923714e-4)
    assert found.measures["steady_state_reward"] == near(0.9850543061)


def test_safety_with_coverage():
    text = """t = markov {
        start ok
        ok -> safe : 0.99 * 1e-3
        ok -> unsafe : 0.01 * 1e-3
        safe -> ok : 0.999 * 0.1
        safe -> unsafe : 0.001 * 0.1
        down unsafe
    }"""
    assert study(text, 8760).curve[0]["reliability"] == near(0.9090813079)


@pytest.mark.parametrize(
    ("law", "at_500", "mttf"),
    [
        ("weibull(scale=1000, shape=1.5)", 0.2978114987, 902.745293),
        ("lognormal_life(mu=7, sigma=0.5)", 0.05811643776, 1242.648167),
        ("erlang(stages=3, rate=2e-3)", 0.08030139707, 1500),
        ("hypoexponential(1e-3, 3e-3)", 0.2017690905, 1333.333333),
        ("hyperexponential(0.3, 1e-3, 0.7, 3e-3)", 0.66184969, 533.3333333),
        ("cox(1e-3, 0.4, 3e-3)", 0.3167892404, 1133.333333),
    ],
)
def test_laws(law, at_500, mttf):
    tree = ftbdd.loads(f"t = {law}").compile("t", time=500)
    found = tree.reliability([499.99, 500, 500.01])
    before, now, after = found.curve
    assert tree.probability() == near(at_500)
    assert now["probability"] == near(at_500)
    assert now["density"] == near((after["probability"] - before["probability"]) / 0.02)
    assert found.measures["mttf"] == near(mttf)
