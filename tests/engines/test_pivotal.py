"""Pivotal decomposition, and the choice of method, on models too large for truth tables."""

import math
import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from conftest import close_to, reference_rows

import ftbdd
from benchmarks.models import shuffled

NUS9601 = 9.94453321059e-06
ARALIA = [row["tree"] for row in reference_rows("aralia.tsv")]
SLOW_TO_PIVOT = ("nus9601", "das9701", "cea9601", "edf9203")


@pytest.mark.parametrize("name", [name for name in ARALIA if name not in SLOW_TO_PIVOT])
def test_it_agrees_with_the_diagram(shared, name):
    model = ftbdd.load(shared / "models" / "aralia" / f"{name}.xml")
    diagram, pivotal = model.compile(method="bdd"), model.compile(method="pivotal")
    total = diagram.probability()
    assert pivotal.probability() == close_to(total, 1e-12)
    table = pivotal.importance()
    for event, expected in diagram.importance().items():
        noise = 1e-14 * total * max(1, expected.raw)
        assert table[event].birnbaum == pytest.approx(expected.birnbaum, rel=1e-9, abs=noise)
        assert table[event][4:] == close_to(expected[4:])


@pytest.mark.parametrize("seed", [None, 1])
def test_nus9601(shared, cli, saved, seed):
    path = shared / "models" / "aralia" / "nus9601.xml"
    path = path if seed is None else saved(shuffled(path, seed), "shuffled.xml")
    ran = cli("probability", path, "--format", "json", "-v")
    assert (ran.result["probability"], ran.result["method"]) == (close_to(NUS9601), "pivotal")
    assert "no fixed order gave a diagram" in ran.err


def test_importance_where_no_diagram_fits(shared):
    tree = ftbdd.load(shared / "models" / "aralia" / "nus9601.xml").compile(method="pivotal")
    table = tree.importance()
    for event in list(table)[:600:200]:
        p0, p1 = tree.probability({event: [0, 1]})
        assert table[event].birnbaum == pytest.approx(p1 - p0, rel=1e-9, abs=1e-14 * p1)
        assert (table[event].raw, table[event].rrw) == close_to((p1 / NUS9601, NUS9601 / p0))


@pytest.mark.parametrize(
    "row",
    [row for row in reference_rows("synthetic.tsv") if "CCF" not in row["model"]],
    ids=lambda row: row["model"],
)
def test_synthetic_models(shared, row):
    tree = ftbdd.load(shared / "models" / "synthetic" / f"{row['model']}.xml").compile()
    assert tree.probability() == close_to(float(row["probability"]))


@pytest.mark.parametrize(("k", "n"), [(2, 5), (3, 7), (4, 9), (5, 6), (9, 20), (17, 40), (38, 40)])
def test_wide_voting_gates(k, n):
    text = f"t = atleast({k}, {', '.join(f'e{i}' for i in range(n))})\n"
    tree = ftbdd.loads(text + "".join(f"e{i} = 0.3\n" for i in range(n))).compile(method="pivotal")
    terms = [math.comb(n, count) * 0.3**count * 0.7 ** (n - count) for count in range(k, n + 1)]
    assert tree.probability() == close_to(sum(terms), 1e-12)


def tangle(seed, events=36):
    """Wide gates over random events, some negated: a large width for its size."""
    rng = random.Random(seed)

    def inputs():
        return ["~" * (rng.random() < 0.2) + f"e{i}" for i in rng.sample(range(events), 5)]

    gates = [
        rng.choice((" & ".join(inputs()), f"atleast({rng.randint(3, 4)}, {', '.join(inputs())})"))
        for _ in range(26)
    ]
    chances = "".join(f"e{i} = {rng.random() ** 2}\n" for i in range(events))
    return ftbdd.loads(f"t = atleast(2, {', '.join(gates)})\n{chances}")


@pytest.mark.parametrize("memory_limit", [None, 2**23, 2**20])
@pytest.mark.parametrize("seed", range(3))
def test_large_tables_and_many_pivots(seed, memory_limit):
    model, cases = tangle(seed), {"e1": np.array([0, 0.3, 1]), "e2": 0.5}
    diagram = model.compile(method="bdd")
    pivotal = model.compile(method="pivotal", memory_limit=memory_limit)
    assert pivotal.probability(cases) == close_to(diagram.probability(cases), 1e-12)
    table = pivotal.importance()
    for event, expected in diagram.importance().items():
        assert table[event][1:] == pytest.approx(expected[1:], rel=1e-9, abs=1e-14)


def test_branches_run_on_a_callers_executor():
    class Counting(ProcessPoolExecutor):
        submitted = 0

        def submit(self, *arguments):
            self.submitted += 1
            return super().submit(*arguments)

    model = tangle(0)
    local = model.compile(method="pivotal", memory_limit=2**21)
    with Counting(2, multiprocessing.get_context("spawn")) as executor:
        remote = model.compile(method="pivotal", memory_limit=2**21, executor=executor)
        assert remote.probability() == local.probability()
        assert remote.importance() == local.importance()
    assert executor.submitted > 3


def test_an_executors_branches_keep_to_the_memory_limit():
    class Watching(ThreadPoolExecutor):
        most = 0
        futures = ()

        def submit(self, *task):
            self.futures = [each for each in self.futures if not each.done()]
            self.futures.append(super().submit(*task))
            self.most = max(self.most, len(self.futures))
            return self.futures[-1]

    model = tangle(0)
    with Watching(8) as executor:
        found = model.compile(method="pivotal", memory_limit=2**21, executor=executor).probability()
    assert found == close_to(model.compile().probability())
    assert 0 < executor.most <= 3
