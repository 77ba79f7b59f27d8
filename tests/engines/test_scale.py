"""Shapes that break recursive or quadratic code."""

import math

import pytest
from conftest import close_to

import ftbdd

SIZE = 100_000


def events(count, p):
    return "".join(f"e{i} = {p}\n" for i in range(count))


def test_a_chain_of_gates_100_000_deep():
    gates = "".join(f"g{i} = e{i} {'|&'[i % 2]} g{i + 1}\n" for i in range(SIZE))
    text = gates + f"g{SIZE} = e{SIZE}\n" + events(SIZE + 1, 0.5)
    (result,) = ftbdd.loads(text).analyse().results
    assert result.probability == close_to(2 / 3)
    assert result.cut_sets.count == SIZE // 2 + 1
    assert result.importance["e0"].birnbaum == close_to(2 / 3)


def test_a_deep_chain_whose_gates_share_events():
    size = SIZE // 5
    pairs = "".join(f"g{i} = e{i} & e{i + 1} | g{i + 1}\n" for i in range(size))
    tree = ftbdd.loads(pairs + f"g{size} = false\n" + events(size + 1, 1e-9)).compile()
    assert tree.probability() == close_to(size * 1e-18, 1e-8)
    assert tree.cut_sets().by_order == {2: size}


@pytest.mark.parametrize("operator", "|&")
def test_a_gate_of_100_000_inputs(operator):
    p = 1e-6 if operator == "|" else 1 - 1e-6
    gate = "t = " + operator.join(f"e{i}" for i in range(SIZE)) + "\n"
    (result,) = ftbdd.loads(gate + events(SIZE, p)).analyse().results
    expected = -math.expm1(SIZE * math.log1p(-p)) if operator == "|" else p**SIZE
    assert result.probability == close_to(expected)
    assert result.cut_sets.by_order == ({1: SIZE} if operator == "|" else {SIZE: 1})
    assert len(result.cut_sets.top(1)[0].events) == (1 if operator == "|" else SIZE)


def test_counts_pass_64_bits(cli, saved):
    text = "t = atleast(100, " + ", ".join(f"e{i}" for i in range(200)) + ")\n" + events(200, 0.1)
    sets = cli("cutsets", saved(text), "--format", "json").result["cut_sets"]
    assert sets["count"] == sets["by_order"]["100"] == math.comb(200, 100)
    assert len(sets["sets"]) == 20


@pytest.mark.parametrize("format_", ["text", "json", "csv"])
def test_a_count_of_thousands_of_digits_is_written(cli, saved, format_):
    gate = "t = " + "&".join(f"(e{3 * i}|e{3 * i + 1}|e{3 * i + 2})" for i in range(9100))
    ran = cli("cutsets", saved(gate + "\n" + events(27300, 0.9)), "--count", "--format", format_)
    assert ran.status == 0
    assert ("about 6.359e+4341" if format_ == "text" else str(3**9100 % 10**50)) in ran.out
