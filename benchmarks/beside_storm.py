"""Solves dynamic trees beside Storm: python -m benchmarks.beside_storm [FILE.dft...].

It needs `pip install stormpy`. Without files, it takes large members of the families in
`dynamic_families.py`. Both tools read, build and solve at the time 1, in a process that has started
and solved a small tree. Storm gets each of its settings, and its best time counts. The status is 1
if a probability differs by more than 1e-6 of itself.
"""

import itertools
import math
import multiprocessing
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click
import stormpy
import stormpy.dft

import ftbdd
from benchmarks import dynamic_families as families

_LARGE = {
    "cascade 6 8": families.cascade(6, 8),
    "multiprocessor 6": families.multiprocessor(6),
    "shared pumps 11 3": families.shared_pumps(11, 3),
    "sensors 13": families.sensors(13),
    "crossing 6 3": families.crossing(6, 3),
    "pump farm 32 22": families.pump_farm(32, 22),
}
_LONGEST_SECONDS = 120.0


def by_ftbdd(file: Path) -> float:
    return float(ftbdd.load(file).compile(time=1, convention="storm").probability())


def by_storm(file: Path, modules: bool = True, symmetry: bool = True) -> float:
    settings = stormpy.dft.DftEnvironment()
    settings.analysis_environment.use_modularisation = modules
    settings.model_builder_environment.use_symmetry_reduction = symmetry
    settings.model_builder_environment.allow_dc_for_relevant_events = True
    tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(str(file)))
    question = stormpy.parse_properties('Pmin=? [F<=1 "failed"]')
    return float(stormpy.dft.analyze_dft(tree, question, environment=settings)[0])


def _timed(solve: Callable[[Path], float], file: Path, small: Path) -> tuple[float, float]:
    solve(small)
    started = time.perf_counter()
    probability = solve(file)
    return time.perf_counter() - started, probability


def _within(
    seconds: float, solve: Callable[[Path], float], file: Path, small: Path
) -> tuple[float, float]:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(_timed, (solve, file, small)).get(seconds)
        except multiprocessing.TimeoutError:
            return math.inf, math.nan


@click.command()
@click.argument("files", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(files: tuple[Path, ...]) -> None:
    warnings.simplefilter("ignore")
    totals, all_agree = [0.0, 0.0], True
    with tempfile.TemporaryDirectory() as scratch:
        written = {"small": families.multiprocessor(2), **({} if files else _LARGE)}
        small, *large = (Path(scratch, f"{name}.dft") for name in written)
        for path, text in zip((small, *large), written.values(), strict=True):
            path.write_text(text)
        click.echo(f"{'tree':28} {'ftbdd':>9} {'Storm':>9} {'ratio':>6}")
        for file in files or large:
            own, best = _within(_LONGEST_SECONDS, by_ftbdd, file, small), (math.inf, math.nan)
            for settings in itertools.product((True, False), repeat=2):
                solve = partial(by_storm, modules=settings[0], symmetry=settings[1])
                best = min(best, _within(min(best[0] + 0.5, _LONGEST_SECONDS), solve, file, small))
            agrees = math.isclose(own[1], best[1], rel_tol=1e-6)
            all_agree &= agrees
            totals = [totals[0] + own[0], totals[1] + best[0]]
            figures = f"{own[0]:7.3f} s {best[0]:7.3f} s {best[0] / own[0]:6.1f}"
            click.echo(f"{file.stem:28} {figures}" + f"  {own[1]} is not {best[1]}" * (not agrees))
    click.echo(f"{'total':28} {totals[0]:7.3f} s {totals[1]:7.3f} s {totals[1] / totals[0]:6.1f}")
    sys.exit(not all_agree)


if __name__ == "__main__":
    main()
