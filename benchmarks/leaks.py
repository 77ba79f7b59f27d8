"""Loads and analyses models ten thousand times in one process, and watches its memory.

python -m benchmarks.leaks [CALLS]
"""

import gc
import sys
import threading
from pathlib import Path

import psutil

import ftbdd

_EXAMPLES = Path(__file__).resolve().parent.parent / "formats" / "examples"
_ALLOWED_BYTES_PER_CALL = 200


def main(calls: int) -> int:
    models = [ftbdd.load(_EXAMPLES / name) for name in ("cooling.ft", "gas_leak.ft")]
    texts = [model.dumps(format_) for model in models for format_ in ("ft", "xml")]
    step, sizes = calls // 10, []
    print("calls  resident MiB  objects  threads")
    for done in range(1, 10 * step + 1):
        ftbdd.loads(texts[done % len(texts)]).analyse().to_json()
        if done % step == 0:
            gc.collect()
            sizes.append(psutil.Process().memory_info().rss)
            objects, threads = len(gc.get_objects()), threading.active_count()
            print(f"{done:5}  {sizes[-1] / 2**20:12.2f}  {objects:7}  {threads:7}")
    growth = (sizes[-1] - sizes[0]) / (9 * step)
    print(f"growth after the first tenth: {growth:.0f} bytes a call")
    return int(growth > _ALLOWED_BYTES_PER_CALL)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 10_000))
