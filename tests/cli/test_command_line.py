import csv
import hashlib
import io
import json
import re
import subprocess
import sys

import pytest
from conftest import EXAMPLES, close_to

import ftbdd
from ftbdd.engines.function import CompiledFunction

COOLING = EXAMPLES / "cooling.ft"
PAIRS = "t = atleast(2, " + ", ".join(f"e{i}" for i in range(60)) + ")\n"
PAIRS += "".join(f"e{i} = {1.37 ** -(i + 1)}\n" for i in range(60))


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_text_leads_with_the_answer(cli):
    ran = cli("analyse", COOLING)
    assert (ran.status, ran.err) == (0, "")
    assert ran.out.splitlines()[1] == "  Probability  8.955097543e-04  (exact, bdd)"
    assert "Pump A fails to run" in ran.out
    assert cli("analyze", COOLING) == ran


def test_the_json_shape(cli):
    ran = cli("analyse", COOLING, "--format", "json", "--verify")
    assert ran.json["format_version"] == 1
    assert ran.json["inputs"][0]["sha256"] == hashlib.sha256(COOLING.read_bytes()).hexdigest()
    assert ran.json["settings"]["time"] == 720
    result = ran.result
    assert (result["top"], result["kind"], result["exact"]) == ("no_cooling", "gate", True)
    assert result["lower"] == result["probability"] == result["upper"]
    assert result["cut_sets"]["by_order"] == {"1": 1, "2": 6, "3": 3}
    assert result["cut_sets"]["sets"][0]["events"] == ["pump_a", "pump_b"]
    assert len(result["importance"]) == 12
    assert result["verification"]["agrees"]


def test_infinity_and_undefined_values_in_json(cli, saved):
    ran = cli("importance", saved("t = a & b\na = 0.1\nb = 0.1"), "--format", "json")
    assert ran.result["importance"][0]["rrw"] == "Infinity"
    ran = cli("importance", saved("t = a & b\na = 0.1\nb = 0"), "--format", "json")
    assert ran.result["importance"][0]["fussell_vesely"] is None


def test_set_time_and_top(cli):
    options = ["--top", "train_b", "--top", "pump_a", "--set", "b_in_maintenance=TRUE"]
    ran = cli(
        "probability",
        COOLING,
        *options,
        "--set",
        "pump_rate=1e-9",
        "--time",
        "2",
        "--format",
        "csv",
    )
    assert [(row["kind"], float(row["probability"])) for row in rows(ran.out)] == [
        ("gate", 1),
        ("event", close_to(2e-9, 1e-8)),
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--top", "train_c"], "did you mean 'train_"),
        (["--set", "pump=0.1"], "did you mean 'pump_"),
        (["--set", "pump_a=0,1"], "decimal point"),
        (["--set", "pump_a"], "NAME=VALUE"),
        (["--cutoff", "nan"], "cut-off"),
        (["--time", "inf"], "time"),
        (["--all", "--count"], "only one of"),
        (["--memory-limit", "much"], "not a size"),
        (["-o", "result.doc"], "extension '.doc'"),
        (["-o", "no/such/folder.csv"], "cannot write"),
        (["-o", COOLING, "--format", "text"], "overwrite the model"),
    ],
)
def test_bad_usage(cli, options, message):
    ran = cli("cutsets", COOLING, *options)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_all_formats_list_the_same_sets(cli, saved):
    path = saved(PAIRS)
    expected = list(ftbdd.load(path).compile().cut_sets())
    assert len(expected) == 1770
    as_json = cli("cutsets", path, "--all", "--format", "json").result["cut_sets"]["sets"]
    as_csv = rows(cli("cutsets", path, "--all", "--format", "csv").out)
    as_text = [line.split() for line in cli("cutsets", path, "--all").out.splitlines()[-1770:]]
    for want, one, two, three in zip(expected, as_json, as_csv, as_text, strict=True):
        assert list(want.events) == one["events"] == two["events"].split() == three[2:]
        assert one["probability"] == float(two["probability"]) == close_to(want.probability, 1e-13)
        assert three[1] == f"{want.probability:.3e}"


def test_a_short_list_says_so_in_every_format(cli, saved):
    arguments = ["cutsets", saved(PAIRS), "--cutoff", "1e-6"]
    text = cli(*arguments).out
    assert "truncated: probability at least 1e-06" in text
    assert "For more, use --limit K or --all" in text
    sets = cli(*arguments, "--format", "json").result["cut_sets"]
    assert not sets["complete"]
    last = rows(cli(*arguments, "--format", "csv").out)[-1]
    assert (last["rank"], last["of"]) == ("20", str(sets["count"]))
    assert last["scope"].startswith("truncated")


def test_names_stay_text(cli, saved):
    path = saved('`=top` = `=1+1` & `a, "b"` "\x1b[2J"\n`=1+1` = 0.1 "@SUM(1)"\n`a, "b"` = 0.2')
    (row,) = rows(cli("cutsets", path, "--format", "csv").out)
    assert (row["top"], row["events"]) == ("'=top", '`=1+1` `a, "b"`')
    table = rows(cli("importance", path, "--format", "csv").out)
    assert (table[0]["event"], table[0]["label"]) == ("'=1+1", "'@SUM(1)")
    assert "\x1b" not in cli("analyse", path).out


def test_a_failed_run_leaves_the_old_output(cli, saved, tmp_path):
    output = saved("old", "result.json")
    assert cli("probability", saved("t = a\na = ?"), "-o", output).status == 2
    assert output.read_text() == "old"
    assert cli("probability", COOLING, "-o", output).status == 0
    assert json.loads(output.read_text())["results"]
    assert sorted(each.name for each in tmp_path.iterdir()) == ["model.ft", "result.json"]


def test_check_lists_every_error(cli, saved):
    path = saved("t = g | pumpp\ng = t & atleast(3, pump, b)\npump = 2\nb = 0.1\nb = 0.2")
    ran = cli("check", path)
    assert (ran.status, ran.out) == (2, "5 errors, 0 warnings\n")
    for part in ("t -> g -> t", "did you mean 'pump'", "at least 3 of 2", f"{path}:3:", "twice"):
        assert part in ran.err
    assert cli("check", COOLING).out.startswith("No errors, 0 warnings: 6 gates, 12 basic events")


def test_verify_notices_a_wrong_result(cli, monkeypatch):
    right = CompiledFunction.probability
    monkeypatch.setattr(
        CompiledFunction,
        "probability",
        lambda self, p, q, budget: right(self, p * 1.001, q, budget),
    )
    ran = cli("probability", COOLING, "--verify")
    assert ran.status == 1
    assert "DISAGREES" in ran.out


def test_dd_without_cudd():
    code = "import sys; sys.modules['dd.cudd'] = None; from ftbdd.cli.main import main; main()"
    arguments = ["probability", str(COOLING), "--method", "cudd"]
    ran = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert "8.955097543e-04  (exact, autoref)" in ran.stdout


def test_a_reader_that_stops_early_causes_no_traceback(saved):
    text = PAIRS.replace("atleast(2", "atleast(5")
    command = [sys.executable, "-m", "ftbdd", "cutsets", "--all", str(saved(text))]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"t\n"
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize(
    ("values", "idle"),
    [("a=1 h=true r=0.5", "r"), ("r=0.5", ""), ("q=0.2 r=0.5", "r"), ("c=0.5 s=1", "cs")],
)
def test_a_value_that_no_top_uses_gets_a_warning(cli, saved, values, idle):
    text = "g = a & h\nh = true\na = q\nparam q = 2 * r\nparam r = 0.1\nc = s\nparam s = 0.1"
    ran = cli("probability", saved(text), *(f"--set={each}" for each in values.split()))
    assert "".join(re.findall(r"'(\w)' is set, but no top", ran.err)) == idle


@pytest.mark.parametrize("tops", [["--top=g"], []])
def test_text_shows_what_the_number_assumes(cli, saved, tops):
    path = saved("g = a\nh = b\na = exponential(1e-4)\nb = 0.1")
    out = cli("probability", path, "--set=a=0.5", *tops).out
    assert re.search(r"Time +8760 hours\n *With +a = 0.5\n", out)
    assert "Time" not in cli("probability", saved("g = a\nh = a\na = 0.1"), *tops).out


def test_a_curve_that_misses_the_sawtooth_says_so(cli):
    model, words = EXAMPLES / "safety_function.ft", "lines through these points average"
    assert words in cli("reliability", model).out
    assert words not in cli("reliability", EXAMPLES / "storage_array.ft").out
