"""Sweeps, comparisons, thresholds and wildcards."""

import csv
import json
import math

import jsonschema
import pytest
from conftest import EXAMPLES, ROOT, close_to

import ftbdd

PUMPS = """t = pump_a & pump_b | valve & ~bypass
pump_a = q
pump_b = q
valve = exponential(rate)
bypass = false
param q = 0.1
param rate = 100 fit
"""


def exact(q=0.1, rate=100, bypass=False, time=8760):
    return 1 - (1 - q * q) * (1 if bypass else math.exp(-rate * 1e-9 * time))


def test_a_grid_has_every_combination(cli, saved):
    options = "q=0.01:1:3:log", "bypass=false,true", "rate=1 per_year,50"
    ran = cli("sweep", saved(PUMPS), *(f"--vary={each}" for each in options), "--format", "json")
    cases = ran.result["sweep"]
    assert [each["values"]["q"] for each in cases[::4]] == [0.01, 0.1, 1]
    assert [each["values"]["rate"] for each in cases[:2]] == close_to([1e9 / 8760, 50])
    assert [e["probability"] for e in cases] == close_to([exact(**e["values"]) for e in cases])
    assert len(cases) == 12


def test_a_sweep_of_a_plant_adds_up_its_end_state():
    model = ftbdd.load(EXAMPLES / "gas_leak.ft")
    report = model.sweep({"leak": [0.1, 0.2], "sensor_a": [0, 1]}, "loss_of_containment")
    for point in report.totals[0].sweep:
        assert point.frequency == close_to(model.risk(values=point.values).frequency)
    assert len(report.rows()) == 12


@pytest.mark.parametrize("mean", [False, True])
def test_each_bar_of_a_tornado_is_a_what_if(mean):
    model = ftbdd.loads(
        PUMPS + "top u\nu = t | x & y\nx = 0.3\ny = 0.5\nz = 0.1\nexclusive e = x, z"
    )
    bars = model.sweep(factor=20, mean=mean).results[0].tornado
    tree, by_name = model.compile(mean=mean), {each.name: each for each in bars}
    assert by_name.keys() == {"q", "rate", "pump_a", "pump_b", "valve", "x", "y", "z"}
    assert [by_name[name].high for name in ("q", "y", "x", "rate")] == close_to([1, 1, 0.9, 2000])
    for each in (each for each in bars if each.name != "valve"):
        expected = tree.probability({each.name: [each.low, each.high]})
        assert [each.probability_low, each.probability_high] == close_to(list(expected))
    widths = [round(abs(each.probability_high - each.probability_low), 12) for each in bars]
    assert widths == sorted(widths, reverse=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--vary", "q=0,01,0,05"], "decimal comma"),
        (["--vary", "q=0:1"], "START:STOP:POINTS"),
        (["--vary", "q=0:1:5:log"], "above 0"),
        (["--vary", "q=0.1,2"], "outside [0, 1]"),
        (["--vary", "qq=0.1"], "did you mean 'q'"),
        (["--vary", "q=0.1", "--vary", "rate"], "has no values"),
        (["--vary", "rate=1y"], "is a rate"),
        (["--vary", "q=0:1:1000", "--vary", "rate=0:1:1000"], "100,000 cases"),
        (["--set", "*a*=0"], "narrow it to one kind"),
        (["--set", "x*=0"], "matches 'x*'"),
        (["--set", "pump*=0", "--set", "*_b=1"], "two patterns"),
        (["--set", "valve=3 fit"], "has no unit"),
        (["--time", "3fit"], "not a number"),
    ],
)
def test_bad_what_ifs(cli, saved, options, cause):
    ran = cli("sweep", saved(PUMPS), *options)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_wildcards_and_units_on_the_command_line(cli, saved):
    options = "--set", "pump_*=0.5", "--set", "pump_b=0.25", "--set", "rate=1e-6 per_hour"
    ran = cli("probability", saved(PUMPS), *options, "--time", "10y", "--format", "json")
    assert ran.result["probability"] == close_to(exact(math.sqrt(0.125), 1000, time=87600))
    assert ran.json["settings"]["set"] == close_to({"pump_a": 0.5, "pump_b": 0.25, "rate": 1000})
    model = ftbdd.load(EXAMPLES / "gas_leak.ft")
    for pattern, tops in ("un*", ["undetected", "unclosed"]), ("valve_?", ["valve_a", "valve_b"]):
        assert [each.top for each in model.analyse(pattern).results] == tops


@pytest.mark.parametrize(
    ("command", "limit", "status"),
    [
        (["analyse"], 0.011, 0),
        (["cutsets"], 0.01, 4),
        (["probability", "--per-hour"], 2e-6, 0),
        (["sweep", "--vary", "q=0,0.2"], 0.011, 4),
    ],
)
def test_a_threshold_gives_the_exit_status(cli, saved, command, limit, status):
    ran = cli(*command, saved(PUMPS), "--fail-above", limit, "--format", "json")
    assert (ran.status, ran.json["exceeded"]) == (status, ["t"] * bool(status))
    assert ("is above" in ran.err) == bool(status)


NEW = PUMPS.replace("pump_a & pump_b | valve & ~bypass", "pump_b & pump_a | air").replace(
    "0.1", "0.2"
)
NEW += 'air = 0.001 "Air"'


@pytest.mark.parametrize("stored", [(), ("old",), ("new",), ("old", "new")])
def test_models_and_stored_results_compare_alike(cli, saved, tmp_path, stored):
    paths = {"old": saved(PUMPS, "old.ft"), "new": saved(NEW, "new.ft")}
    for side in stored:
        text = cli("analyse", paths[side], "--format", "json").out
        paths[side] = saved(text.encode("utf-16"), f"{side}.json")
    ran = cli("compare", *paths.values(), "--format", "json")
    jsonschema.validate(ran.json, json.loads((ROOT / "formats/results.schema.json").read_text()))
    assert (ran.status, ran.result["ratio"]) == (0, close_to((1 - 0.96 * 0.999) / exact()))
    sets = [(each["change"], *each["events"]) for each in ran.result["cut_sets"]]
    assert sets == [("moved", "pump_a", "pump_b"), ("came", "air"), ("went", "valve")]
    changes = {each["name"]: each["change"] for each in ran.json["changes"]}
    from_events = {"pump_a": "changed", "pump_b": "changed", "valve": "removed"}
    assert changes == {"air": "added"} | (
        from_events if stored else {"t": "changed", "q": "changed"}
    )
    assert cli("compare", *paths.values(), "--fail-ratio", 3).status == 4
    assert cli("compare", *paths.values(), "--fail-ratio", 4, "--fail-above", 0.05).status == 0


def test_order_and_labels_are_no_change(cli, saved):
    again = PUMPS.replace("pump_a & pump_b", "pump_b & pump_a").replace("0.1", '0.1 "Pump"')
    ran = cli("compare", saved(PUMPS, "a.ft"), saved(again, "b.ft"), "--fail-on-change")
    assert ran.status == 0
    assert "The model: 1 change\n  relabelled" in ran.out
    assert cli("compare", saved(PUMPS, "a.ft"), saved(NEW, "b.ft"), "--fail-on-change").status == 4


def test_a_set_beyond_the_list_is_not_said_to_come_or_go(saved):
    old = ftbdd.loads("t = a | b | c\na = 0.3\nb = 0.2\nc = 0.1")
    (builder := old.edit()).event("c", 0.5, replace=True)
    (live,) = ftbdd.compare(old, builder.build(), limit=1).results
    assert live.cut_sets == (("moved", None, ("c",), 0.1, 0.5, None, 1),)
    stored = saved(old.analyse(limit=1).to_json(), "old.json")
    (found,) = ftbdd.compare(stored, builder.build(), limit=1).results
    assert [each.change for each in found.cut_sets] == ["listed"]
    assert "only the leading" in found.note


def test_plants_compare_in_every_format(cli, tmp_path):
    plant = ftbdd.load(EXAMPLES / "small_plant.ft")
    plant.report("risk", "core_damage", limit=None).write(tmp_path / "old.json")
    found = ftbdd.compare(tmp_path / "old.json", plant, values={"trip": 1.6})
    (result,), before = found.results, plant.risk("core_damage")
    assert result.ratio == close_to(1 + before.initiators[0].share)
    assert {(each.change, each.initiator) for each in result.cut_sets} == {("moved", "trip")}
    for extension in "txt", "csv", "html", "xlsx", "pdf":
        assert found.write(tmp_path / f"found.{extension}") == []
    rows = list(csv.DictReader((tmp_path / "found.csv").read_text().splitlines()))
    assert [row["kind"] for row in rows] == ["top", "setting", *["cut set"] * len(result.cut_sets)]
    assert f"{result.ratio:.4g}" in (tmp_path / "found.html").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format_version": 1,\n"results": [', "2: error: this is not whole JSON"),
        ('{"format_version": 1, "models": []}', "not the JSON result of one model"),
        ('{"format_version": 1, "results": [1]}', "not the whole result"),
        ('{"format_version": 2, "results": []}', "format version 2"),
    ],
)
def test_what_is_no_stored_result(cli, saved, text, cause):
    ran = cli("compare", saved(text, "old.json"), saved(PUMPS))
    assert ran.status == 2
    assert cause in ran.err
