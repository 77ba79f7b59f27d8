import concurrent.futures
import csv
import json
import multiprocessing
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager, suppress

import psutil
import pytest
from conftest import ROOT, close_to, reference_rows
from samples import COOLING, pairs_model

import ftbdd
from ftbdd.analysis.settings import Watch
from ftbdd.batch import cluster, job, worker
from ftbdd.batch import pools as pools
from ftbdd.batch.plan import Plan
from ftbdd.library import model as door

INCLUDING = """<opsa-mef><include file="parts/data.inc"/><define-fault-tree name="f">
<define-gate name="t"><or><basic-event name="a"/></or></define-gate></define-fault-tree></opsa-mef>
"""
INCLUDED = """<opsa-mef><model-data><define-basic-event name="a"><float value="{}"/>
</define-basic-event></model-data></opsa-mef>"""
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}
needs_pipes = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")


@pytest.fixture
def study(tmp_path, monkeypatch):
    """The working folder, with three good models in `models`."""
    monkeypatch.chdir(tmp_path)
    files = {
        "a/plant.ft": "t = x | y\nx = 0.5\ny = 0.5",
        "b/plant.ft": "t = x & y\nx = 0.5\ny = 0.5",
        "b/whole.xml": INCLUDING,
        "b/parts/data.inc": INCLUDED.format(0.125),
        "notes.txt": "no model",
        ".hidden/old.ft": "?",
    }
    for name, text in files.items():
        (tmp_path / "models" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "models" / name).write_text(text)
    return tmp_path


def entries(folder):
    return json.loads((folder / "summary.json").read_text())["models"]


def answers(models):
    return [each["results"][0]["probability"] if "results" in each else None for each in models]


def timeless(models):
    return [
        each | {"results": [result | {"seconds": 0} for result in each.get("results", ())]}
        for each in models
    ]


def stamps(folder):
    return {each.name: each.stat().st_mtime_ns for each in (folder / "reports").iterdir()}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@contextmanager
def started_apart(command, **options):
    process = psutil.Popen(command, env=ENVIRONMENT, **options)
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            process.kill()
        process.wait()


def test_reports_a_summary_and_an_error_row(cli, study):
    (study / "models/broken.ft").write_text("t = x |\n")
    ran = cli("batch", "models", "models/a/plant.ft", "absent.ft", "-o", "out", "-j", 2)
    assert ran.status == 2
    assert "5 models: 3 ok, 2 error" in ran.out
    assert "broken.ft:1" in ran.err
    models = entries(study / "out")
    assert [each["status"] for each in models] == ["error", "ok", "ok", "ok", "error"]
    assert answers(models) == [None, 0.75, 0.25, 0.125, None]
    assert "no such file" in models[-1]["error"]
    index = (study / "out/index.html").read_text("utf-8")
    for each in models[1:4]:
        html, plain = each["reports"]
        assert f'href="{html}"' in index
        assert json.loads((study / "out" / plain).read_text())["results"] == each["results"]
    with open(study / "out/summary.csv", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["probability"] for row in rows] == ["", "0.75", "0.25", "0.125", ""]
    assert rows[0]["error"] == models[0]["error"]


def test_the_options_of_the_other_commands(cli, study):
    options = ["--set", "x=0.25", "--top", "t", "--max-order", 1, "--verify", "--format", "xlsx"]
    assert cli("batch", "models/a", "models/b/plant.ft", "-o", "out", *options).status == 0
    models = entries(study / "out")
    assert answers(models) == [0.625, 0.125]
    assert [each["results"][0]["cut_sets"]["count"] for each in models] == [2, 0]
    assert all(each["results"][0]["verification"]["agrees"] for each in models)
    assert {name[-5:] for name in stamps(study / "out")} == {".xlsx"}
    assert cli("batch", "models/a", "-o", "out", "--only", "probability").status == 0
    assert "cut_sets" not in entries(study / "out")[0]["results"][0]


def test_a_limit_gives_an_incomplete_row_and_the_gravest_status_wins(cli, study):
    ran = cli("batch", COOLING, "-o", "out", "--time-limit", 1e-9)
    assert (ran.status, entries(study / "out")[0]["status"]) == (3, "incomplete")
    assert "time limit" in ran.err
    assert cli("batch", COOLING, "absent.ft", "-o", "out", "--time-limit", 1e-9).status == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["models", "--time", -1], "0 hours or more"),
        (["models", "--only", "probability", "--cutoff", 0.1], "only the probability"),
        (["models/b/parts"], "no model in the folder"),
        (["models", "-o", "models/notes.txt"], "it is a file"),
    ],
)
def test_bad_requests_start_nothing(cli, study, arguments, message):
    ran = cli("batch", "-o", "out", *arguments)
    assert ran.status == 2
    assert message in ran.err
    assert not (study / "out").exists()


def test_a_second_run_redoes_only_what_changed(cli, study):
    out = study / "models/out"

    def redone(*options):
        before = stamps(out) if out.exists() else {}
        cli("batch", "models", "-o", out, "--format", "xml", "-j", 1, *options)
        return sum(before.get(name) != stamp for name, stamp in stamps(out).items())

    assert redone() == 3
    first = entries(out)
    assert (redone(), entries(out)) == (0, first)
    (study / "models/b/parts/data.inc").write_text(INCLUDED.format(0.375))
    assert (redone(), answers(entries(out))) == (1, [0.75, 0.25, 0.375])
    (out / first[0]["reports"][0]).write_text("<report>")
    (out / first[1]["reports"][0]).unlink()
    assert redone() == 2
    next((out / ".finished").iterdir()).write_text('{"plan"')
    assert redone() == 1
    assert redone("--time", 5) == 3
    (study / "models/a/plant.ft").write_text("t = ")
    assert (redone("--time", 5), len(stamps(out))) == (0, 2)


def test_another_version_is_another_plan_and_a_worker_refuses_it():
    parts = "probability", {}, (), (), None, {}, "auto", 1, None
    ours, other = Plan(*parts), Plan(*parts, version="0.0.1")
    assert ours.fingerprint != other.fingerprint
    assert "not 0.0.1" in job.perform(job.Job(str(COOLING), other, {}), Watch()).entry["error"]


@pytest.mark.parametrize(("limit", "expected"), [(None, 2**30), (3 * 2**30, 3 * 2**30)])
def test_the_default_memory_is_shared(monkeypatch, limit, expected):
    seen, run = [], door.run
    monkeypatch.setattr("ftbdd.budget._available_memory", lambda: 8 * 2**30)
    monkeypatch.setattr(door, "run", lambda *given: seen.append(given[2]) or run(*given))
    plan = Plan("probability", {}, (), (), None, {}, "auto", 60, limit)
    done = job.perform(job.Job(str(COOLING), plan, {}, sharers=4), Watch())
    assert (seen[0].memory_limit, done.entry["settings"]["memory_limit"]) == (expected, limit)


def workers_of(process):
    def is_worker(child):
        with suppress(psutil.Error):
            return "ftbdd.batch.child" in " ".join(child.cmdline())

    return list(filter(is_worker, process.children(recursive=True)))


@needs_pipes
def test_a_worker_that_dies_is_a_row(study):
    os.mkfifo("stuck.ft")

    def kill_the_reader():
        with open("stuck.ft", "w"):
            workers_of(psutil.Process())[0].kill()

    killer = threading.Thread(target=kill_the_reader)
    killer.start()
    (study / "empty.ft").touch()
    models = ftbdd.run_batch(["stuck.ft", "empty.ft", "models"], "out", jobs=1)["models"]
    killer.join()
    assert answers(models) == [None, None, 0.75, 0.25, 0.125]
    assert (models[0]["exit_status"], models[1]["exit_status"]) == (1, 2)
    assert models[0]["error"] == "the worker was ended by signal 9"


@needs_pipes
def test_a_worker_that_hangs_is_a_row(cli, study, monkeypatch):
    os.mkfifo("stuck.ft")
    monkeypatch.setattr(worker, "GRACE_SECONDS", 4)
    assert cli("batch", "stuck.ft", "models/a", "-o", "out", "--time-limit", 1).status == 1
    models = entries(study / "out")
    assert "hung" in models[0]["error"]
    assert answers(models) == [None, 0.75]
    assert not workers_of(psutil.Process())


@needs_pipes
def test_a_killed_batch_leaves_nothing_that_looks_whole_and_resumes(cli, study):
    assert cli("batch", "models/a", "-o", "out").status == 0
    os.mkfifo("last.ft")
    arguments = ["batch", "models", "last.ft", "-o", "out", "-j", "1"]
    command = [sys.executable, "-m", "ftbdd", *arguments]
    with started_apart(command) as batch, open("last.ft", "w"):
        wait_until(lambda: len(list((study / "out/.finished").glob("*.json"))) == 3)
        (child,) = workers_of(batch)
        batch.kill()
        wait_until(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)
    assert sorted(each.name for each in (study / "out").iterdir()) == [".finished", "reports"]
    os.remove("last.ft")
    (study / "last.ft").write_text(pairs_model(3))
    (study / "out/reports/.last.html.0123abcd.part").write_text("<html>")
    assert "4 ok (3 unchanged" in cli(*arguments).out
    assert cli("batch", "models", "last.ft", "-o", "fresh").status == 0
    assert timeless(entries(study / "out")) == timeless(entries(study / "fresh"))
    assert stamps(study / "out").keys() == stamps(study / "fresh").keys()


def test_progress_and_cancel(study):
    cancel, seen = threading.Event(), []

    def follow(progress):
        seen.append(progress.fraction)
        if progress.fraction:
            cancel.set()

    with pytest.raises(ftbdd.CancelledError):
        ftbdd.run_batch("models", "out", jobs=1, progress=follow, cancel=cancel)
    assert seen[0] == 0 < seen[-1]
    assert not workers_of(psutil.Process())
    assert not (study / "out/summary.json").exists()


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_any_executor(study, kind):
    if kind == "threads":
        executor = concurrent.futures.ThreadPoolExecutor(2)
    else:
        executor = concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    with executor:
        summary = ftbdd.run_batch(["models", "absent.ft"], "out", executor=executor)
    assert answers(summary["models"]) == [0.75, 0.25, 0.125, None]
    assert summary["models"] == entries(study / "out")
    assert len(stamps(study / "out")) == 6
    (lost,) = ftbdd.run_batch(COOLING, "out", executor=executor)["models"]
    assert "the job was lost" in lost["error"]


@contextmanager
def dask_cluster(folder):
    """A scheduler and two workers on loopback, in a folder where the models' paths lead nowhere."""
    pytest.importorskip("distributed")
    folder.mkdir()
    stack = ExitStack()

    def start(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return stack.enter_context(started_apart(command, cwd=folder, **quiet))

    def address():
        with suppress(OSError, ValueError):
            return json.loads((folder / "scheduler.json").read_text())["address"]

    with stack:
        worker = "worker", "--nthreads", "1", "--no-nanny", "--local-directory", "."
        started = [start("scheduler", "--port", "0"), start(*worker), start(*worker)]
        yield wait_until(address), started


def test_a_dask_cluster_that_loses_a_worker_and_then_its_scheduler(cli, study):
    for seed in range(4):
        (study / f"models/pairs{seed}.ft").write_text(pairs_model(6, seed))
    (study / "models/broken.ft").write_text("t = x |\n")
    assert cli("batch", "models", "-o", "local").status == 2
    with dask_cluster(study / "elsewhere") as (address, (scheduler, victim, _)):
        from distributed import Client

        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        command = [sys.executable, "-m", "ftbdd", "batch", "models", "-o", "out"]
        with started_apart([*command, "--scheduler", address]) as batch:
            wait_until(lambda: list(study.glob("out/.finished/*")) and workers_of(victim))
            victim.kill()
            assert not (study / "out/summary.json").exists()
            assert batch.wait(240) == 2
        command[-1] = "cut_off"
        with started_apart([*command, "--scheduler", address]) as batch:
            wait_until(lambda: list(study.glob("cut_off/.finished/*.json")))
            scheduler.kill()
            assert batch.wait(120) == 1
    errors = [each.get("error", "") for each in entries(study / "cut_off")]
    assert any("the scheduler has gone" in each for each in errors)
    assert timeless(entries(study / "out")) == timeless(entries(study / "local"))
    assert stamps(study / "out").keys() == stamps(study / "local").keys()
    assert not list((study / "elsewhere").rglob("*.html"))


def test_a_scheduler_that_does_not_answer(cli, study, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        ran = cli("batch", "models", "-o", "out", "--scheduler", address)
    assert ran.status == 2
    assert "cannot reach the scheduler" in ran.err


def test_without_dask_the_extra_is_named(cli, study, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = cli("batch", "models", "-o", "out", "--scheduler", "unused")
    assert ran.status == 2
    assert "ftbdd[dask]" in ran.err


def test_public_models(shared, tmp_path):
    rows = [row for row in reference_rows("aralia.tsv") if row["tree"].startswith(("bao", "isp"))]
    paths = [shared / "models/aralia" / f"{row['tree']}.xml" for row in rows]
    models = ftbdd.run_batch(paths, tmp_path, formats="json")["models"]
    assert answers(models) == [close_to(float(row["probability"])) for row in rows]
    counts = [each["results"][0]["cut_sets"]["count"] for each in models]
    assert counts == [int(row["cut_sets"]) for row in rows]


@pytest.mark.parametrize("listing", [["--all"], ["--count"], ["--limit", 10]])
def test_a_list_of_cut_sets_is_refused_where_none_is_computed(cli, study, listing):
    ran = cli("batch", "models", "-o", "out", "--only", "probability", *listing)
    assert ran.status == 2
    assert "only the probability is asked for" in ran.err


@pytest.mark.parametrize("folder", ["", "-"])
def test_no_folder_is_not_the_working_folder(cli, study, folder):
    (study / "index.html").write_text("mine")
    assert cli("batch", "models", "-o", folder).status == 2
    assert sorted(os.listdir(study)) == ["index.html", "models"]
    assert (study / "index.html").read_text() == "mine"


@pytest.mark.parametrize(
    "wrong",
    [
        *({"paths": each} for each in (5, [None], b"models", "a\0b")),
        *({key: None} for key in ("folder", "tops", "formats")),
        *({"values": each} for each in ([1], {"x": 1, 2: 1})),
    ],
)
def test_arguments_of_the_wrong_kind_start_nothing(study, wrong):
    with pytest.raises(ftbdd.UsageError):
        ftbdd.run_batch(**{"paths": "models", "folder": "out"} | wrong)
    assert os.listdir(study) == ["models"]


def test_warnings_and_changed_settings_are_in_plain_sight(cli, study):
    (study / "twice.ft").write_text("t = atleast(2, x, x, y)\nx = 0.5\ny = 0.5")
    ran = cli("batch", "twice.ft", "-o", "out", "--set", "x=1", "--time", 24, "--prime-implicants")
    assert ran.status == 0
    assert ran.err.startswith("warning: twice.ft:1: ")
    index = (study / "out/index.html").read_text("utf-8")
    for text in (
        "Changed from the model: </b>x = 1.0",
        "Mission time: 24 hours",
        "Prime implicants",
    ):
        assert text in index


@pytest.mark.parametrize(("limit", "later"), [(None, "ok"), (1, "incomplete")])
def test_a_model_that_outgrew_its_share_of_memory_is_tried_again(study, monkeypatch, limit, later):
    def status():
        summary = ftbdd.run_batch("models/a", "out", memory_limit=limit)
        return summary["models"][0]["status"]

    with monkeypatch.context() as crowded:
        crowded.setattr(
            pools.LocalPool,
            "_perform",
            lambda _, given: job.perform(
                given._replace(sharers=job.Memory(None).limit // 99), Watch()
            ),
        )
        assert status() == "incomplete"
    before = stamps(study / "out")
    assert status() == later
    assert (stamps(study / "out") == before) == (later == "incomplete")


@pytest.mark.parametrize("arguments", [("batch", "plant.ft", "-o", "日本"), ("check", "plant.ft")])
def test_a_name_that_standard_output_cannot_encode(study, arguments):
    (study / "plant.ft").write_text("`日本` = x | y\nx = 0.5\ny = 0.5", "utf-8")
    environment = ENVIRONMENT | {"PYTHONIOENCODING": "cp1252"}
    command = [sys.executable, "-m", "ftbdd", *arguments]
    ran = subprocess.run(command, env=environment, capture_output=True)
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert b"\\u65e5\\u672c" in ran.stdout
