"""Which sections a request gets, and in which order."""

import importlib
from collections.abc import Callable

from ftbdd.analysis.sections.base import Section, Task
from ftbdd.analysis.settings import Request


def _needs_probability(request: Request) -> bool:
    return request.probability or request.verify


SECTIONS: dict[str, Callable[[Request], bool]] = {
    "probability.Probability": _needs_probability,
    "sets.MinimalCutSets": lambda request: bool(request.cut_sets) and request.command != "pathsets",
    "sets.MinimalPathSets": lambda request: request.command == "pathsets",
    "probability.FreeProbability": lambda request: not _needs_probability(request),
    "importance.EventImportances": lambda request: request.importance,
    "over_time.Curves": lambda request: request.command == "reliability",
    "structure.LogicStructure": lambda request: request.command == "structure",
    "uncertainty.Distributions": lambda request: request.command == "uncertainty",
    "verification.SecondOpinion": lambda request: request.verify,
}
"""Each section's module and class, which are imported only if a request wants it."""


def sections_for(task: Task) -> list[Section]:
    wanted = (path.split(".") for path, is_wanted in SECTIONS.items() if is_wanted(task.request))
    return [
        getattr(importlib.import_module(f"{__package__}.{module}"), name)(task)
        for module, name in wanted
    ]
