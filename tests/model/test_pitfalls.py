"""Kinds of fault that other tools have had."""

import math

import pytest
from conftest import close_to

import ftbdd


def model(formula, p=0.1):
    return ftbdd.loads(f"top t\nt = {formula}\n" + "".join(f"{name} = {p}\n" for name in "abcd"))


def test_a_repeated_event_is_one_variable():
    assert model("(a | b) & (a | c)").compile().probability() == close_to(0.109)


@pytest.mark.parametrize(("k", "expected"), [(2, 0.1808), (3, 0.0272), (4, 0.0016)])
def test_k_is_the_number_that_must_fail(k, expected):
    assert model(f"atleast({k}, a, b, c, d)", 0.2).compile().probability() == close_to(expected)


def test_an_input_named_twice_counts_twice():
    twice = model("atleast(2, a, a, b)")
    assert twice.compile().probability() == close_to(0.1)
    assert "counts 2 times" in twice.warnings[0].message


def test_a_needed_event_has_an_infinite_risk_reduction_worth():
    needed = model("a & (b | c)").compile().importance()["a"]
    assert (needed.rrw, needed.fussell_vesely) == (math.inf, 1)


def test_a_house_event_is_folded_first():
    tree = ftbdd.loads("t = a & h | b\na = 0.1\nb = 0.2\nh = true").compile()
    assert [each.events for each in tree.cut_sets()] == [("b",), ("a",)]
    assert set(tree.importance()) == {"a", "b"}
    assert tree.probability({"h": False}) == close_to(0.2)
    assert tree.probability() == close_to(0.28)


def test_a_certain_top():
    report = model("a | ~a").analyse()
    (result,) = report.results
    assert result.probability == 1
    assert list(result.cut_sets) == [((), 1.0)]
    assert any("certain" in warning for warning in report.warnings)


def test_an_impossible_top():
    report = model("a & ~a").analyse()
    (result,) = report.results
    assert (result.probability, result.cut_sets.count) == (0, 0)
    assert result.importance["a"] == ("a", 0.1, 0, None, None, None, None)
    assert any("impossible" in warning for warning in report.warnings)


@pytest.mark.parametrize(("formula", "probability", "birnbaum"), [("a", 0.1, 1), ("~a", 0.9, -1)])
def test_a_top_of_one_literal(formula, probability, birnbaum):
    tree = model(formula).compile()
    assert (tree.probability(), tree.importance()["a"].birnbaum) == (probability, birnbaum)


def test_a_sign_belongs_to_each_use():
    tree = model("g & c | ~g & d\ng = a | b").compile(values={"d": 0.5})
    assert tree.probability() == close_to(0.19 * 0.1 + 0.81 * 0.5)


def test_importance_ignores_the_order_limit():
    (result,) = model("a | b & c").analyse(max_order=1).results
    assert (result.cut_sets.count, result.cut_sets.complete) == (1, False)
    assert result.importance["b"].birnbaum == close_to(0.09)


def test_what_lies_above_the_declared_top_is_ignored():
    assert model("a & b\nabove = t | c").compile().probability() == close_to(0.01)


@pytest.mark.parametrize("p", [1e-16, 3e-17, 1e-8, 0.3])
def test_the_min_cut_upper_bound_is_never_below_the_exact_value(p):
    tree = model("a | b | c | d", p).compile()
    assert tree.cut_sets().mcub == close_to(-math.expm1(4 * math.log1p(-p)), 1e-14)
    assert tree.cut_sets().mcub >= tree.probability()


def test_tiny_results_keep_their_digits_under_a_negation():
    tree = model("~(~a | ~b)", 1e-14).compile()
    assert tree.probability() == close_to(1e-28, 1e-14)


def test_a_result_below_floating_point_is_not_called_impossible():
    (warning,) = model("a & b & c & d", 1e-100).analyse().warnings
    assert "too small for floating point" in warning


def test_the_cutoff_is_inclusive():
    assert model("a & b & c").compile().cut_sets(cutoff=1e-3).count == 1
    assert model("a & b & c").compile().cut_sets(cutoff=1.000000001e-3).count == 0
