"""Units and mean times inside laws, and the further deviates."""

import math

import numpy as np
import pytest
from conftest import close_to

import ftbdd

PARAMETERS = "\nparam life = 2 years\nparam gap = 3 months\nparam same = gap\nparam n = 400"


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("exponential(400 FIT)", "exponential(4e-7)"),
        ("exponential(1e-2 per_year, time=6 months)", "exponential(1e-2 / 8760, time=4380)"),
        ("exponential(2 * n fit + 100 fit)", "exponential(9e-7)"),
        ("exponential(1 / 5 years)", "exponential(1 / 43800)"),
        ("exponential((1 / 5) per_year)", "exponential(1 / 43800)"),
        ("exponential(lognormal(mean=400 fit, error_factor=3))", "exponential(4e-7)"),
        ("exponential(uniform(100, 700) fit)", "exponential(4e-7)"),
        ("exponential(mttf=life)", "exponential(1 / 17520)"),
        ("repairable(mttf=1 year, mttr=30 min)", "repairable(1 / 8760, 2)"),
        ("repairable(1e-4, mttr=2d)", "repairable(1e-4, 1 / 48)"),
        (
            "periodic_test(1e-6, interval=same, first=1 week)",
            "periodic_test(1e-6, interval=2190, first=168)",
        ),
        ("weibull(scale=10 years, shape=2)", "weibull(scale=87600, shape=2)"),
        ("1 - exponential(9 fit) * 0.5", "1 - exponential(9e-9) * 0.5"),
    ],
)
def test_a_unit_is_the_plain_number_in_every_format(written, plain):
    model = ftbdd.loads(f"top a\na = {written}{PARAMETERS}")
    expected = ftbdd.loads(f"a = {plain}").compile().probability()
    for each in model, *(ftbdd.loads(model.dumps(name)) for name in ("ft", "xml", "csv")):
        assert each.compile().probability() == close_to(expected, 1e-13)
    assert ftbdd.loads(model.dumps()).dumps() == model.dumps()


def test_units_in_a_chain_and_under_a_dynamic_gate():
    chain = ftbdd.loads("a = markov { start 0; 0 -> 1 : 1 per_year; down 1 }")
    spare = ftbdd.loads("t = standby(a, b)\na = exponential(mttf=1y)\nb = exponential(1 per_year)")
    assert chain.compile().probability() == close_to(1 - math.exp(-1))
    assert spare.compile().probability() == close_to(1 - 2 * math.exp(-1))


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("exponential(5 years)", "must be a rate, but is a time"),
        ("exponential(1 / 5 per_year)", "use brackets"),
        ("exponential(100 + 400 fit)", "one kind of unit"),
        ("exponential(uniform(100, 400 fit))", "one kind of unit"),
        ("exponential(lognormal(mean=4e-7, error_factor=3 fit))", "can have no unit"),
        ("exponential(lognormal_log(mu=4 fit, sigma=1))", "can have no unit"),
        ("exponential(mttf=life years)", "as well"),
        ("exponential(mttf=2 * life)", "unit is unclear"),
        ("exponential(1e-4, mttf=5)", "both"),
        ("exponential(mttf=0)", "mean time is 0"),
        ("erlang(stages=2, mttf=5)", "no argument 'mttf'"),
        ("proof_test(1e-6, interval=1y, coverage=1 fit)", "must be a plain number"),
        ("proof_test(1e-6, interval=1y, detected=1e-6)", "give mttr="),
        ("triangular(0.3, 0.1, 0.2)", "in order"),
        ("loguniform(0, 0.2)", "more than 0"),
        ("inhibit(b, c, d)", "takes 2"),
        (
            "b\nccf g = mgl { members b, c; rate 1e-4; factors 0.1; staggered }",
            "alpha factors only",
        ),
        ("b\nccf g = mgl { members b, c; rate 1e-9 * time(); factors 0.1 }", "depends on the time"),
        (
            "b\nccf g = mgl { members b, c; rate weibull(scale=1, shape=1); factors 0.1 }",
            "cannot split",
        ),
    ],
)
def test_what_is_in_doubt_is_refused(written, cause):
    with pytest.raises(ftbdd.ModelError, match=cause):
        ftbdd.loads(f"a = {written}{PARAMETERS}")


@pytest.mark.parametrize(
    ("deviate", "peer", "arguments"),
    [
        ("triangular(0.1, 0.2, 0.6)", "triang", (0.2, 0.1, 0.5)),
        ("loguniform(1e-4, 0.1)", "loguniform", (1e-4, 0.1)),
    ],
)
def test_deviates_against_scipy(deviate, peer, arguments):
    import scipy.stats

    tree, expected = ftbdd.loads(f"a = {deviate}").compile(), getattr(scipy.stats, peer)(*arguments)
    assert tree.probability() == close_to(expected.mean())
    levels = expected.cdf(np.sort(tree.uncertainty(100).values))
    assert (np.floor(100 * levels) == np.arange(100)).all()


def test_an_inhibit_gate_is_an_and_that_keeps_its_name():
    model = ftbdd.loads("t = inhibit(a & b, c) & d\na = 0.5\nb = 0.5\nc = 0.5\nd = 0.5")
    assert "t = inhibit(a & b, c) & d" in ftbdd.loads(model.dumps("csv")).dumps()
    for name in "ft", "xml", "ftp":
        assert ftbdd.loads(model.dumps(name)).compile().probability() == 1 / 16
