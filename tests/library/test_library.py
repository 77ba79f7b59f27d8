import math
import threading
from functools import partial

import numpy as np
import pytest
from conftest import EXAMPLES, close_to

import ftbdd

TEXT = "param rate = 1e-3\nt = a & b | c & h\na = exponential(rate)\nb = 0.5\nc = 0.25\nh = false"


@pytest.fixture
def tree():
    return ftbdd.loads(TEXT).compile(time=100)


def test_a_model_built_in_code():
    builder = ftbdd.ModelBuilder(mission_time=10)
    a, b = builder.event("a", 0.1), builder.event("b", ftbdd.exponential(0.01))
    builder.gate("t", ftbdd.atleast(2, a, b, "later") & ~builder.house("off", False))
    builder.gate("later", ftbdd.all_of(a, ftbdd.any_of(b, "a")))
    assert builder.build().compile().probability() == close_to(0.1)
    assert builder.build(top="b").compile().probability() == close_to(-math.expm1(-0.1))
    assert builder.build().tops == ("t",)


def test_a_builder_reports_all_its_mistakes():
    builder = ftbdd.ModelBuilder()
    builder.gate("t", ftbdd.atleast(3, builder.event("pump", 1.5), "pumpp"))
    with pytest.raises(ftbdd.ModelError) as caught:
        builder.build()
    assert len(caught.value.problems) == 3
    assert "did you mean 'pump'" in str(caught.value)


def test_python_keywords_do_not_combine_formulas():
    event = ftbdd.ModelBuilder().event("a", 0.1)
    with pytest.raises(TypeError, match="use &"):
        _ = event and event


def test_what_if(tree):
    a = -math.expm1(-0.1)
    assert tree.probability({"b": 1}) == close_to(a)
    assert tree.probability({"rate": 0, "h": True}) == 0.25
    assert tree.importance({"a": 0.2})["b"].birnbaum == close_to(0.2)
    assert tree.probability() == close_to(a / 2)


def test_arrays_of_cases_broadcast(tree):
    rates, b = np.array([[1e-3], [1e-2]]), [0.1, 0.2, 0.3]
    assert tree.probability({"rate": rates, "b": b}) == close_to(-np.expm1(-100 * rates) * b)
    assert tree.probability({"b": []}).shape == (0,)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"bb": 0.1}, "did you mean 'b'"),
        ({"b": 1.5}, r"outside \[0, 1\]"),
        ({"b": [0.1, math.nan]}, "outside"),
        ({"b": "0.1"}, "must be a number"),
        ({"h": 0.5}, "true or false"),
        ({"t": 0.5}, "is a gate"),
        ({"rate": -1.0}, "failure rate is -1"),
        ({"a": [0.1, 0.2], "b": [0.1, 0.2, 0.3]}, "differ in shape"),
    ],
)
def test_bad_cases(tree, values, message):
    with pytest.raises(ftbdd.Error, match=message):
        tree.probability(values)


@pytest.mark.parametrize(
    "arguments",
    [{"top": "x"}, {"time": -1}, {"method": "magic"}, {"time_limit": 0}, {"memory_limit": "2G"}],
)
def test_bad_arguments(arguments):
    with pytest.raises(ftbdd.UsageError):
        ftbdd.loads(TEXT).compile(**arguments)


def test_one_of_several_tops_must_be_named():
    with pytest.raises(ftbdd.UsageError, match="2 tops"):
        ftbdd.loads("x = a\ny = a\na = 0.1").compile()


def test_cut_sets_need_no_probabilities():
    tree = ftbdd.loads("t = a & b | c\na = ?\nb = 0.1\nc = 0.2").compile()
    assert list(tree.cut_sets()) == [(("c",), None), (("a", "b"), None)]
    assert tree.probability({"a": 1}) == close_to(0.28)
    with pytest.raises(ftbdd.ModelError, match="<text>:2: basic event 'a' has no probability"):
        tree.probability()


def test_work_can_be_cancelled():
    cancel = threading.Event()
    tree = ftbdd.load(EXAMPLES / "cooling.ft").compile(cancel=cancel)
    cancel.set()
    with pytest.raises(ftbdd.CancelledError):
        tree.probability()
    cancel.clear()
    assert tree.probability() == close_to(8.955097543e-4)


@pytest.mark.parametrize(
    "call",
    [
        lambda model: ftbdd.load(["a.ft", "b.ft"]),
        lambda model: ftbdd.load("g = a\na = 0.1"),
        lambda model: ftbdd.loads(EXAMPLES / "cooling.ft"),
        lambda model: model.compile(["g"]),
        lambda model: model.compile(values=[1]),
        lambda model: model.analyse(None),
        lambda model: model.compile().probability(0.5),
        lambda model: ftbdd.ModelBuilder().house("h", np.array([1, 0])),
        lambda model: ftbdd.ModelBuilder().build(ftbdd.any_of("a", "b")),
    ],
)
def test_an_argument_of_the_wrong_kind_is_a_usage_error(call):
    with pytest.raises(ftbdd.UsageError):
        call(ftbdd.loads("g = a\na = 0.1"))


def test_the_top_may_be_what_the_builder_returned():
    builder = ftbdd.ModelBuilder()
    assert builder.build(top=builder.event("a", 0.5)).tops == ("a",)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("progress", True),
        ("progress", lambda: None),
        ("cancel", True),
        ("cancel", threading.Event),
        ("executor", 4),
        ("executor", "threads"),
    ],
)
def test_a_wrong_way_to_follow_the_work_is_refused_at_once(name, value, tmp_path):
    model = ftbdd.loads(TEXT)
    batch = partial(ftbdd.run_batch, EXAMPLES / "cooling.ft", tmp_path / "out")
    for call in (model.compile, model.analyse, batch):
        with pytest.raises(ftbdd.UsageError, match=f"{name} must be"):
            call(**{name: value})


def test_to_dd_refuses_what_is_no_manager(tree):
    import dd.autoref
    import dd.bdd

    for manager in ("cudd", dd.autoref, dd.autoref.BDD, dd.bdd.BDD()):
        with pytest.raises(ftbdd.UsageError, match="the manager must be"):
            tree.to_dd(manager)
    assert tree.to_dd(dd.autoref.BDD()).support == {"a", "b"}
