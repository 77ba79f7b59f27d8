"""Standby and pand gates, against closed forms, published values and plain enumeration."""

import math
import random

import numpy as np
import pytest
from conftest import close_to
from scipy.linalg import expm

import ftbdd

UNITS = "".join(f"\n{name} = exponential(0.5)" for name in "abcde")
Q = -math.expm1(-0.5)


def compiled(text, **settings):
    return ftbdd.loads(text + UNITS).compile("t", time=1, **settings)


@pytest.mark.parametrize(
    ("text", "probability"),
    [
        ("t = standby(a, b, c, switch=0.8)", 1 - math.exp(-0.5) * (1 + 0.4 + 0.4**2 / 2)),
        ("t = standby(a, b, c, dormancy=1)", Q**3),
        ("t = standby(a, b, switch=0)", Q),
        ("t = standby(a)", Q),
        ("t = pand(a, b, c, d)", Q**4 / 24),
        ("t = pand(a & b, c)", Q**3 / 3),
        ("t = pand(a, a | b)", (1 - math.exp(-1)) / 2),
        ("t = pand(a, b) | pand(b, a)", Q**2),
        ("t = pand(a, b) & pand(b, a)", 0),
        ("t = standby(a, b) & a", 1 - 1.5 * math.exp(-0.5)),
        ("t = standby(a, b) | a | w\nw = 0.5", 1 - math.exp(-0.5) / 2),
        ("t = ~s & w\ns = standby(a, b)\nw = 0.5", 0.75 * math.exp(-0.5)),
        ("t = (s & c) | (s & d)\ns = pand(a, b)", Q**2 / 2 * (1 - math.exp(-1))),
        ("t = pand(h, a)\nh = true", Q),
        ("t = pand(a, h)\nh = true", 0),
        ("t = por(a, b)", (1 - math.exp(-1)) / 2),
        ("t = pand(a, a & b, exclusive=true)", Q**2 / 2),
        ("t = por(a, a | b, exclusive=true)", 0),
        ("t = pand(w, a)\nw = 0.1", Q / 10),
        ("t = standby(a, b | c)", Q**2),
        ("t = standby(a, b)\ndormancy b = 1", Q**2),
        ("t = b\nseq s = a, b", 1 - 1.5 * math.exp(-0.5)),
        ("t = a | b\nmutex m = a, c", 1 - math.exp(-0.5) * (1 + math.exp(-1)) / 2),
        ("t = s\ns = standby(a, b)\nfdep f = c -> s", 1 - 1.5 * math.exp(-1)),
        ("t = pand(a, g)\ng = b & false\nfdep f = a -> g", Q),
        ("t = (a & b & c) | atleast(2, a, b)\nmutex m = t, never\nnever = 0", Q**2),
    ],
)
def test_closed_forms(text, probability):
    assert compiled(text).probability() == close_to(probability)


WORN = "\nv = erlang(stages=2, rate=3)\nw = hypoexponential(3, 1, 2)"


@pytest.mark.parametrize(
    ("text", "twin"),
    [
        ("standby(v, w, a)", "hypoexponential(3, 3, 3, 1, 2, 0.5)"),
        ("standby(a, v, switch=0.8)", "cox(0.5, 0.8, 3, 1, 3)"),
        ("standby(v, w, a, dormancy=1)", "v & w & a"),
        ("pand(v, w) | pand(w, v)", "v & w"),
        (
            "standby(a, v, dormancy=0.5)",
            "markov { start new; new -> used : 1.5; used -> dead : 1.5; new -> first : 0.5\n"
            "used -> last : 0.5; dead -> lost : 0.5; first -> last : 3; last -> lost : 3\n"
            "down lost }",
        ),
    ],
)
def test_members_that_wear_in_stages(text, twin):
    ours, theirs = (compiled(f"t = {each}{WORN}").reliability([1]) for each in (text, twin))
    assert ours.curve[0] == close_to(theirs.curve[0])
    assert ours.measures["mttf"] == close_to(theirs.measures["mttf"])


def by_enumeration(gates, rates, dormancy):
    """Follows every history with nothing forgotten. `gates` maps names to kinds and inputs."""

    def step(state, event):
        failed, using = set(state[0]) | {event}, dict(state[1])
        for name, (kind, inputs) in gates.items():
            down = [each in failed for each in inputs]
            if kind == "standby" and using.get(name) == event:
                free = [x for x in inputs if x not in failed and x not in using.values()]
                using[name] = free[0] if free else ""
            elif kind == "pand" and down != sorted(down, reverse=True):
                using[name] = "blocked"
            holds = {"series": any(down), "standby": using.get(name) == ""}
            if holds.get(kind, all(down) and name not in using):
                failed.add(name)
        return frozenset(failed), frozenset(using.items())

    standbys = {name: inputs for name, (kind, inputs) in gates.items() if kind == "standby"}
    spares = {spare for inputs in standbys.values() for spare in inputs[1:]}
    states = [(frozenset(), frozenset((name, inputs[0]) for name, inputs in standbys.items()))]
    moves = []
    for source, state in enumerate(states):
        for event in sorted(rates.keys() - state[0]):
            waits = event in spares and event not in dict(state[1]).values()
            if (target := step(state, event)) not in states:
                states.append(target)
            moves.append((source, states.index(target), rates[event] * (dormancy if waits else 1)))
    generator = np.zeros((len(states),) * 2)
    for source, target, rate in moves:
        generator[source, target] += rate
        generator[source, source] -= rate
    return expm(generator)[0] @ ["t" in failed for failed, _ in states]


@pytest.mark.parametrize("seed", range(120))
def test_random_trees_with_shared_members(seed):
    rng = random.Random(seed)
    rates = {name: rng.uniform(0.3, 2) for name in "abcdef"}
    dormancy = rng.choice([0, 0.3, 1])
    gates = {
        f"s{first}": ("standby", [first, *rng.sample("cde", rng.randint(1, 2))])
        for first in "ab"[: rng.randint(0, 2)]
    }
    for index in range(rng.randint(1, 3)):
        inputs = rng.sample([*rates, *gates], rng.randint(2, 3))
        gates[f"g{index}"] = rng.choice(["pand", "pand", "series", "parallel"]), inputs
    unused = [name for name in gates if not any(name in inputs for _, inputs in gates.values())]
    gates["t"] = rng.choice(["series", "parallel"]), [*unused, rng.choice("aef")]
    lines = [f"{name} = exponential({rate})" for name, rate in rates.items()] + [
        f"{name} = {kind}({', '.join(inputs)}{f', dormancy={dormancy}' * (kind == 'standby')})"
        for name, (kind, inputs) in gates.items()
    ]
    model = ftbdd.loads("\n".join(lines))
    expected = pytest.approx(by_enumeration(gates, rates, dormancy), rel=1e-9, abs=1e-14)
    assert model.compile("t", time=1).probability() == expected
    assert ftbdd.loads(model.dumps()).compile("t", time=1).probability() == expected


def test_a_chain_is_one_event_in_cut_sets_and_importance():
    tree = compiled("t = s | pand(c, d) | e\ns = standby(a, b)")
    assert tree.events == ("e", "s", "t[c+d]")
    assert [each.events for each in tree.cut_sets()] == [("e",), ("s",), ("t[c+d]",)]
    assert tree.importance()["s"].probability == close_to(1 - 1.5 * math.exp(-0.5))


def test_what_if():
    tree = compiled("t = standby(x, a, switch=p)\nx = exponential(lam)\nparam p = 1\nparam lam = 1")
    assert tree.probability({"lam": 0.5, "p": [0, 1]}) == close_to([Q, 1 - 1.5 * math.exp(-0.5)])
    with pytest.raises(ftbdd.UsageError, match="'a' is part of the chain 't'"):
        tree.probability({"a": 1})


def test_a_spare_without_its_gate_gets_a_warning(cli, saved):
    ran = cli("probability", saved("t = b | c\ns = standby(a, b)" + UNITS), "--top", "t")
    assert "'b' is a spare in 's', which is not under 't'" in ran.err


MANY = [f"x{index}" for index in range(30)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t = pand(a, w)\nw = exponential(1, time=24)", "'w' has neither a fixed probability"),
        ("t = pand(a, w)\nw = 0.5 * exponential(1)", "'w' has neither a fixed probability"),
        ("t = pand(a, w)\nw = repairable(1, 2, demand=0.1)", "on demand of 'w' is not supported"),
        ("t = pand(a, w)\nw = ?", "'w' has no law"),
        ("t = pand(a, w)\nw = erlang(stages=k, rate=1)\nparam k = 2", "not a plain number"),
        ("t = pand(a, w)\nw = erlang(stages=0, rate=1)", "number of stages is 0"),
        ("t = pand(a, b) & ~a", "'a' is used elsewhere too.*'not'"),
        ("t = standby(a, b | c, c & d)", "'c' is in two spares"),
        ("t = standby(a | e, c) & standby(b | e, c)", "'e' can fail two members at once"),
        ("t = standby(a, b, switch=0.5)\nseq s = c, t", "switch under a seq"),
        ("t = pand(a, w)\nw = repairable(1, 2)\nfdep f = a -> w\nfdep g = w -> a", "a cycle of"),
        ("t = a\nfdep f = a -> x", "'x' in fdep 'f' is not defined"),
        ("t = a\nfdep f = a -> h\nh = true", "'h' is a house event"),
        ("t = a\npdep f = b -> a", "where 'with' is expected"),
        ("t = a\npdep f = b -> a with 2", r"'f' is 2, outside \[0, 1\]"),
        ("t = a | f\npdep f = b -> a with 1", "is the input of a gate"),
        ("t = a\nmutex m = a, a", "names 'a' 2 times"),
        ("t = a\nseq s = a", "fewer than 2"),
        ("t = a\ndormancy t = 0.5", "'t' is a gate"),
        ("t = a\nexclusive x = a, b\nfdep f = c -> a", "'a' is an exclusive event"),
        ("t = standby(a, b) & standby(a, c)", "'a' has two roles"),
        ("t = standby(a, b, b)", "'b' has two roles"),
        ("t = standby(a, c) & standby(b, c, dormancy=0.5)", "'c' has two roles"),
        ("t = standby(a, b, switch=1.5)", "switch works is 1.5"),
        ("t = standby(a, b, dormancy=-1)", "dormancy is -1"),
        ("t = standby(a, b, dormancy=x)", "'x' is not defined"),
        ("t = standby(a, b, c, dormancy=[0.1, 0.2, 0.3])", "3 dormancies for 2 spares"),
        ("t = standby(a, b, dormant=1)", "has no argument 'dormant'"),
        ("t = pand(a, b, switch=1)", "has no argument 'switch'"),
    ],
)
def test_what_cannot_be_solved_exactly_is_refused_by_name(cli, saved, text, message):
    with pytest.raises(ftbdd.ModelError, match=message):
        compiled(text).probability()
    assert cli("check", saved(text + UNITS)).status == 2


def test_equal_parts_are_counted_and_not_told_apart():
    text = f"t = pand({' & '.join(MANY)}, a)" + "".join(f"\n{x} = exponential(0.5)" for x in MANY)
    assert compiled(text).probability() == close_to(Q**31 / 31)


def test_a_chain_that_is_too_large_has_proved_bounds():
    rates = [0.02 + index / 1000 for index in range(30)]
    text = (
        "t = standby(a, b) | pand(c, d)\ns = atleast(4, " + ", ".join(MANY) + ")\nfdep f = s -> a"
    )
    text += "".join(f"\n{x} = exponential({rate})" for x, rate in zip(MANY, rates, strict=True))
    exact, model = compiled(text).probability(), ftbdd.loads(text + UNITS)
    (result,) = model.report("probability", "t", time=1, memory_limit=2**23).results
    assert result.probability is None
    assert "the chain" in result.shortfalls[0]
    assert 0.5 * exact < result.lower <= exact <= result.upper < 1.5 * exact


PUBLISHED = {
    "be": 0.3934693,
    "and": 0.1548181,
    "or": 0.6321206,
    "pand": 0.0774091,
    "spare": 0.1118531,
    "spare2": 0.2905027,
    "fdep": 0.7768698,
    "spare3": 0.4660673,
    **dict.fromkeys(("tripple_and", "tripple_and_c"), 0.0239687),
    **dict.fromkeys(("tripple_and2", "tripple_and2_c"), 0.0609162),
    **dict.fromkeys(("tripple_or", "tripple_or_c"), 0.8646647),
    **dict.fromkeys(("tripple_or2", "tripple_or2_c"), 0.7768698),
    **dict.fromkeys(("tripple_pand", "tripple_pand_c"), 0.0009987),
    **dict.fromkeys(("tripple_pand2", "tripple_pand2_c"), 0.0101527),
}


def dftcalc(shared, name):
    model = ftbdd.load(shared / "models" / "galileo" / "dftcalc" / f"{name}.dft")
    return model.compile(time=1).probability()


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_galileo_values(shared, name):
    assert dftcalc(shared, name) == pytest.approx(PUBLISHED[name], abs=6e-8)


def test_galileo_files_without_a_published_value(shared):
    assert dftcalc(shared, "cps") == close_to((1 - math.exp(-1)) ** 12 / 3)
    assert dftcalc(shared, "mp") == close_to(-math.expm1(-0.6))
    assert dftcalc(shared, "voting") == close_to(3 * Q**2 - 2 * Q**3)


@pytest.mark.parametrize(("name", "tolerance"), [("mdcs", 5e-9), ("mdcs2", 1e-7)])
def test_two_computers_that_share_a_spare_memory(shared, name, tolerance):
    rest = 1 - math.exp(-0.005 - 0.8) * (1 + 2 * -math.expm1(-0.4))
    # To the second order: the spare fails after the own memory, or before it, or is taken before.
    memory = 3e-4**2 * (1 / 2 + 1 / 4 + 1 / 2)
    computer = rest + (1 - rest) * memory
    assert dftcalc(shared, name) == close_to(1 - math.exp(-2e-5) * (1 - computer**2), tolerance)


@pytest.mark.parametrize(("name", "value"), [("cas", 0.657900), ("ftpp_standard", 0.0192186)])
def test_case_studies_with_dependencies(shared, name, value):
    assert dftcalc(shared, name) == pytest.approx(value, rel=2e-6)


def galileo(gate, spares):
    lines = [f'"{name}" lambda=0.5 {dorm};' for name, dorm in zip("bc", spares, strict=True)]
    return ftbdd.loads(
        "\n".join([f'toplevel "t";\n"t" {gate} "a" "b" "c";\n"a" lambda=0.5;', *lines])
    )


@pytest.mark.parametrize(
    ("gate", "spares", "dormancy", "warned"),
    [
        ("csp", ("dorm=0", "dorm=0"), "0", False),
        ("csp", ("", "dorm=0"), "0", True),
        ("spare", ("dorm=0.5", ""), "[0.5, 1]", True),
        ("csp", ("", "dorm=0.5"), "0", True),
        ("hsp", ("dorm=1", ""), "1", False),
        ("hsp", ("dorm=0", ""), "1", True),
        ("WSP", ("dorm=0.2", "dorm=0.7"), "[0.2, 0.7]", False),
    ],
)
def test_galileo_spare_gates(gate, spares, dormancy, warned):
    model = galileo(gate, spares)
    expected = compiled(f"t = standby(a, b, c, dormancy={dormancy})").probability()
    assert model.compile(time=1).probability() == expected
    assert ftbdd.loads(model.dumps()).compile(time=1).probability() == expected
    assert bool(model.warnings) == warned


def test_tops_do_not_compete_for_a_spare_in_a_drawing(cli, saved):
    shown = cli("draw", saved("mission_time 1\ns = standby(a, c)\nt = standby(b, c)" + UNITS)).out
    assert shown.count(f"{1 - 1.5 * math.exp(-0.5):.3e}") == 2
