"""Times `ftbdd batch` with one job and with two, as whole commands. It needs two idle cores.

python -m benchmarks.batch_jobs [PATH...]

The default is two copies of each Aralia tree in ../shared, without the two largest.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_ARALIA = Path(__file__).resolve().parents[2] / "shared" / "models" / "aralia"
_LARGEST = ("das9701", "nus9601")
_ROUNDS = 3
_TARGET = 1.6


def _seconds(paths: list[str], jobs: int) -> float:
    with tempfile.TemporaryDirectory() as output:
        command = [sys.executable, "-m", "ftbdd", "batch", *paths, "-o", output, f"--jobs={jobs}"]
        started = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - started


def main(paths: list[str]) -> int:
    with tempfile.TemporaryDirectory() as copies:
        for tree in [] if paths else _ARALIA.glob("*.xml"):
            for copy in range(2 * (tree.stem not in _LARGEST)):
                shutil.copy(tree, Path(copies, f"{copy}-{tree.name}"))
        ratios = []
        for _ in range(_ROUNDS):
            one, two = (_seconds(paths or [copies], jobs) for jobs in (1, 2))
            ratios.append(one / two)
            print(f"--jobs 1: {one:.1f} s   --jobs 2: {two:.1f} s   ratio {ratios[-1]:.2f}")
    print(f"median ratio {statistics.median(ratios):.2f}, target {_TARGET}")
    return int(statistics.median(ratios) < _TARGET)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
