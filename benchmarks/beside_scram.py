"""Runs a folder of Open-PSA models beside SCRAM: python -m benchmarks.beside_scram FOLDER.

For each model it prints both whole commands' time and peak memory, and ftbdd's time from the
loaded model to the result. The status is 1 if any probability differs in SCRAM's 6 digits.
"""

import json
import math
import sys
import tempfile
import time
from pathlib import Path

import click
from lxml import etree

from benchmarks.measure import FTBDD, Run, measure

_ROW = "{:<14}{:>10}{:>8}{:>10}{:>8}{:>8}{:>10}{:>8}  {}"


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--timeout", default=120.0, help="Seconds for each command.")
def main(folder: Path, timeout: float) -> None:
    print(
        _ROW.format("model", "SCRAM s", "MiB", "ftbdd s", "MiB", "ratio", "loaded s", "ratio", "")
    )
    both: list[tuple[Path, Run, Run]] = []
    differences = 0
    for model in sorted(folder.glob("*.xml")):
        with tempfile.TemporaryDirectory() as scratch:
            theirs, expected = _scram(model, Path(scratch, "report.xml"), timeout)
            ours, got, seconds = _ftbdd(model, Path(scratch, "result.json"), timeout)
        if not got or not expected:
            verdict = f"no answer from {'SCRAM' if got else 'ftbdd' if expected else 'either'}"
        elif all(math.isclose(got.get(top, -1), p, rel_tol=1e-5) for top, p in expected.items()):
            verdict = "agree"
            both.append((model, theirs, ours))
        else:
            verdict = f"DIFFER: {expected} against {got}"
            differences += 1
        cells = [f"{theirs.seconds:.2f}", f"{theirs.mebibytes:.0f}"]
        cells += [
            f"{ours.seconds:.2f}",
            f"{ours.mebibytes:.0f}",
            f"{theirs.seconds / ours.seconds:.1f}",
        ]
        cells += [f"{seconds:.4f}", f"{theirs.seconds / seconds:.1f}"]
        print(_ROW.format(model.stem, *cells, verdict), flush=True)
    _summarise(both)
    sys.exit(differences > 0)


def _scram(model: Path, report: Path, timeout: float) -> tuple[Run, dict[str, float]]:
    # SCRAM always computes cut sets; an order limit of 1 makes that cheap.
    options = ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1"]
    run = measure(["scram", *options, model, "-o", report], timeout)
    if run.status:
        return run, {}
    found = etree.parse(str(report)).iter("sum-of-products")
    return run, {str(each.get("name")): float(each.attrib["probability"]) for each in found}


def _ftbdd(model: Path, output: Path, timeout: float) -> tuple[Run, dict[str, float], float]:
    run = measure([*FTBDD, "probability", model, "-o", output], timeout)
    if run.status:
        return run, {}, math.nan
    results = json.loads(output.read_text())["results"]
    seconds = sum(each["seconds"] for each in results)
    return run, {each["top"]: each["probability"] for each in results}, seconds


def _summarise(both: list[tuple[Path, Run, Run]]) -> None:
    if not both:
        return
    started = time.perf_counter()
    import ftbdd

    for path, _, _ in both:
        model = ftbdd.load(path)
        for top in model.tops:
            model.compile(top).probability()
    together = time.perf_counter() - started
    theirs, ours = sum(row[1].seconds for row in both), sum(row[2].seconds for row in both)
    print(f"\n{len(both)} models that both solve: SCRAM {theirs:.1f} s")
    for how, seconds in (("a command for each", ours), ("one process, with reading", together)):
        print(f"ftbdd, {how}: {seconds:.1f} s, {theirs / seconds:.1f} times as fast")


if __name__ == "__main__":
    main()
