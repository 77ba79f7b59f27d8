"""What a program that embeds the library relies on."""

import dataclasses
import gc
import json
import pickle
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import lxml.html
import pandas
import pytest
from conftest import ROOT, close_to
from samples import AWKWARD, AWKWARD_NAMES, COOLING, GAS_LEAK, pairs_model
from truth import RandomModel

import ftbdd
from ftbdd.reports.output import FORMATS


def timeless(report):
    return [result | {"seconds": 0} for result in json.loads(report.to_json())["results"]]


@pytest.mark.parametrize("path", [COOLING, GAS_LEAK])
def test_a_report_pickles_and_is_frozen(path, tmp_path):
    report = ftbdd.load(path).analyse()
    twin = pickle.loads(pickle.dumps(report))
    assert twin.to_json() == report.to_json()
    report.write(tmp_path / "a.html")
    twin.write(tmp_path / "b.html")
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()
    with pytest.raises(dataclasses.FrozenInstanceError):
        twin.results[0].probability = 0


def test_a_report_of_a_deeply_nested_formula_pickles():
    builder = ftbdd.ModelBuilder()
    formula = builder.event("e", 1e-4)
    for number in range(3000):
        formula |= builder.event(f"e{number}", 1e-4)
    builder.gate("t", formula)
    report = pickle.loads(pickle.dumps(builder.build().analyse()))
    assert report.results[0].cut_sets.count == 3001


def test_json_is_the_command_lines(cli):
    printed = cli("analyse", COOLING, "--format", "json").result
    assert timeless(ftbdd.load(COOLING).analyse()) == [printed | {"seconds": 0}]


def test_rows_for_pandas():
    report = ftbdd.load(COOLING).analyse()
    (result,) = report.results
    assert pandas.DataFrame(report.rows()).probability[0] == result.probability
    sets = pandas.DataFrame(result.cut_sets.rows(100))
    assert sets.probability.sum() == close_to(result.cut_sets.rare_event)
    events = pandas.DataFrame(result.importance.rows()).set_index("event")
    assert events.raw["grid"] == result.importance["grid"].raw


def test_every_format_from_python(tmp_path):
    report = ftbdd.load(COOLING).analyse()
    for name, (extension, _) in FORMATS.items():
        assert report.write(tmp_path / f"by_extension{extension}") == []
        report.write(tmp_path / name, format=name)
        start = (tmp_path / name).read_bytes()[:10]
        assert (tmp_path / f"by_extension{extension}").read_bytes()[:10] == start
    assert len({each.read_bytes()[:5] for each in tmp_path.iterdir()}) == len(FORMATS)


def test_bad_destinations(saved, tmp_path):
    path = saved("t = a\na = 0.5", "model.txt")
    report = ftbdd.load(path).analyse()
    for arguments, message in [
        ([path], "overwrite the model"),
        ([tmp_path / "r.doc"], "no output format has the extension"),
        ([tmp_path / "r", "doc"], "no output format 'doc'"),
        ([tmp_path / "absent/r.xlsx"], "cannot write"),
    ]:
        with pytest.raises(ftbdd.UsageError, match=message):
            report.write(*arguments)
    assert list(tmp_path.iterdir()) == [path]


def test_in_a_notebook():
    report = ftbdd.loads(AWKWARD).analyse()
    (result,) = report.results
    for shown in (report, result, result.cut_sets, result.importance):
        page = lxml.html.fromstring(shown._repr_html_())
        assert set(AWKWARD_NAMES) <= {each.text for each in page.find_class("name")}
        assert not page.xpath("//script | //img | //style")
    many = ftbdd.loads(pairs_model(40)).compile().cut_sets(max_order=40)._repr_html_()
    assert "The first 10 of 1,099,511,627,776 minimal cut sets" in many
    assert "Gas is released and ignites" in ftbdd.load(GAS_LEAK).analyse()._repr_html_()


def test_threads_give_the_same_answers():
    texts = [RandomModel(seed).text for seed in range(30)] + [COOLING.read_text()] * 6

    def answer(text):
        return timeless(ftbdd.loads(text).analyse())

    model = ftbdd.loads(pairs_model(12))

    def what_if(tree, number):
        return tree.probability({"a0": number / 100}), tree.cut_sets(cutoff=1e-20).top(3)

    expected = [what_if(model.compile(), number) for number in range(40)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            together = list(pool.map(answer, texts))
            assert list(pool.map(what_if, [model.compile()] * 40, range(40))) == expected
    finally:
        sys.setswitchinterval(interval)
    assert together == list(map(answer, texts))


@pytest.mark.parametrize("call", ["compile", "analyse"])
def test_long_work_tells_its_progress_and_can_be_cancelled(shared, call):
    model = ftbdd.load(shared / "models/aralia/nus9601.xml")
    cancel, seen = threading.Event(), []

    def follow(progress):
        seen.append((progress, threading.get_ident()))
        if len(seen) == 5:
            cancel.set()

    threads = threading.active_count()
    with pytest.raises(ftbdd.CancelledError):
        getattr(model, call)(progress=follow, cancel=cancel).probability()
    assert {thread for _, thread in seen} == {threading.get_ident()}
    assert len({progress.task for progress, _ in seen}) > 1
    assert threading.active_count() <= threads


def test_repeated_calls_keep_no_memory():
    """`benchmarks/leaks.py` makes ten thousand calls, and watches the whole process."""

    def held_after(calls):
        for _ in range(calls):
            ftbdd.load(COOLING).analyse().to_json()
        gc.collect()
        # Python's method cache holds up to 4,096 names, and would pass for a leak while it fills.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        return tracemalloc.get_traced_memory()[0]

    held_after(5)
    tracemalloc.start()
    try:
        before = held_after(10)
        assert held_after(60) - before < 60 * 300
    finally:
        tracemalloc.stop()


def test_the_plain_path_imports_no_writer_that_it_does_not_use():
    code = (
        "import sys, ftbdd.cli.main as m; m.run(['probability', sys.argv[1]]); print(*sys.modules)"
    )
    ran = subprocess.run([sys.executable, "-c", code, COOLING], capture_output=True, cwd=ROOT)
    loaded = set(ran.stdout.decode().split())
    assert "ftbdd.reports.text.report" in loaded
    heavy = {"xlsxwriter", "distributed", "ftbdd.batch.running", "ftbdd.reports.markup"}
    assert not loaded & heavy
