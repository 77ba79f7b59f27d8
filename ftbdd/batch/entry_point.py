"""The library's function for batches. It imports the machinery only when it is called."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ftbdd.budget import DEFAULT_TIME_LIMIT, Progress
from ftbdd.library.requests import DEFAULT_LIMIT, Watch, as_values, hours_in

if TYPE_CHECKING:
    from concurrent.futures import Executor


def run_batch(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    folder: str | os.PathLike[str],
    *,
    only: str | None = None,
    formats: str | Iterable[str] = ("html", "json"),
    jobs: int | None = None,
    executor: "Executor | None" = None,
    tops: str | Iterable[str] = (),
    max_order: int | None = None,
    cutoff: float | None = None,
    prime_implicants: bool = False,
    convention: str | Iterable[str] | None = None,
    limit: int | None = DEFAULT_LIMIT,
    verify: bool = False,
    time: float | str | None = None,
    mean: bool = False,
    values: Mapping[str, Any] | None = None,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    memory_limit: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> dict[str, Any]:
    """Does what `ftbdd batch` does, and returns the content of `summary.json`.

    A model that fails raises nothing: its entry says why. `executor` may be any
    `concurrent.futures` executor, and `jobs` then tells how many jobs it can run at once.
    """
    from ftbdd.batch.plan import Plan, analysis_for
    from ftbdd.batch.running import run_plan

    selection = {"max_order": max_order, "cutoff": cutoff, "prime_implicants": prime_implicants}
    analysis, options = analysis_for(
        only, selection | {"convention": convention, "limit": limit, "verify": verify}
    )
    settings = hours_in(time), as_values(values), method, time_limit, memory_limit, bool(mean)
    plan = Plan(analysis, options, _several(tops), _several(formats), *settings)
    watch = Watch(progress, cancel, executor)
    return run_plan(_several(paths), folder, plan, jobs, executor, watch).summary


def _several(given: Any) -> tuple[Any, ...]:
    is_one = isinstance(given, str | bytes) or not isinstance(given, Iterable)
    return (given,) if is_one else tuple(dict.fromkeys(given))
