"""Prime implicants, against brute force and SCRAM."""

import csv
import io
import math
import random
import shutil
import subprocess
from itertools import product

import pytest
from conftest import close_to
from lxml import etree
from tangled import TangledModel
from truth import RandomModel

import ftbdd

SWITCH = "t = (a & b) | (~a & c)\na = 0.1\nb = 0.2\nc = 0.3"


def brute_force(model):
    """A term has 0, 1 or None for each event."""
    implies = {}
    for term in product((0, 1, None), repeat=len(model.names)):
        if None in term:
            at = term.index(None)
            implies[term] = all(implies[(*term[:at], bit, *term[at + 1 :])] for bit in (0, 1))
        else:
            implies[term] = model.table[sum(bit << at for at, bit in enumerate(term))]
    primes = {}
    for term in filter(implies.get, implies):
        fixed = [at for at, bit in enumerate(term) if bit is not None]
        if not any(implies[(*term[:at], None, *term[at + 1 :])] for at in fixed):
            literals = tuple("~" * (1 - term[at]) + model.names[at] for at in fixed)
            chances = (model.chances[at] if term[at] else 1 - model.chances[at] for at in fixed)
            primes[literals] = math.prod(chances)
    return primes


def test_random_models():
    for seed in range(300):
        model = TangledModel(seed, 7) if seed % 3 else RandomModel(seed, most_events=7)
        truth, tree = brute_force(model), ftbdd.loads(model.text).compile()
        for order, cutoff in (None, None), (0, None), (1, None), (3, None), (None, 0.01):
            sets = tree.cut_sets(order, cutoff, prime_implicants=True)
            expected = {
                literals: close_to(chance)
                for literals, chance in truth.items()
                if (order is None or len(literals) <= order) and chance >= (cutoff or 0)
            }
            assert dict(iter(sets)) == expected, seed
            assert not sets.complete or len(expected) == len(truth)
            assert sets.complete or order is not None or cutoff


class WithModules:
    """Modules in disguise: constant ones, and ones that stand several times."""

    SHAPES = (
        ("xor(xor({0}, {1}), xor({1}, ~{0}))", lambda a, b: 1),
        ("xor({0}, {1}) & ({0} & {1} | ~{0} & ~{1})", lambda a, b: 0),
        ("{0} & {1} | {0} & ~{1}", lambda a, b: a),
        ("xor({0}, {1})", lambda a, b: a ^ b),
        ("{0} | ~{1}", lambda a, b: a | 1 - b),
    )

    def __init__(self, seed):
        rng, outer = random.Random(seed), RandomModel(seed, most_events=3, most_gates=5)
        shapes = [rng.choice(self.SHAPES) for _ in outer.names]
        self.names = [f"{name}{side}" for name in outer.names for side in "ab"]
        self.chances = [0.25] * len(self.names)
        lines = [line for line in outer.text.splitlines() if line[0] != "e"]
        lines += [f"{name} = 0.25" for name in self.names]
        for name, (shape, _) in zip(outer.names, shapes, strict=True):
            lines.append(f"{name} = {shape.format(name + 'a', name + 'b')}")
        self.text = "\n".join(lines)
        self.table = [
            outer.table[
                sum(f(s >> 2 * i & 1, s >> 2 * i + 1 & 1) << i for i, (_, f) in enumerate(shapes))
            ]
            for s in range(2 ** len(self.names))
        ]


def test_constant_and_repeated_modules():
    for seed in range(300):
        model = WithModules(seed)
        sets = ftbdd.loads(model.text).compile().cut_sets(prime_implicants=True)
        assert dict(iter(sets)) == pytest.approx(brute_force(model)), seed


def test_nested_modules_in_both_senses():
    events = [f"e{i}" for i in range(40)]
    text = f"t = xor({', '.join(events)})\n" + "\n".join(f"{name} = 0.1" for name in events)
    sets = ftbdd.loads(text).compile().cut_sets(prime_implicants=True)
    assert sets.by_order == {40: 2**39}
    assert sets.rare_event == close_to((1 - 0.8**40) / 2)


def test_every_format_shows_negations(cli, saved):
    command = ["cutsets", saved(SWITCH), "--prime-implicants"]
    expected = [["~a", "c"], ["b", "c"], ["a", "b"]]
    sets = cli(*command, "--format", "json").result["cut_sets"]
    assert [each["events"] for each in sets["sets"]] == expected
    assert (sets["prime_implicants"], sets["mcub"]) == (True, None)
    rows = csv.DictReader(io.StringIO(cli(*command, "--format", "csv").out))
    assert [row["events"].split() for row in rows] == expected
    text = cli(*command).out
    assert "Prime implicants: 3" in text
    assert "~a c" in text
    assert '<not><basic-event name="a"/></not>' in cli(*command, "--format", "xml").out
    assert "~a" in cli(*command, "--format", "html").out


def test_a_name_that_looks_negated_is_refused(cli, saved):
    ran = cli("cutsets", saved("t = `~a` & ~b\n`~a` = 0.1\nb = 0.2"), "--prime-implicants")
    assert ran.status == 2
    assert "would read as a negation" in ran.err


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
@pytest.mark.parametrize("seed", range(10))
def test_scram_agrees(seed, saved, tmp_path):
    path = saved(TangledModel(seed, events=14, coherent=False).text, "model.xml")
    report = tmp_path / "report.xml"
    subprocess.run(["scram", "--prime-implicants", "-o", report, path], check=True)
    expected = {
        frozenset(
            "~" * (event.getparent().tag == "not") + event.get("name")
            for event in each.iter("basic-event")
        )
        for each in etree.parse(report).iter("product")
    }
    sets = ftbdd.load(path).compile().cut_sets(prime_implicants=True)
    assert {frozenset(each.events) for each in sets} == expected
