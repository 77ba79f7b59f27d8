"""Quotas, child processes, signals and standard streams."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from conftest import close_to
from lxml import etree
from samples import COOLING

import ftbdd
from benchmarks.models import grid
from ftbdd.system.cgroups import cpu_quota, memory_quota
from ftbdd.system.children import Child

FTBDD = [sys.executable, "-m", "ftbdd"]
RING = "t = " + " | ".join(f"e{i} & e{(i + 1) % 20}" for i in range(20))
RING += "".join(f"\ne{i} = 0.1" for i in range(20))
posix = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and devices")


def cgroups(folder, membership, mounts, files):
    """A made-up /proc/self. Each mount is (root in the hierarchy, folder, type, options)."""
    lines = (f"9 1 0:9 {r} {folder / f} rw shared:1 - {t} none {o}\n" for r, f, t, o in mounts)
    for name, text in {**files, "cgroup": membership, "mountinfo": "".join(lines)}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return memory_quota(folder), cpu_quota(folder)


def test_the_least_quota_along_a_version_2_path(tmp_path):
    files = {
        "g/job/memory.max": "3000\n",
        "g/job/cpu.max": "max 100000\n",
        "g/job/step/memory.max": "max\n",
        "g/job/step/cpu.max": "150000 100000\n",
        "g/job/step/task/memory.max": "9000\n",
        "g/other/memory.max": "1\n",
    }
    mounts = [("/", "g", "cgroup2", "rw")]
    assert cgroups(tmp_path, "0::/job/step/task\n", mounts, files) == (3000, 1.5)


def test_version_1_in_a_container(tmp_path):
    files = {
        "m/memory.limit_in_bytes": "9223372036854771712\n",
        "m/inner/memory.limit_in_bytes": "2000\n",
        "c/cpu.cfs_quota_us": "50000\n",
        "c/cpu.cfs_period_us": "100000\n",
        "c/inner/cpu.cfs_quota_us": "-1\n",
        "c/inner/cpu.cfs_period_us": "100000\n",
    }
    mounts = [("/pod", "m", "cgroup", "rw,memory"), ("/pod", "c", "cgroup", "rw,cpu,cpuacct")]
    membership = "4:memory:/pod/inner\n3:cpu,cpuacct:/pod/inner\n0::/\n"
    assert cgroups(tmp_path, membership, mounts, files) == (2000, 0.5)


def launcher(tmp_path, monkeypatch, script):
    path = tmp_path / "python"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(path))


@posix
def test_a_child_behind_a_talkative_launcher(tmp_path, monkeypatch):
    launcher(tmp_path, monkeypatch, f'echo hello; printf "no line end"; "{sys.executable}" "$@"; :')
    model = ftbdd.loads(RING)
    assert model.compile(method="cudd").probability() == close_to(model.compile().probability())
    child = Child("ftbdd.engines.diagrams.cudd_child")
    deadline = time.monotonic() + 30
    while child.resident_bytes < 20 * 2**20 and time.monotonic() < deadline:
        time.sleep(0.01)
    assert child.resident_bytes >= 20 * 2**20  # A shell alone takes about 1 MiB.
    child.end()


@posix
@pytest.mark.parametrize("script", ["echo 'no such runtime' >&2; exit 9", None])
def test_a_child_that_cannot_start_is_no_limit(script, tmp_path, monkeypatch, cli, saved):
    launcher(tmp_path, monkeypatch, script)
    if script is None:
        os.remove(sys.executable)
    ran = cli("probability", saved(RING), "--method", "cudd")
    assert ran.status == 2
    assert "cannot start a child process" in ran.err
    assert ("no such runtime" if script else "No such file") in ran.err


def test_dd_without_cudd(monkeypatch):
    monkeypatch.setitem(sys.modules, "dd.cudd", None)
    small = ftbdd.loads("t = a & b | b & c | c & d\na = 0.5\nb = 0.5\nc = 0.5\nd = 0.5")
    assert small.analyse(method="cudd").results[0].method == "autoref"
    names = [f"e{i}" for i in range(1100)]
    deep = ftbdd.loads(f"t = xor({', '.join(names)})" + "".join(f"\n{e} = 0.1" for e in names))
    from dd import autoref

    manager = autoref.BDD()
    # The root's event comes last, so that one operation descends through every level.
    manager.declare(*names[-2::-1], names[-1])
    function = deep.compile().to_dd(manager)
    assert len(manager) > 1100
    del function


def test_path_sets_and_drawings_can_be_stopped(tmp_path):
    model, cancel = ftbdd.loads(grid(4, 4)), threading.Event()
    with pytest.raises(ftbdd.LimitError):
        model.compile(time_limit=1e-9).path_sets()
    cancel.set()
    with pytest.raises(ftbdd.CancelledError):
        model.compile(cancel=cancel).path_sets()
    with pytest.raises(ftbdd.CancelledError):
        ftbdd.load(COOLING).draw(tmp_path / "tree.svg", cancel=cancel)
    assert list(tmp_path.iterdir()) == []
    for seconds in 1e-9, 60:
        ftbdd.load(COOLING).draw(tmp_path / "tree.svg", time_limit=seconds)
        assert ("8.955" in (tmp_path / "tree.svg").read_text()) == (seconds > 1)


@pytest.mark.parametrize(
    "part", ["<label>{}</label>", "<!--{}-->", '<define-gate name="{}"/>', "<{}/>"]
)
def test_xml_past_the_parsers_limits(part):
    with pytest.raises(ftbdd.ModelError, match="longer than the limit of 10,000,000 bytes"):
        ftbdd.loads(f"<opsa-mef>{part.format('x' * 10_100_000)}</opsa-mef>")


def test_the_xml_parser_out_of_memory(monkeypatch, cli, saved):
    def fail(*_):
        raise etree.XMLSyntaxError("unknown error", etree.ErrorTypes.ERR_NO_MEMORY, 1, 1)

    monkeypatch.setattr(etree, "fromstring", fail)
    ran = cli("check", saved("<opsa-mef/>"))
    assert (ran.status, ran.err) == (3, "error: the system has no more memory\n")


@posix
def test_appending_to_a_log_through_dev_stdout(tmp_path):
    log = tmp_path / "log"
    log.write_text("before\n")
    with log.open("a") as stream:
        command = [*FTBDD, "probability", COOLING, "--format", "text", "-o", "/dev/stdout"]
        subprocess.run(command, stdout=stream, check=True)
    assert log.read_text().startswith("before\nno_cooling")


@posix
@pytest.mark.parametrize("command", ["probability", "check", "convert"])
def test_a_closed_standard_output(command):
    arguments = ["sh", "-c", '"$@" >&-', "sh", *FTBDD, command, COOLING]
    ran = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert ran.returncode == 2
    assert ran.stderr.startswith("error: cannot write the output")


@posix
def test_a_hangup_leaves_no_file(saved, tmp_path):
    path = saved(grid(14, 14))
    child = subprocess.Popen(
        [*FTBDD, "probability", path, "-o", tmp_path / "result.json"],
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    )
    while child.poll() is None and not list(tmp_path.glob(".*.part")):
        time.sleep(0.01)
    child.send_signal(signal.SIGHUP)
    assert child.wait() == 129
    assert list(tmp_path.iterdir()) == [path]
