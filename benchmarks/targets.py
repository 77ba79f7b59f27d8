"""Measures the speed and memory targets: python -m benchmarks.targets MODELS [TARGET...].

MODELS is the folder that holds `aralia`, `synthetic` and `industry`.
"""

import json
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import click

from benchmarks import models
from benchmarks.measure import FTBDD, Run, finished, measure


def _text(run: Run) -> str:
    return f"{run.seconds:.2f} s, {run.mebibytes:.0f} MiB"


def listing(folder: Path, scratch: Path) -> None:
    """All cut sets of five trees, to files."""
    theirs = ours = 0.0
    for name in ("isp9601", "edfpa14r", "edf9201", "isp9604", "edfpa15b"):
        model = folder / "aralia" / f"{name}.xml"
        scram = finished(["scram", "--bdd", model, "-o", scratch / "sets.xml"])
        ftbdd = finished([*FTBDD, "cutsets", "--all", model, "-o", scratch / f"{name}.csv"])
        theirs, ours = theirs + scram.seconds, ours + ftbdd.seconds
        print(f"{name}: SCRAM {_text(scram)}; ftbdd {_text(ftbdd)}")
    print(f"SCRAM {theirs:.1f} s; ftbdd {ours:.1f} s; ratio {theirs / ours:.1f}")


def leading(folder: Path, scratch: Path) -> None:
    """The ten most probable of das9209's cut sets."""
    print(_text(finished([*FTBDD, "cutsets", "--limit", 10, folder / "aralia" / "das9209.xml"])))


def truncated(folder: Path, scratch: Path) -> None:
    """nus9601's cut sets up to order 8."""
    model = folder / "aralia" / "nus9601.xml"
    (scratch / "distinct.xml").write_bytes(models.without_repeated_inputs(model))
    scram = finished(
        ["scram", "--zbdd", "-l", 8, scratch / "distinct.xml", "-o", scratch / "sets.xml"]
    )
    ftbdd = finished([*FTBDD, "cutsets", "--count", "--max-order", 8, model])
    print(f"SCRAM {_text(scram)}; ftbdd {_text(ftbdd)}; ratio {scram.seconds / ftbdd.seconds:.1f}")


def conventional(folder: Path, scratch: Path) -> None:
    """The 2.5 million delete-term cut sets of the MHTGR's largest FTAP top, counted and summed."""
    model = folder / "industry" / "ftap" / "GT-MFT.ftp"
    options = ["--top", "RS-AF", "--convention", "delete-term", "--cutoff", 1e-10]
    print(_text(finished([*FTBDD, "cutsets", "--count", model, *options])))


def start(folder: Path, scratch: Path) -> None:
    """A small tree as a whole command, against importing the libraries. Medians of 21."""
    bare = [sys.executable, "-c", "import numpy, lxml.etree, click"]
    whole = [*FTBDD, "probability", folder / "aralia" / "chinese.xml"]
    pairs = [(finished(bare).seconds, finished(whole).seconds) for _ in range(21)]
    imports, command = map(statistics.median, zip(*pairs, strict=True))
    print(f"imports {imports:.3f} s; ftbdd {command:.3f} s; ratio {command / imports:.2f}")


def pivotal(folder: Path, scratch: Path) -> None:
    """Models where no diagram fits, as whole commands."""
    nus9601 = folder / "aralia" / "nus9601.xml"
    paths = [nus9601]
    for seed in range(3):
        paths.append(scratch / f"nus9601-shuffled-{seed}.xml")
        paths[-1].write_bytes(models.shuffled(nus9601, seed))
    paths += [folder / "synthetic" / f"{name}.xml" for name in ("ft-1000-01", "c1-500")]
    paths.append(scratch / "grid-8.ft")
    paths[-1].write_text(models.grid(8, 8))
    for path in paths:
        run = finished([*FTBDD, "probability", path, "-o", scratch / "result.json"])
        (result,) = json.loads((scratch / "result.json").read_text())["results"]
        print(f"{path.stem}: {result['probability']:.11e} by {result['method']}, {_text(run)}")
    for command in ("importance", "analyse"):
        print(f"nus9601, {command}: {_text(measure([*FTBDD, command, nus9601]))}")


def too_big(folder: Path, scratch: Path) -> None:
    """Models without an exact answer, within 30 s and 2 GiB."""
    for name in ("c1-1000", "c1-5000", "ft-10000-01"):
        limits = ["--time-limit", 30, "--memory-limit", "2G", "-o", scratch / "result.json"]
        run = measure([*FTBDD, "analyse", folder / "synthetic" / f"{name}.xml", *limits])
        (result,) = json.loads((scratch / "result.json").read_text())["results"]
        sets = result.get("cut_sets", {}).get("count")
        print(f"{name}: {result['lower']:.4e} to {result['upper']:.4e}, {sets} sets, {_text(run)}")


def growth(folder: Path, scratch: Path) -> None:
    """Generated plants, as whole commands."""
    for events in (1000, 10_000, 100_000):
        (scratch / "plant.ft").write_text(models.plant(events))
        for command in ("check", "probability", "analyse"):
            run = finished([*FTBDD, command, scratch / "plant.ft"])
            print(f"{events} events, {command}: {_text(run)}")


def cases(folder: Path, scratch: Path) -> None:
    """10,000 cases of baobab1, with every event changed, from loading to result."""
    import numpy as np

    import ftbdd

    started = time.perf_counter()
    tree = ftbdd.load(folder / "aralia" / "baobab1.xml").compile()
    random = np.random.default_rng(0)
    tree.probability({name: random.random(10_000) / 50 for name in tree.events})
    print(f"{time.perf_counter() - started:.3f} s")


TARGETS: dict[str, Callable[[Path, Path], None]] = {
    each.__name__: each
    for each in (start, listing, leading, truncated, conventional, pivotal, too_big, growth, cases)
}


@click.command(help=__doc__)
@click.argument("folder", metavar="MODELS", type=click.Path(exists=True, path_type=Path))
@click.argument("targets", nargs=-1, type=click.Choice(list(TARGETS)))
def main(folder: Path, targets: tuple[str, ...]) -> None:
    for name in targets or TARGETS:
        print(f"\n{name}: {TARGETS[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            TARGETS[name](folder, Path(scratch))


if __name__ == "__main__":
    main()
