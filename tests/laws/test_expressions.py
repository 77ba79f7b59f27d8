import math

import numpy as np
import pytest
from conftest import close_to

import ftbdd


def native(expression, more="", **settings):
    return ftbdd.loads(f"top a\na = {expression}\n{more}").compile(**settings).probability()


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def xml(expression, more=""):
    return ftbdd.loads(
        f'<opsa-mef><define-basic-event name="a">{expression}</define-basic-event>{more}</opsa-mef>'
    )


def parameter(name, content, unit=None):
    unit = f' unit="{unit}"' if unit else ""
    return f'<define-parameter name="{name}"{unit}>{content}</define-parameter>'


TIME = "<system-mission-time/>"
TRUE, FALSE = '<bool value="true"/>', '<bool value="false"/>'
ONE_ARGUMENT = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"


@pytest.mark.parametrize(
    ("tag", "content", "value"),
    [
        *((name, floats(0.6), getattr(math, name)(0.6)) for name in ONE_ARGUMENT.split()),
        ("neg", floats(2), -2),
        ("abs", floats(-2), 2),
        ("pi", "", math.pi),
        ("add", floats(1, 2, 0.5), 3.5),
        ("sub", floats(1, 2, 0.5), -1.5),
        ("mul", floats(1, 2, 1.5), 3),
        ("div", floats(6, 2, 4), 0.75),
        ("mod", floats(7, 4), 3),
        ("pow", floats(2, -2), 0.25),
        ("min", floats(3, 1, 2), 1),
        ("max", floats(1, 3, 2), 3),
        ("mean", floats(1, 2, 6), 3),
        ("not", FALSE, 1),
        ("and", TRUE + FALSE, 0),
        ("or", TRUE + FALSE, 1),
        *((name, floats(1, 2), 1) for name in ("df", "lt", "leq")),
        *((name, floats(1, 2), 0) for name in ("eq", "gt", "geq")),
        *((name, floats(2, 2), 1) for name in ("eq", "leq", "geq")),
        ("ite", FALSE + floats(1, 2), 2),
        ("switch", f"<case>{FALSE}{floats(1)}</case><case>{TRUE}{floats(2)}</case>{floats(3)}", 2),
        ("switch", floats(3), 3),
        ("uniform-deviate", floats(1, 2), 1.5),
        ("normal-deviate", floats(1, 2), 1),
        ("lognormal-deviate", floats(0.1, 3, 0.95), 0.1),
        ("lognormal-deviate", floats(-5, 1), math.exp(-4.5)),
        ("gamma-deviate", floats(2, 0.25), 0.5),
        ("beta-deviate", floats(1, 3), 0.25),
        ("histogram", f"{floats(100)}<bin>{floats(110, 1)}</bin><bin>{floats(140, 3)}</bin>", 2.5),
        ("exponential", floats(1e-3, 500), 1 - math.exp(-0.5)),
        ("GLM", floats(0.1, 1, 3, 0.5), 0.25 - (1 - 0.4) / 4 * math.exp(-2)),
        ("GLM", floats(0.1, 0, 0, 5), 0.1),
        ("Weibull", floats(1000, 1.5, 100, 600), 0.2978114987),
        ("Weibull", floats(1000, 1.5, 100, 50), 0),
    ],
)
def test_every_operator_reads_and_is_written_back(tag, content, value):
    model = xml(f"<div><add><{tag}>{content}</{tag}>{floats(4)}</add>{floats(8)}</div>")
    for each in (model, ftbdd.loads(model.dumps("ft")), ftbdd.loads(model.dumps("xml"))):
        assert each.compile("a").probability() == close_to((value + 4) / 8)


def full_test(gamma, available, coverage, restart, time):
    return 1e-3, 2e-3, 0.05, 100, 50, gamma, 10, available, coverage, restart, time


@pytest.mark.parametrize(
    ("arguments", "scram"),
    [
        ((1e-3, 100, 50, 50), 0.0487706),
        ((1e-3, 100, 50, 150), 0.0951626),
        ((1e-3, 100, 50, 200), 0.0487706),
        ((1e-3, 0.05, 100, 50, 60), 0.0391493),
        ((1e-3, 0.05, 100, 50, 150), 0.0945973),
        ((1e-3, 0.05, 100, 50, 420), 0.0687148),
        (full_test(0, 1, 1, 0, 60), 0.0676062),
        (full_test(0.1, 1, 1, 0, 155), 0.184204),
        (full_test(0, 0, 1, 0, 155), 0.999834),
        (full_test(0, 1, 0.7, 0, 420), 0.100534),
        (full_test(0, 1, 1, 0.2, 420), 0.0850808),
        (full_test(0.1, 0, 0.7, 0.2, 70), 0.133945),
        (full_test(0.1, 0, 0.7, 0.2, 420), 0.183979),
    ],
)
def test_periodic_tests_agree_with_scram(arguments, scram):
    model = xml(f"<periodic-test>{floats(*arguments)}</periodic-test>")
    for each in (model, ftbdd.loads(model.dumps("ft")), ftbdd.loads(model.dumps("xml"))):
        assert each.compile("a").probability() == close_to(scram, 5e-6)


@pytest.mark.parametrize(
    "law",
    [
        "exponential(1e-3, time=t)",
        "repairable(1e-3, 0.1, demand=0.01, time=t)",
        "weibull(scale=300, shape=2, shift=20, time=t)",
        "periodic_test(1e-3, interval=100, first=30, time=t)",
        "periodic_test_repair(0.1, repair_rate=0.1, interval=9, first=3, duration=2, time=t)",
        "switch(gt(t, 0), 1 / (1 + 1 / t), 0.5)",
        "switch(lt(t, 100), 0.1, geq(t, 500), 0.2, exponential(1e-3, time=t - 100))",
    ],
)
def test_arrays_of_cases_equal_single_cases(law):
    tree = ftbdd.loads(f"top a\na = {law}\nparam t = 1").compile()
    times = [0, 10, 30, 31, 130, 455, 1e4]
    singly = [tree.probability({"t": time}) for time in times]
    assert tree.probability({"t": np.array(times)}) == close_to(singly, 1e-13)


@pytest.mark.parametrize(
    ("expression", "true", "false"),
    [
        ("exponential(1e-20, time=1)", 1e-20, 1),
        ("exponential(100, time=1)", 1, math.exp(-100)),
        ("1 - exp(-1e-20)", 1e-20, 1),
        ("1 - 1e-20", 1, 1e-20),
        ("q", 1, math.exp(-100)),
        ("repairable(1, 1e-20)", 1, 1e-20),
        ("repairable(1e-20, 1)", 1e-20, 1),
        ("periodic_test_repair(1e-20, repair_rate=1e9, interval=8, first=0, time=85)", 5e-20, 1),
    ],
)
def test_both_chances_keep_their_digits(expression, true, false):
    model = ftbdd.loads(f"a = {expression}\nworks = ~a\nparam q = exponential(100, time=1)")
    assert model.compile("a").probability() == close_to(true)
    assert model.compile("works").probability() == close_to(false)


def test_a_long_chain_of_parameters():
    chain = "\n".join(f"param p{i} = p{i + 1}" for i in range(5000))
    assert native("p0", f"{chain}\nparam p5000 = 0.25") == 0.25


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("weibull(1000, 2)", "needs keywords"),
        ("weibull(scale=1000)", "needs the argument 'shape'"),
        ("weibull(scale=1, shape=0)", "Weibull shape is 0"),
        ("weibull(scale=1, shape=1, form=2)", "no argument 'form'"),
        ("exponential(1, rate=2)", "given 'rate' twice"),
        ("exponential(1, 2)", "has 2 arguments, but takes 1"),
        ("repairable(0,5)", "decimal comma"),
        ("log(0)", "'log' has no finite value"),
        ("1 / 0", "divides by zero"),
        ("uniform(0.2, 0.1)", "lower bound is above"),
        ("lognormal(mean=0.1, error_factor=0.5)", "error factor is 0.5"),
        ("periodic_test_repair(1, repair_rate=1, interval=1, first=0, duration=2)", "lasts longer"),
        ("state_is(F, up)", "outside an event tree"),
    ],
)
def test_bad_expressions(expression, message):
    with pytest.raises(ftbdd.ModelError, match=f"<text>:2: .*{message}"):
        native(expression)


@pytest.mark.parametrize(
    ("unit", "rate"), [("fit", 2e-9), ("years-1", 2 / 8760), ("hours-1", 2), (None, 2)]
)
def test_a_law_converts_its_rate_and_says_so(unit, rate):
    law = f'<exponential><parameter name="r"/>{floats(0.5)}</exponential>'
    model = xml(law, parameter("r", floats(2), unit))
    assert len(model.warnings) == (rate != 2)
    for each in (model, ftbdd.loads(model.dumps("ft"))):
        assert each.compile("a").probability() == close_to(-math.expm1(-rate / 2))
        assert each.compile("a").probability({"r": 4}) == close_to(-math.expm1(-rate))


def test_units_never_mix_in_silence():
    rate, years = "param r = 2 per_year\n", "param t = 3 years\n"
    assert native("exponential(s, time=t)", f"{rate}{years}param s = r") == close_to(1 - math.e**-6)
    with pytest.raises(ftbdd.ModelError, match="unit is unclear"):
        native("exponential(2 * r)", rate)
    with pytest.raises(ftbdd.ModelError, match="in years, but is used as the failure rate"):
        native("exponential(t)", years)
    with pytest.raises(ftbdd.ModelError, match="both the units"):
        native("0.1", f"{rate}param s = r fit")
    with pytest.raises(ftbdd.ModelError, match="used in fit, but defined in years-1"):
        xml('<parameter name="r" unit="fit"/>', parameter("r", floats(0.1), "years-1"))
    by_hand = ftbdd.loads(f"top a\na = exponential(h)\n{rate}param h = r / 8760 per_hour")
    assert by_hand.compile().probability() == close_to(1 - math.exp(-2))
    assert "mixes hours-1 and years-1" in by_hand.warnings[0].message
    assert "unconverted" in ftbdd.loads(f"a = 1 - exp(-r * time())\n{rate}").warnings[0].message
