import math
import re

import pytest
from conftest import close_to

import ftbdd


def test_gates_and_attributes():
    model = ftbdd.loads(
        """// The format is recognised by its content.
        toplevel "Top event";
        "Top event" OR "vote" both; /* a comment
        of two lines */ "vote" 2of3 "a" "b" "c";
        both and "pump, main" d;
        "a" prob=0.1; "b" prob = 1E-1; "c" prob=0.1 dorm=0 cov=1;
        "pump, main" lambda=0.5 repair=1.5;
        d lambda=0.25 dorm=3;"""
    )
    both = 0.25 * (1 - math.exp(-2)) * (1 - math.exp(-0.25))
    assert model.tops == ("Top event",)
    assert model.compile(time=1).probability() == close_to(1 - (1 - 0.028) * (1 - both))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('"t" 2insp0.5 "a" "b";', "dynamic gate '2insp0.5'"),
        ('"t" pdep "a" "b";', "write pdep=0.5"),
        ('"t" lambda=2*x;', "'x' is not defined"),
        ('"t" lambda=1 phases=2 repair=1;', "is not supported"),
        ('"t" 2of3 "a" "b";', "2of3 gate 't' has 2 inputs"),
        ('"t" maybe "a" "b";', "found 'maybe'"),
        ('"t" prob=0,5;', "decimal comma"),
        ('"t" prob=1.5;', r"outside \[0, 1\]"),
        ('"t" prob=0.5 lambda=1;', "'prob' with 'lambda'"),
        ('"t" lambda=1 repl=2;', "repl=2 is not supported"),
        ('"t" lambda=1 lambda=2;', "given twice"),
        ('"t" or "a" "c";', "'c' is not defined"),
        ('"t" or "a" "u" or "b";', "ends with ';'"),
        ('"t or a b;', "never closed"),
    ],
)
def test_bad_lines(line, message):
    with pytest.raises(ftbdd.ModelError, match=f"(?s)<text>:2: .*{message}"):
        ftbdd.loads(f'toplevel "t";\n{line}\n"a" prob=0.1;\n"b" prob=0.1;')


def test_published_values_of_the_static_cases(shared):
    folder, checked = shared / "models" / "galileo" / "dftcalc", 0
    cases = "".join(path.read_text() for path in folder.glob("*.test")).split("- fullname")
    for case in cases:
        if value := re.search(r"(?:manual|comparison): (\S+)", case):
            path = folder / re.search(r"dft: (\S+)", case)[1]
            if not re.search(r" (pand|[cwh]sp|fdep) ", path.read_text()):
                time = float((re.findall(r"timeunits: (\S+)", case) or [1])[0])
                probability = ftbdd.load(path).compile(time=time).probability()
                assert probability == pytest.approx(float(value[1]), abs=1e-7)
                checked += 1
    assert checked == 9


def test_a_definition_that_nothing_uses_is_pointed_out():
    model = ftbdd.loads("toplevel t; t or Pump b; pump and b; Pump prob=0.1; b prob=0.1;")
    assert [(each.message[:18], each.hint) for each in model.warnings] == [
        ("'pump' is not used", "did you mean 'Pump'?")
    ]


def test_parameters_get_their_values_from_the_analysis(cli, saved):
    text = "param x;\ntoplevel t; t pand<= a Spare; a lambda=x cov=0.9; Spare lambda=2*x;"
    model, file = ftbdd.loads(text), saved(text, "model.dft")
    assert "'cov' of 'a' is ignored" in model.warnings[0].message
    assert (model.parameters["x"].value, model.basic_events["a"].probability) == (None, None)
    assert cli("check", file).status == 0
    assert "--set x=VALUE" in cli("probability", file).err
    expected = 1 - math.exp(-2) - 2 / 3 * (1 - math.exp(-3))
    for each in model, ftbdd.loads(model.dumps()):
        assert each.compile(time=1, values={"x": 1}).probability() == close_to(expected)
