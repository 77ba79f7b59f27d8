"""Groups of which at most one event occurs, against enumeration of the possible states."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from conftest import close_to
from truth import RandomModel

import ftbdd


class WithGroups(RandomModel):
    """`parts` has the events of each group, and each other event on its own."""

    def __init__(self, seed):
        super().__init__(seed, most_events=7)
        rng, free, self.parts = random.Random(seed), list(range(len(self.names))), []
        rng.shuffle(free)
        while free:
            self.parts.append([free.pop() for _ in range(min(len(free), rng.choice((1, 2, 3))))])
        lines = [line for line in self.text.splitlines() if line[0] != "e"]
        for number, part in enumerate(self.parts):
            shares = [rng.randint(0 if rng.random() < 0.1 else 1, 9) for _ in part]
            whole = sum(shares) + rng.choice((0, 1, 20, 900)) or 1
            for index, share in zip(part, shares, strict=True):
                self.chances[index] = Fraction(share, whole)
                lines.append(f"e{index} = {share} / {whole}")
            if part[1:]:
                lines.append(f"exclusive x{number} = {', '.join(f'e{i}' for i in part)}")
        self.text = "\n".join(lines)

    def states(self, chances):
        """Each possible state, with its probability."""
        options = [
            [(0, 1 - sum(chances[i] for i in part)), *((1 << i, chances[i]) for i in part)]
            for part in self.parts
        ]
        return {sum(s for s, _ in one): math.prod(p for _, p in one) for one in product(*options)}

    def chance(self, chances=None, where=lambda state: True):
        states = {s: p for s, p in self.states(chances or self.chances).items() if where(s)}
        whole = sum(states.values())
        return sum(p * self.table[s] for s, p in states.items()) / whole if whole else None

    def named(self, state):
        return tuple(name for i, name in enumerate(self.names) if state >> i & 1)


@pytest.mark.parametrize(
    ("method", "seeds"),
    [("auto", range(150)), ("pivotal", range(150, 200)), ("cudd", range(200, 230))],
)
def test_random_groups(method, seeds):
    for seed in seeds:
        truth = WithGroups(seed)
        model = ftbdd.loads(ftbdd.loads(truth.text).dumps())
        (result,) = model.analyse(method=method, verify=True).results
        assert result.probability == pytest.approx(float(truth.chance()), abs=1e-14), seed
        assert result.verification.agrees, seed
        failing = [state for state in truth.states(truth.chances) if truth.table[state]]
        minimal = [s for s in failing if not any(o != s and s & o == o for o in failing)]
        assert {each.events: each.probability for each in result.cut_sets} == {
            truth.named(s): close_to(
                float(math.prod(p for i, p in enumerate(truth.chances) if s >> i & 1))
            )
            for s in minimal
        }, seed
        for name, found in result.importance.items():
            bit = 1 << truth.names.index(name)
            high = truth.chance(where=lambda state, bit=bit: state & bit)
            low = truth.chance(where=lambda state, bit=bit: not state & bit)
            if high is not None and low is not None:
                assert found.birnbaum == pytest.approx(float(high - low), abs=1e-12), seed
        tree = model.compile(method=method)
        if tree.events:
            index, scales = truth.names.index(tree.events[0]), (0, Fraction(1, 3), 1)
            cases = [
                [p * (k if i == index else 1) for i, p in enumerate(truth.chances)] for k in scales
            ]
            found = tree.probability({tree.events[0]: [float(each[index]) for each in cases]})
            assert found == pytest.approx([float(truth.chance(each)) for each in cases], abs=1e-14)


def test_random_prime_implicants():
    """A prime causes the top in every possible state that it allows, and no part of it does."""
    for seed in range(80):
        truth = WithGroups(seed)
        tree = ftbdd.loads(truth.text).compile()
        states = truth.states(truth.chances)

        def allowed(term, states=states, truth=truth):
            wanted = [(truth.names.index(each.lstrip("~")), each[0] != "~") for each in term]
            return [s for s in states if all(s >> i & 1 == value for i, value in wanted)]

        covered = set()
        for term, _ in tree.cut_sets(prime_implicants=True):
            assert allowed(term), seed
            assert all(truth.table[s] for s in allowed(term)), seed
            for literal in term:
                assert not all(truth.table[s] for s in allowed(set(term) - {literal})), seed
            covered.update(allowed(term))
        assert covered == {s for s in states if truth.table[s]}, seed


MODES = """
t = (open & relief) | closed
exclusive valve = open, closed
open = 0.75 * exponential(1e-3)
closed = 0.25 * exponential(1e-3)
relief = exponential(2e-3)
"""


def test_curves():
    times = np.array([0.0, 100, 2000])
    found = ftbdd.loads(MODES).compile().reliability(times)
    valve, relief = -np.expm1(-1e-3 * times), -np.expm1(-2e-3 * times)
    assert [p["probability"] for p in found.curve] == close_to(list(valve * (0.75 * relief + 0.25)))
    assert found.measures["mttf"] == close_to(1000 + 0.75 * (500 - 1000 / 3), 1e-8)


def test_samples_keep_the_group_exclusive():
    text = "t = a | b\nexclusive m = a, b\na = uniform(0, {0})\nb = uniform(0, {0})"
    found = ftbdd.loads(text.format(0.4)).compile().uncertainty(2000)
    assert (found.mean, found.warnings) == (close_to(0.4, 1e-4), ())
    found = ftbdd.loads(text.format(0.8)).compile().uncertainty(2000)
    assert found.values.max() == close_to(1)
    assert "exclusive group 'm'" in found.warnings[0]


def test_a_drawing_shows_the_exact_probability(cli, saved):
    ran = cli("draw", saved("t = a | b\nexclusive m = a, b\na = 0.4\nb = 0.5"), "--format", "dot")
    assert "9.000e-01" in ran.out or "0.9" in ran.out


@pytest.mark.parametrize(
    ("rest", "pattern"),
    [
        ("exclusive m = a, b\na = 0.7\nb = 0.4", "add up to 1.1"),
        ("exclusive m = a, t\na = 0.1\nb = 0.4", "'t'"),
        ("exclusive m = a, c\na = 0.1\nb = 0.4", "'c'"),
        ("exclusive m = a, b\nexclusive n = b, a\na = 0.1\nb = 0.4", "'m'"),
    ],
)
def test_bad_groups(rest, pattern):
    with pytest.raises(ftbdd.ModelError, match=pattern):
        ftbdd.loads(f"t = a | b\n{rest}")


def test_a_case_cannot_overfill_a_group():
    with pytest.raises(ftbdd.ModelError, match="more than 1"):
        ftbdd.loads(MODES).compile().probability({"open": [0.1, 0.9]})
