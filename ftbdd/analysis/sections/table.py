"""Which sections a request gets, and in which order."""

import importlib
from collections.abc import Callable

from ftbdd.analysis.sections.base import Section, Task


def _needs_probability(task: Task) -> bool:
    return task.request.probability or task.request.verify


def _is_for(command: str) -> Callable[[Task], bool]:
    return lambda task: task.request.command == command


SECTIONS: dict[str, Callable[[Task], object]] = {
    "probability.Probability": _needs_probability,
    "sets.MinimalCutSets": lambda task: task.request.cut_sets and not _is_for("pathsets")(task),
    "sets.MinimalPathSets": _is_for("pathsets"),
    "probability.FreeProbability": lambda task: not _needs_probability(task),
    "phases.Phases": lambda task: task.definitions.alignments,
    "importance.EventImportances": lambda task: task.request.importance,
    "importance.UnionImportances": lambda task: task.request.union,
    "over_time.Curves": _is_for("reliability"),
    "safety.PerHour": lambda task: task.request.per_hour,
    "safety.IntegrityLevel": lambda task: task.settings.mean or _is_for("reliability")(task),
    "sweep.Sweep": _is_for("sweep"),
    "structure.LogicStructure": _is_for("structure"),
    "uncertainty.Distributions": _is_for("uncertainty"),
    "verification.SecondOpinion": lambda task: task.request.verify,
}
"""Each section's module and class, which are imported only if a request wants it."""


def sections_for(task: Task) -> list[Section]:
    wanted = (path.split(".") for path, is_wanted in SECTIONS.items() if is_wanted(task))
    return [
        getattr(importlib.import_module(f"{__package__}.{module}"), name)(task)
        for module, name in wanted
    ]
