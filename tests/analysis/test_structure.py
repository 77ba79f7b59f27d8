"""The structure function and the path sets, against truth tables."""

import math
from fractions import Fraction

import openpyxl
import pytest
from conftest import EXAMPLES, close_to
from truth import RandomModel

import ftbdd

ARRAY = EXAMPLES / "storage_array.ft"
batches = pytest.mark.parametrize("seeds", [range(n, n + 100) for n in (0, 100, 200)], ids=str)


@batches
def test_structure(seeds):
    for model in map(RandomModel, seeds):
        found = ftbdd.loads(model.text).compile().structure()
        states, effects = range(len(model.table)), {}
        for name, importance, effect in found.events:
            bit = 1 << model.names.index(name)
            changes = [model.table[each | bit] - model.table[each & ~bit] for each in states]
            effects[name] = ("none", "raises", "lowers", "both")[
                (1 in changes) + 2 * (-1 in changes)
            ]
            assert (importance, effect) == (sum(changes) / len(changes), effects[name]), model.text
        assert found.coherent == (set(effects.values()) <= {"none", "raises"})
        assert set(found.irrelevant) == {name for name in effects if effects[name] == "none"}
        p = Fraction(1, 1000)
        works = 1 - model.probability(dict.fromkeys(model.names, 1 - p))
        assert sum(each * p**k for k, each in enumerate(found.polynomial)) == works, model.text


def test_a_module_that_is_never_true_makes_its_neighbours_irrelevant():
    text = "t = (xor(a, b, c) & ~xor(c, b, a) & atleast(2, a, b, c) & d) | e"
    found = ftbdd.loads(text + "".join(f"\n{x} = ?" for x in "abcde")).compile().structure()
    assert (found.coherent, found.irrelevant, found.polynomial) == (True, tuple("abcd"), (0, 1))


def test_a_large_polynomial_is_exact():
    names = [f"e{index}" for index in range(200)]
    text = f"t = parallel({', '.join(names)})" + "".join(f"\n{name} = ?" for name in names)
    polynomial = ftbdd.loads(text).compile().structure().polynomial
    assert polynomial == (0, *(-((-1) ** k) * math.comb(200, k) for k in range(1, 201)))


def test_structure_in_the_reports(cli):
    assert "R = 2p^4 - p^5" in cli("structure", ARRAY).out
    found = cli("structure", ARRAY, "--format", "json").result["structure"]
    assert found["polynomial"] == [0, 0, 0, 0, 2, -1]
    assert found["events"][0] == {
        "event": "disk1",
        "structural_importance": 0.1875,
        "effect": "raises",
    }
    assert "array,true,disk3,0.0625,raises" in cli("structure", ARRAY, "--format", "csv").out


@batches
def test_path_sets(seeds):
    for model in map(RandomModel, seeds):
        tree = ftbdd.loads(model.text).compile()
        model.table = [1 - each for each in model.table[::-1]]
        model.chances = [1 - each for each in model.chances]
        expected = {names: close_to(float(each)) for names, each in model.cut_sets().items()}
        assert dict(iter(tree.path_sets())) == expected, model.text
        assert {each.events for each in tree.path_sets(max_order=2)} == {
            names for names in expected if len(names) <= 2
        }


@pytest.mark.parametrize("format_", ["text", "json", "csv", "html"])
@pytest.mark.parametrize("selection", [(), ("--count",), ("--limit", 1)], ids=str)
def test_path_sets_are_never_called_cut_sets(cli, format_, selection):
    ran = cli("pathsets", ARRAY, "--format", format_, *selection)
    words = (ran.out + ran.err).lower().replace("_", " ")
    assert ran.status == 0
    assert "path set" in words
    assert "cut set" not in words
    assert "rare-event" not in words


def test_path_sets_in_a_workbook_and_not_in_xml(cli, tmp_path):
    assert cli("pathsets", ARRAY, "-o", tmp_path / "sets.xlsx").status == 0
    assert "Path sets" in openpyxl.load_workbook(tmp_path / "sets.xlsx").sheetnames
    assert cli("pathsets", ARRAY, "--format", "xml").status == 2


def test_a_chain_of_members_is_said_to_be_one_part(cli):
    ran = cli("structure", EXAMPLES / "standby_pumps.ft")
    assert "'pumps' is solved as a chain, so its 2 members are one part" in ran.err
