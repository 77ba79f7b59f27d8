"""Runs plant-sized work beside another release: python -m benchmarks.beside_release PYTHON MODELS.

PYTHON is the interpreter of an environment that has the other release. MODELS is the folder that
holds `aralia`, `industry`, `mhtgr` and `pwr`. The two take turns, and each figure is the median of
the rounds. The status is 1 if any probability differs by more than 1e-12.
"""

import json
import math
import re
import statistics
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks import models
from benchmarks.measure import finished

_IN_ONE_PROCESS = """
import json, sys, ftbdd
loaded = map(ftbdd.load, sys.argv[2:])
found = [{"probability": m.compile(top).probability()} for m in loaded for top in m.tops]
json.dump({"results": found}, open(sys.argv[1], "w"))
"""


class Work(NamedTuple):
    """`command` is None for every top of every file in one process, through the library."""

    files: list[Path]
    command: str | None = None


def plant_files(folder: Path, scratch: Path) -> list[Path]:
    with tarfile.open(folder / "industry" / "pwr-plant" / "pwr-plant.tar.xz") as archive:
        archive.extractall(scratch / "plant", filter="data")
    return sorted((scratch / "plant").rglob("*.ft"))


def plant(folder: Path, scratch: Path) -> Work:
    return Work(plant_files(folder, scratch))


def generated(folder: Path, scratch: Path) -> Work:
    (scratch / "plant.ft").write_text(models.plant(100_000))
    return Work([scratch / "plant.ft"], "probability")


def pwr(folder: Path, scratch: Path) -> Work:
    return Work(sorted(folder.glob("pwr/*.xml")), "analyse")


def aralia(folder: Path, scratch: Path) -> Work:
    for seed, path in enumerate(sorted(folder.glob("aralia/*.xml"))):
        if path.stem != "nus9601":
            (scratch / path.name).write_bytes(models.shuffled(path, seed))
    return Work(sorted(scratch.glob("*.xml")))


def mhtgr(folder: Path, scratch: Path) -> Work:
    for path in folder.glob("mhtgr/*.xml"):  # SCRAM does not read <frequency>.
        text = re.sub(r"(?s)<frequency.*?</frequency>", "", path.read_text("utf-8"))
        (scratch / path.name).write_text(text, "utf-8")
    return Work(sorted(scratch.glob("*.xml")), "probability")


WORK: dict[str, Callable[[Path, Path], Work]] = {
    each.__name__: each for each in (plant, generated, pwr, aralia, mhtgr)
}


def _run(python: str, work: Work, output: Path, as_json: bool) -> tuple[float, list[float]]:
    """Commands are timed with their default output, and give their figures in a run apart."""
    # -P keeps this checkout from standing in for the other release.
    commands: list[list[object]] = [[python, "-P", "-c", _IN_ONE_PROCESS, output, *work.files]]
    if work.command:
        options = ["-o", output] * as_json
        commands = [[python, "-P", "-m", "ftbdd", work.command, e, *options] for e in work.files]
    seconds, figures = 0.0, []
    for command in commands:
        seconds += finished(command).seconds
        if as_json:
            figures += [each["probability"] for each in json.loads(output.read_text())["results"]]
    return seconds, figures


def _risk(python: str, work: Work, output: Path) -> tuple[float, float]:
    """The other release's time for the sequences alone, and ours for the plant's whole answer."""
    options = ["--separate", "--end-state", "CD*", "--limit", 100, "-o", output]
    ours = finished([sys.executable, "-P", "-m", "ftbdd", "risk", *work.files, *options]).seconds
    return _run(python, work, output, False)[0], ours


def _scram(work: Work, output: Path) -> float:
    options = ["--bdd", "--probability", "true", "-l", "1", "-o", output]
    return sum(finished(["scram", *options, each]).seconds for each in work.files)


@click.command(help=__doc__)
@click.argument("python")
@click.argument("folder", metavar="MODELS", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(list(WORK)))
@click.option("--rounds", default=3)
def main(python: str, folder: Path, names: tuple[str, ...], rounds: int) -> None:
    differences = 0
    for name in names or WORK:
        with tempfile.TemporaryDirectory() as scratch:
            work, output = WORK[name](folder, Path(scratch)), Path(scratch, "result.json")
            pythons = python, sys.executable
            old, new = (_run(each, work, output, True)[1] for each in pythons)
            pairs = zip(old, new, strict=True)
            differences += (wrong := sum(not math.isclose(*each, rel_tol=1e-12) for each in pairs))
            times = [
                [_run(each, work, output, False)[0] for each in pythons]
                + [_scram(work, output) if name == "mhtgr" else 0]
                for _ in range(rounds)
            ]
            pairs_for_risk = [
                _risk(python, work, output) for _ in range(rounds * (name == "plant"))
            ]
        theirs, ours, scram = map(statistics.median, zip(*times, strict=True))
        line = f"{name}: {theirs:.2f} s before, {ours:.2f} s now, ratio {theirs / ours:.1f}"
        line += f"; SCRAM {scram:.2f} s" * bool(scram)
        print(f"{line}; {wrong} of {len(new)} probabilities differ", flush=True)
        if pairs_for_risk:
            theirs, ours = map(statistics.median, zip(*pairs_for_risk, strict=True))
            print(f"risk: {ours:.2f} s, against {theirs:.2f} s before; ratio {theirs / ours:.1f}")
    sys.exit(differences > 0)


if __name__ == "__main__":
    main()
