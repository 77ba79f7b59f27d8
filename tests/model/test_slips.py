"""What is valid and most likely not meant gets a warning, and a sound model gets none."""

import re

import pytest
from conftest import EXAMPLES, close_to

import ftbdd

TESTED = "t = v | c\nv = periodic_test(1e-5, interval=100)\nc = 1e-4"

WARNED = {
    "t = x & y\nx = q\ny = q\nq = 0.2": "'x' and 'y' are all the one event 'q'.*param q =",
    "top t\nt = a | b\nspare = a & b\na = 0.1\nb = 0.1": "gate 'spare'.*name it as a top",
    "t = a | b\na = 0.1\nb = 0.1\nc = 0.1": "basic event 'c'",
    "t = a | b\na = 0.1\nb = 0.1\nparam k = 3": "parameter 'k'",
    "t = a | b\na = exponential(2e4)\nb = 0.1": "rate of 'a' is 20,000.*mean time.*1 / 20000",
    "t = a | b\nparam m = 9e5\na = repairable(m, 0.1)\nb = 0.1": "looks like a mean time",
    "t = a | b\na = repairable(1e-5, 24)\nb = 0.1": "repair rate of 'a' is 24",
    "t = a | b\na = weibull(scale=1e-4, shape=2)\nb = 0.1": "looks like a rate",
    "t = a | b\na = sub(0.3)\nb = 0.1": "'sub' has one operand.*probably missing",
    "t = a | b\na = div(0.3)\nb = 0.1": "'div' has one operand",
    TESTED: "one instant.*sawtooth.*'v'",
}
REFUSED = {
    "t = a | b\na = exp(2e-5)\nb = 0.1": r"exponential\(rate\)",
    "t = 2oo3(a, b, c)\na = 0.1\nb = 0.1\nc = 0.1": r"atleast\(2, .*working\(2, ",
    "t = a | b\nrate = 1e-4\na = exponential(rate)\nb = 0.1": "param rate =",
}


@pytest.mark.parametrize(("text", "pattern"), WARNED.items())
def test_a_slip_is_named_with_its_cure(text, pattern, cli, saved):
    (warning,) = [w for w in ftbdd.loads(text).analyse().warnings if "is certain" not in w]
    assert re.search(pattern, warning), warning
    ran = cli("probability", saved(text))
    assert (ran.status, "warning:" in ran.err) == (0, True)


@pytest.mark.parametrize(("text", "pattern"), REFUSED.items())
def test_hints_say_what_was_meant(text, pattern):
    with pytest.raises(ftbdd.ModelError, match=pattern):
        ftbdd.loads(text)


@pytest.mark.parametrize(
    "text",
    [
        "t = x & b\nx = q\nq = 0.2\nb = 0.1",
        "t = x & y\nx = q\ny = q\nparam q = 0.2",
        "mission_time 0.01\nt = a | b\na = exponential(20)\nb = repairable(0.5, 12)",
        "t = v | c\nv = periodic_test(1e-5, interval=100, time=50)\nc = 1e-4",
    ],
)
def test_sound_models_get_no_warning(text):
    assert ftbdd.loads(text).analyse().warnings == []


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ft")), ids=lambda path: path.name)
def test_the_examples_get_no_warning(path):
    assert ftbdd.load(path).warnings == ()


def test_the_sawtooth_warning_is_for_instants_only():
    model = ftbdd.loads(TESTED)
    assert "sawtooth" in model.compile().warnings[0]
    assert not any("one instant" in each for each in model.report("reliability").warnings)


def test_the_only_event_is_the_top():
    model = ftbdd.loads("unit = markov { start up; up -> out : 0.5; out -> up : 1.5; down out }")
    assert model.compile().probability() == close_to(0.25)


def test_the_steady_state_warning_reaches_the_library():
    model = ftbdd.loads("t = a | b\na = repairable(1e-3, 0.1)\nb = exponential(1e-9)")
    (warning,) = model.compile().reliability().warnings
    assert "steady state" in warning
    assert warning in model.report("reliability").warnings


def test_problems_of_one_kind_are_grouped(cli, saved):
    paths = [saved("".join(f"e{i} = {p}\n" for i in range(300)), f"{p}.ft") for p in ("0.1", "0.2")]
    ran = cli("check", *paths)
    assert (ran.status, ran.out) == (2, "300 errors, 0 warnings\n")
    assert ran.err.count("defined twice") == 5
    assert "and 295 more errors like this" in ran.err
    assert cli("check", "--all", *paths).err.count("defined twice") == 300
    with pytest.raises(ftbdd.ModelError, match="and 295 more like this") as caught:
        ftbdd.load(*paths)
    assert len(caught.value.problems) == 300


def test_an_include_from_outside_the_folder_is_named(tmp_path):
    (tmp_path / "plant" / "data").mkdir(parents=True)
    event = '<opsa-mef><define-basic-event name="{}"><float value="0.5"/></define-basic-event>'
    (tmp_path / "far.xml").write_text(event.format("a") + "</opsa-mef>")
    (tmp_path / "plant" / "data" / "near.xml").write_text(event.format("b") + "</opsa-mef>")
    (tmp_path / "plant" / "main.xml").write_text(
        '<opsa-mef><include file="../far.xml"/><include file="data/near.xml"/>'
        '<define-gate name="t"><and><event name="a"/><event name="b"/></and></define-gate>'
        "</opsa-mef>"
    )
    model = ftbdd.load(tmp_path / "plant" / "main.xml")
    (warning,) = model.warnings
    assert "far.xml" in warning.message
    assert model.compile().probability() == 0.25


@pytest.mark.parametrize("folder", ["aralia", "pwr", "mhtgr", "dialects", "galileo/dftcalc"])
def test_public_models_do_not_drown_in_warnings(shared, cli, folder):
    paths = sorted((shared / "models" / folder).rglob("*.*"))[::5]
    for path in (each for each in paths if each.suffix in (".xml", ".dft")):
        assert cli("check", path).err.count("warning:") <= 8, path
