"""Markov blocks, against matrix exponentials, exact fractions and products of small chains."""

import contextlib
import itertools
import math
import random
import re
from fractions import Fraction

import numpy as np
import pytest
from conftest import EXAMPLES, close_to
from scipy.linalg import expm

import ftbdd


def block(transitions, down, start="s0", name="t"):
    lines = [f"{a} -> {b} : {rate}" for a, b, rate in transitions]
    return "\n".join([f"{name} = markov {{", f"start {start}", *lines, f"down {down}", "}\n"])


@pytest.mark.parametrize("seed", range(25))
def test_random_chains_agree_with_the_matrix_exponential(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 8)
    pairs = [(at, at + 1) for at in range(size - 1)]
    pairs += [tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(0, 10))]
    rates = [rng.uniform(0.1, 2) for _ in pairs]
    down = rng.sample(range(size), rng.randint(1, size - 1))
    generator = np.zeros((size, size))
    for (a, b), rate in zip(pairs, rates, strict=True):
        generator[a, b] += rate
        generator[a, a] -= rate
    transitions = [(f"s{a}", f"s{b}", rate) for (a, b), rate in zip(pairs, rates, strict=True)]
    model = ftbdd.loads(block(transitions, ", ".join(f"s{each}" for each in down)))
    tree, expected = model.compile("t", time=3), expm(3 * generator)[0]
    states = tree.reliability(states=True).states
    assert tree.probability() == close_to(expected[down].sum())
    assert [each.probability for each in states] == close_to(expected)
    assert [each.steady_state for each in states] == pytest.approx(
        expm(2e4 * generator)[0], abs=1e-9
    )
    assert ftbdd.loads(model.dumps()).compile("t", time=3).probability() == tree.probability()


@pytest.mark.parametrize(("size", "rate", "repair"), [(3, 1e-9, 1e3), (8, 1e-6, 1), (400, 0.9, 1)])
def test_the_mttf_of_a_stiff_chain(size, rate, repair):
    transitions = [(f"s{at}", f"s{at + 1}", rate) for at in range(size)]
    transitions += [(f"s{at + 1}", f"s{at}", repair) for at in range(size - 1)]
    step = mttf = Fraction(0)
    for _ in range(size):
        step = (1 + step * Fraction(repair)) / Fraction(rate)
        mttf += step
    found = ftbdd.loads(block(transitions, f"s{size}")).compile("t").reliability([float(mttf)])
    assert found.measures["mttf"] == close_to(float(mttf))
    assert found.curve[0]["hazard"] == close_to(float(1 / mttf))


def test_a_far_state_keeps_its_digits():
    transitions = [(f"s{at}", f"s{at + 1}", 1e-3) for at in range(40)]
    model = ftbdd.loads(block(transitions, "s40") + "e = erlang(stages=40, rate=1e-3)")
    for time in (1, 900, 1e5):
        chain, law = (model.compile(top, time=time).probability() for top in "te")
        assert 0 < chain == close_to(law, 1e-12)


def test_a_large_stiff_chain_equals_the_product_of_its_parts():
    parts = [(8, 1e-7, 1e-6), (8, 20.0, 30.0), (8, 1e-3, 1e-2)]

    def moves(state, axis):
        size, forward, back = parts[axis]
        for step, rate in ((1, forward), (-1, back)):
            if 0 <= state[axis] + step < size:
                yield (*state[:axis], state[axis] + step, *state[axis + 1 :]), rate

    def chain(name, axes):
        states = itertools.product(*(range(8 if axis in axes else 1) for axis in range(3)))
        label = "s{}{}{}".format
        transitions = [
            (label(*state), label(*target), rate)
            for state in states
            for axis in axes
            for target, rate in moves(state, axis)
        ]
        return block(transitions, label(*(7 * (axis in axes) for axis in range(3))), "s000", name)

    text = chain("whole", (0, 1, 2)) + "".join(chain(f"p{axis}", (axis,)) for axis in range(3))
    model = ftbdd.loads(text + "apart = p0 & p1 & p2")
    times = [1e5, 3e6, 1e8, 1e12]
    whole, apart = (
        model.compile(top, time=1e7).reliability(times, states=True) for top in ("whole", "apart")
    )
    for key in ("probability", "failure_intensity"):
        assert [each[key] for each in whole.curve] == close_to([each[key] for each in apart.curve])
    assert whole.measures == {
        key: value and close_to(value) for key, value in apart.measures.items()
    }
    (down,) = (each.probability for each in whole.states if each.down)
    assert down == close_to(model.compile("apart", time=1e7).probability())


def test_ten_thousand_states():
    transitions = [(f"s{at}", f"s{at + 1}", 2) for at in range(9999)]
    model = ftbdd.loads(block(transitions, "s9999") + "e = erlang(stages=9999, rate=2)")
    chain, law = (model.compile(top, time=5000).reliability([4800, 5100]) for top in "te")
    assert chain.measures["mttf"] == close_to(4999.5)
    for ours, theirs in zip(chain.curve, law.curve, strict=True):
        assert ours == close_to(theirs, 1e-8)


def test_a_time_limit_stops_a_large_chain(cli, saved):
    transitions = [(f"s{at}", f"s{at + 1}", 2) for at in range(5000)]
    path = saved(block(transitions, "s5000"))
    for command in ("probability", "reliability", "analyse"):
        ran = cli(command, path, "--top", "t", "--time-limit", "0.001")
        assert ran.status == 3
        assert "time limit" in ran.out


def test_maintainability_and_rewards():
    text = """t = markov {
        start ok
        ok -> waiting : 0.01
        waiting -> mending : 0.5
        mending -> ok : 0.5
        down waiting, mending
        reward ok : 100
        reward mending : -40
    }"""
    tree = ftbdd.loads(text).compile("t", time=1e9)
    found = tree.reliability([0, 4])
    assert found.curve[0]["reward"] == 100
    assert found.curve[1]["maintainability"] == close_to(1 - 3 * math.exp(-2))
    assert found.measures["mean_down_time"] == close_to(4)
    assert found.measures["steady_state_reward"] == close_to((100 * 100 - 40 * 2) / 104)
    assert found.measures["mean_reward"] == close_to((100 * 100 - 40 * 2) / 104)


def test_states_in_the_reports(cli):
    arguments = "reliability", EXAMPLES / "tmr.ft", "--top", "restored", "--states"
    states = cli(*arguments, "--format", "json").result["states"]
    assert [(each["state"], each["down"]) for each in states][1:] == [
        ("degraded", False),
        ("failed", True),
    ]
    assert states[2]["steady_state"] == close_to(6.70923714e-4, 1e-8)
    assert "in the long run" in cli(*arguments).out


def test_a_chain_is_an_event_of_every_analysis():
    text = block([("s0", "s1", "lam"), ("s1", "s0", 0.1)], "s1", name="a")
    twins = [
        ftbdd.loads(f"t = a & (b | c)\nb = 0.1\nc = 0.2\nparam lam = 50 per_year\n{a}").compile()
        for a in (text, "a = repairable(lam, 0.1)")
    ]
    chain, law = twins
    cases = {"lam": np.array([[0, 1e-9], [3, 1e6]])}
    assert chain.probability(cases) == close_to(law.probability(cases))
    assert chain.importance()["a"][1:-1] == close_to(law.importance()["a"][1:-1])
    assert chain.cut_sets().top(1)[0] == (
        ("a", "c"),
        close_to(law.cut_sets().top(1)[0].probability),
    )
    assert chain.probability({"a": 1}) == close_to(0.28)


def test_a_rate_that_changes_with_time_is_refused():
    with pytest.raises(ftbdd.ModelError, match="depends on the time"):
        ftbdd.loads(block([("s0", "s1", "2 * x")], "s1") + "param x = 1e-9 * time()")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("a -> b : 1\ndown b", "needs one 'start'"),
        ("start a\nstart b\na -> b : 1\ndown b", "needs one 'start'"),
        ("start a\na -> b : 1", "no 'down' state"),
        ("start a\na -> failed : 1\ndown faild", "did you mean 'failed'"),
        ("start a\na -> a : 1\ndown a", "to itself"),
        ("start a\na -- b : 1\ndown b", "a rate of its own"),
        ("start a\na -> b\ndown b", "':' and the rate"),
        ("start a\na -> b : -1\ndown b", "rate of a transition is -1"),
        ("start a\na -> b : 0,5\ndown b", "decimal comma"),
        ("start a\na -> b : lam\ndown b", "'lam' is not defined"),
        ("start a\na -> b : 1\ndown b\nreward a : 1\nreward a : 2", "given twice"),
    ],
)
def test_bad_blocks(lines, message):
    with pytest.raises(ftbdd.ModelError, match=message):
        ftbdd.loads(f"t = markov {{\n{lines}\n}}")


def test_a_misspelt_state_gets_a_warning():
    model = ftbdd.loads(block([("s0", "degarded", 1), ("degraded", "failed", 1)], "failed"))
    assert [each.message for each in model.warnings] == [
        "in chain 't', 'degraded' (like 1 more) cannot be reached",
        "in chain 't', 'degarded' is never left, and counts as working",
    ]


@pytest.mark.parametrize("name", ["storage_array", "tmr", "standby_pumps", "safety_function"])
def test_examples_survive_a_round_trip(name):
    model = ftbdd.load(EXAMPLES / f"{name}.ft")
    again = ftbdd.loads(model.dumps())
    assert not model.warnings
    for top in model.tops:
        assert again.compile(top).reliability() == model.compile(top).reliability()


@pytest.mark.parametrize(
    ("text", "what"),
    [
        (block([("s0", "s1", 1)], "s1"), "a markov block"),
        ("t = erlang(stages=2, rate=1)", "the law 'erlang'"),
        ("t = pand(a, b)\na = exponential(1)\nb = exponential(1)", "a pand gate"),
        ("t = standby(a, b)\na = exponential(1)\nb = exponential(1)", "a standby gate"),
    ],
)
def test_open_psa_cannot_say_them(text, what):
    with pytest.raises(ftbdd.ModelError, match=f"cannot say {what}"):
        ftbdd.loads(text).dumps("xml")


def test_a_large_chain_keeps_tiny_results_over_long_times():
    """Each state has a twin, and the fast exchange between them makes the chain stiff."""
    transitions = [(f"{a}{at}", f"{b}{at}", 100) for at in range(200) for a, b in ("st", "ts")]
    transitions += [(f"{a}{at}", f"{a}{at + 1}", 1e-5) for at in range(200) for a in "st"]
    model = ftbdd.loads(block(transitions, "s200, t200") + "e = erlang(stages=200, rate=1e-5)")
    chain, law = (model.compile(top).reliability([2e6, 2e7, 4e7]) for top in "te")
    assert law.curve[0]["probability"] < 1e-100
    assert law.curve[2]["reliability"] < 1e-25
    for ours, theirs in zip(chain.curve, law.curve, strict=True):
        assert ours == close_to(theirs)


def test_a_rare_long_life_counts_in_the_mttf_of_a_large_chain():
    transitions = [(f"s{at}", f"s{at + 1}", 1) for at in range(400)]
    transitions += [("s0", "rare", 1e-20), ("rare", "s400", 1e-23)]
    found = ftbdd.loads(block(transitions, "s400")).compile("t").reliability()
    assert found.measures["mttf"] == close_to(1400)


def test_a_probability_that_underflows_is_not_called_impossible(cli, saved):
    ran = cli("probability", saved("top t\nt = erlang(stages=900, rate=1e-6)"))
    assert "too small for floating point" in ran.err


@pytest.mark.parametrize(
    ("text", "twin"),
    [
        (block([("s0", "s1", "lam"), ("s1", "s0", 1e-3)], "s1"), "repairable(lam, 1e-3)"),
        (
            "t = standby(a, b)\na = exponential(lam)\nb = exponential(lam)",
            "erlang(stages=2, rate=lam)",
        ),
        ("t = cox(lam, 1, lam, 1, lam)", "erlang(stages=3, rate=lam)"),
        ("t = hyperexponential(0.5, lam, 0.5, lam)", "exponential(lam)"),
    ],
)
def test_uncertain_rates(cli, saved, text, twin):
    def spread(definition):
        path = saved(f"top t\nparam lam = lognormal(mean=1e-4, error_factor=10)\n{definition}")
        return cli("uncertainty", path, "--samples", 500, "--format", "json").result["uncertainty"]

    ours, theirs = spread(text), spread(f"t = {twin}")
    assert ours["std"] > 0
    for key in ("mean", "std", "quantiles"):
        assert ours[key] == close_to(theirs[key])


@pytest.mark.parametrize("name", ["tmr", "standby_pumps", "safety_function"])
def test_mutated_examples_raise_only_our_errors(name):
    text, rng = (EXAMPLES / f"{name}.ft").read_text(), random.Random(name)
    pieces = re.findall(r"[\w.]+(?:-\d+)?|->|\s+|.", re.sub(r'#.*|".*"', "", text))
    odd = ["0", "1e300", "1e-300", "time()", "~", "[", "pand(", "true", "-1", "?", "1e15"]
    solved = 0
    for _ in range(250):
        mutant = pieces.copy()
        at = rng.choice([i for i, each in enumerate(pieces) if not each.isspace()])
        mutant[at] = rng.choice(rng.choice((pieces, odd, odd[:3])))
        with contextlib.suppress(ftbdd.Error):
            model = ftbdd.loads("".join(mutant))
            found = model.compile(model.tops[-1]).reliability(states=True)
            assert all(0 <= point["probability"] <= 1 for point in found.curve)
            solved += 1
    assert solved > 5


@pytest.mark.parametrize("size", [200, 2000])
def test_a_life_too_long_for_floating_point_costs_no_curve(size):
    transitions = [(f"s{at}", f"s{at + 1}", 1e-3) for at in range(size)]
    transitions += [(f"s{at + 1}", f"s{at}", 1) for at in range(size - 1)]
    found = ftbdd.loads(block(transitions, f"s{size}")).compile("t").reliability(1e12, states=True)
    assert found.curve[0]["reliability"] == 1
    assert found.states[0][3:5] == (close_to(0.999), None)
    assert "longer to settle" in found.undefined["mttf"]


@pytest.mark.parametrize("renewal", ["", "lost -> a0 : 1e-12; safe -> a0 : 1e-13;"])
def test_a_large_chain_that_runs_in_circles_and_fails_rarely(renewal):
    """The states of a ring are alike, so a small ring has the same curve."""

    def ring(size):
        lines = [
            f"a{at} -> a{(at + 1) % size} : 0.7; a{at} -> b{at} : 1e-6; b{at} -> a0 : 1;"
            f"b{at} -> safe : 3e-7; b{at} -> lost : 1e-7"
            for at in range(size)
        ]
        text = "\n".join([f"t = markov {{ {renewal} start a0; down lost", *lines, "}"])
        tree = ftbdd.loads(text).compile("t", time_limit=60)
        return tree.reliability([1e3, 1e8, 2e12, 3e13]).curve

    for large, small in zip(ring(200), ring(2), strict=True):
        assert large == close_to(small)


@pytest.mark.parametrize(
    "event",
    [
        "hypoexponential(1e100, {})",
        "markov {{\nstart a\na -> b : 1e100\nb -> c : {}\ndown c\n}}",
    ],
)
def test_rates_too_far_apart_are_refused_not_lost(event):
    def probability(slow):
        return ftbdd.loads(f"t = e\ne = {event.format(slow)}").compile().probability()

    assert probability(1e-100) == pytest.approx(8760e-100, rel=1e-9, abs=0)
    with pytest.raises(ftbdd.ModelError, match="differ by a factor of over"):
        probability(1e-200)
