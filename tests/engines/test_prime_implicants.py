"""Prime implicants, against brute force and SCRAM."""

import csv
import io
import math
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
