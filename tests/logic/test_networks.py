import itertools
import math
import random

import pytest
from conftest import EXAMPLES, close_to

import ftbdd
from benchmarks.models import grid

METHODS = ["auto", "bdd", "cudd", "pivotal"]


@pytest.mark.parametrize("method", METHODS)
def test_the_bridge(method):
    tree = ftbdd.load(EXAMPLES / "bridge.ft").compile(method=method)
    assert tree.probability() == close_to(1 - 0.97848)
    sets = {"".join(each.events) for each in tree.cut_sets()}
    assert sets == {"ab", "de", "ace", "bcd"}
    assert tree.importance()["c"].birnbaum == close_to(2 * 0.9**2 * 0.1**2)


@pytest.mark.parametrize("seed", range(150))
def test_random_networks_against_brute_force(seed):
    rng = random.Random(seed)
    nodes, events = range(rng.randint(2, 7)), range(8)
    chances = [rng.random() for _ in events]
    ends = [(0, rng.choice(nodes[1:])), (rng.choice(nodes[:-1]), nodes[-1])]
    ends += [rng.sample(nodes, 2) for _ in range(rng.randint(0, 12))]
    links = [
        (a, b, rng.random() < 0.6, rng.sample(events, rng.choice((0, 1, 1, 2)))) for a, b in ends
    ]
    touched = sorted({node for pair in ends for node in pair})
    frail = {node: rng.choice(events) for node in touched if rng.random() < 0.25}
    lines = [f"t = network from n0 to n{nodes[-1]} {{"]
    for a, b, two_way, causes in links:
        failure = " : " + " | ".join(f"e{each}" for each in causes) if causes else ""
        lines.append(f"n{a} {'--' if two_way else '->'} n{b}{failure}")
    lines += [f"n{node} : e{event}" for node, event in frail.items()]
    lines += ["}", *(f"e{event} = {chances[event]}" for event in events)]

    expected = 0
    for failed in itertools.product((0, 1), repeat=len(events)):
        up = {node for node in nodes if node not in frail or not failed[frail[node]]}
        reached = {0} & up
        for _ in nodes:
            for a, b, two_way, causes in links:
                usable = not any(failed[each] for each in causes)
                if usable and (a in reached or (two_way and b in reached)):
                    reached |= {a, b} & up
        if nodes[-1] not in reached:
            expected += math.prod(p if f else 1 - p for p, f in zip(chances, failed, strict=True))
    tree = ftbdd.loads("\n".join(lines)).compile(method=METHODS[seed % 4])
    assert tree.probability() == close_to(expected, 1e-12)


def frontier_failure(size, p):
    """The grid by another algorithm: the distribution of the partitions of a moving front."""
    states = {(0,): 1.0}  # Each node's component; 0 is the source's.
    for number in range(1, size * size):
        states = {(*state, max(state) + 1): mass for state, mass in states.items()}
        for back in [1] * (number % size > 0) + [size] * (number >= size):
            after = {}
            for state, mass in states.items():
                low, high = sorted((state[-1], state[-1 - back]))
                joined = tuple(low if each == high else each for each in state)
                after[state] = after.get(state, 0) + mass * p
                after[joined] = after.get(joined, 0) + mass * (1 - p)
            states = after
        renamed = {}
        for state, mass in states.items():
            names = {0: 0}
            front = tuple(names.setdefault(each, len(names)) for each in state[-size:])
            renamed[front] = renamed.get(front, 0) + mass
        states = renamed
    return sum(mass for state, mass in states.items() if state[-1])


def test_a_grid_whose_links_share_a_voting_gate():
    text = grid(5, 5).replace(": n0_0_n0_1", ": storm").replace(": n1_0_n1_1", ": storm")
    text += "storm = atleast(2, n0_0_n0_1, n0_0_n1_0, n1_0_n1_1, n0_1_n1_1)"
    model = ftbdd.loads(text)
    (result,) = model.analyse(method="bdd").results
    assert "sweep" in result.notes[-1]
    assert result.probability == close_to(model.compile(method="cudd").probability(), 1e-12)


@pytest.mark.parametrize("size", [3, 7])
def test_a_grid_from_corner_to_corner(size):
    tree = ftbdd.loads(grid(size, size)).compile()
    assert tree.probability() == close_to(frontier_failure(size, 0.1))
