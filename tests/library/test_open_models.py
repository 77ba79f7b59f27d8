"""Views, edits, the builder, networkx, notebooks and the examples."""

import dataclasses
import math
import pickle

import lxml.html
import networkx
import pandas
import pytest
from conftest import EXAMPLES, close_to
from samples import AWKWARD, GAS_LEAK

import ftbdd

FILES = sorted(EXAMPLES.iterdir())


def test_views_show_what_was_written():
    model = ftbdd.loads(GAS_LEAK.read_text() + '\nattributes event power { room "B-12" }')
    gate, power = model.gates["undetected"], model.basic_events["power"]
    assert (gate.operator, gate.label) == ("or", "The leak is not detected")
    assert gate.inputs == ("power", "sensor_a", "sensor_b", "sensor_c")
    assert (power.law, power.attributes) == ("repairable", {"room": "B-12"})
    assert power.probability == close_to(1e-5 / 0.12501)
    assert list(model.gates) == ["undetected", "unclosed"]
    member = model.basic_events["sensor_a"]
    assert (member.group, member.probability) == ("sensors", close_to(-math.expm1(-1.8e-6 * 2190)))
    assert (model.parameters["sensor_rate"].value, model.parameters["sensor_rate"].unit) == (
        1800,
        "fit",
    )
    assert model.groups["sensors"].factors == (0.1, 0.3)
    assert model.event_trees["response"].sequences == ("safe", "release", "fire")
    assert (model.initiators["leak"].frequency, model.initiators["leak"].unit) == (0.02, "per_year")
    assert len(pandas.DataFrame(model.basic_events.rows())) == 6
    for change in lambda: model.gates.__setitem__("x", gate), lambda: power.attributes.clear():
        with pytest.raises(AttributeError):
            change()
    with pytest.raises(dataclasses.FrozenInstanceError):
        gate.label = "other"
    assert pickle.loads(pickle.dumps(model)).gates["undetected"] == gate


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_copy_holds_all_and_an_example_is_its_file(path, cli):
    model = ftbdd.loads(ftbdd.example(path.stem))
    assert model.edit().build().dumps() == model.dumps() == ftbdd.load(path).dumps()
    assert cli("example", path.stem).out == path.read_text()
    assert f"\n{path.stem} " in "\n" + cli("example").out


def test_an_edit_changes_the_copy_alone():
    model = ftbdd.load(EXAMPLES / "cooling.ft")
    before, builder = model.compile().probability(), model.edit()
    builder.event("pump_a", 0.0, replace=True)
    changed = builder.build()
    assert changed.compile().probability() == close_to(model.compile().probability({"pump_a": 0}))
    assert changed.basic_events["pump_a"].label == model.basic_events["pump_a"].label
    old = model.gates["no_cooling"].formula
    builder.gate("no_cooling", old | builder.event("fire", 0.5), replace=True)
    builder.define("mission_time 0", replace=True)
    assert builder.build().mission_time == 0
    builder.remove("fire")
    with pytest.raises(ftbdd.ModelError, match="'fire' is not defined"):
        builder.build()
    with pytest.raises(ftbdd.UsageError, match="did you mean 'pump_b'"):
        builder.event("pumpb", 0.1, replace=True)
    assert model.compile().probability() == before


def test_a_copy_keeps_the_warnings_of_its_reader_and_loses_those_that_are_mended():
    model = ftbdd.loads('t = a | a2\na = 0.1 "caf\xe9"\na2 = 0.1\nidle = 0.1'.encode("cp1252"))
    (builder := model.edit()).remove("idle")
    assert len(model.warnings) == 2
    assert ["1252" in each.message for each in builder.build().warnings] == [True]


def test_the_builder_says_what_the_native_format_does():
    builder = ftbdd.ModelBuilder()
    proof = builder.parameter("proof", 12, "Test interval", unit="months")
    rate = ftbdd.law("lognormal", mean=400, error_factor=3)
    law = ftbdd.law(
        "proof_test", builder.parameter("lam", rate, unit="fit"), interval=proof, trips=True
    )
    a, b = builder.common_cause("valves", ["a", "b"], 0.1, rate=law)
    modes = [builder.event(name, ftbdd.law("exponential", "9 fit")) for name in ("c", "d")]
    builder.exclusive("modes", modes)
    builder.gate("t", ftbdd.any_of(a & b, *modes, "late"))
    builder.define("late = pand(e, f)\ne = exponential(lam)\nf = exponential(mttf=1y)")
    builder.annotate(None, {"author": "Office"})
    written = """t = a & b | c | d | late\nlate = pand(e, f)
        c = exponential(9 fit)\nd = exponential(9 fit)\nexclusive modes = c, d
        e = exponential(lam)\nf = exponential(mttf=1 years)
        ccf valves = beta_factor { members a, b; factors 0.1
            rate proof_test(lam, interval=proof, trips=true) }
        param proof = 12 months "Test interval"
        param lam = lognormal(mean=400, error_factor=3) fit
        attributes model { author "Office" }"""
    assert builder.build().dumps() == ftbdd.loads(written).dumps()
    with pytest.raises(ftbdd.UsageError, match="needs the argument 'interval'"):
        ftbdd.law("proof_test", 1e-6)
    with pytest.raises(ftbdd.UsageError, match="common-cause group"):
        builder.event("a", 0.0, replace=True)


def test_the_graph_has_the_logic():
    model = ftbdd.loads("t = atleast(2, a, a, ~g)\ng = b\nu = c\na = 0.1\nb = 0.2\nc = true")
    graph = model.to_networkx("t")
    edges = [("t", "a", 0), ("t", "a", 1), ("t", ("t", 1), 2), (("t", 1), "g", 0), ("g", "b", 0)]
    assert set(graph.edges) == set(edges)
    assert (graph.nodes["t"]["minimum"], graph.nodes["t", 1]["operator"]) == (2, "not")
    assert graph.nodes["b"]["probability"] == 0.2
    assert networkx.number_weakly_connected_components(model.to_networkx()) == 2


def test_every_object_shows_in_a_notebook_with_its_text_as_text():
    model, plant = ftbdd.loads(AWKWARD), ftbdd.load(GAS_LEAK)
    tree = model.compile()
    shown = [model, model.gates, model.basic_events, model.groups, tree, tree.structure()]
    shown += [tree.reliability(), tree.uncertainty(10), tree.importance(union=True), model.sweep()]
    shown += [plant.event_trees, plant.analyse().totals[0], ftbdd.compare(model, plant)]
    shown += [model.report("reliability").results[0], model.sweep({"=1+1": [0, 1]})]
    for each in shown:
        root = lxml.html.fromstring(each._repr_html_())
        assert root.text_content().strip()
        assert not root.xpath("//script | //img | //r")
