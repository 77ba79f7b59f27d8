"""Loads models, and starts their analyses."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from ftbdd.analysis.naming import tops_named
from ftbdd.analysis.overrides import as_values
from ftbdd.analysis.results import Report
from ftbdd.analysis.run import run
from ftbdd.analysis.settings import DEFAULT_LIMIT, CutSetQuery, Request, Settings, Watch
from ftbdd.analysis.top import Top
from ftbdd.budget import DEFAULT_TIME_LIMIT, Progress
from ftbdd.errors import Problem, UsageError, with_hint
from ftbdd.expansion.freeze import freeze
from ftbdd.formats.files import read_files, read_text
from ftbdd.library.tree import Tree
from ftbdd.model.definitions import Definitions

if TYPE_CHECKING:
    from concurrent.futures import Executor

_HOW_TO_LOAD = "write load(path, ...) for files, and loads(text) for a text"


class Model:
    """A checked model, which never changes. Get one from `load`, `loads` or a `ModelBuilder`."""

    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions

    def __repr__(self) -> str:
        return f"<Model of {len(self._definitions.events)} gates and events>"

    @property
    def tops(self) -> tuple[str, ...]:
        """The declared tops, or else every gate that no gate uses, and every sequence.

        A sequence is named `initiator:sequence`.
        """
        return self._definitions.tops

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return self._definitions.warnings

    def dumps(self, format: str = "ft") -> str:
        """The model as text: "ft" for the native format, or "xml" for Open-PSA."""
        from ftbdd.formats.conversion import write_model

        return write_model(self._definitions, format)

    def compile(
        self,
        top: str | None = None,
        *,
        time: float | None = None,
        values: Mapping[str, Any] | None = None,
        method: str = "auto",
        time_limit: float = DEFAULT_TIME_LIMIT,
        memory_limit: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
        executor: "Executor | None" = None,
    ) -> Tree:
        """The tree of a gate, event or sequence. The first call that needs it does the work.

        `time` is the mission time in hours, and `values` replaces probabilities, house events and
        parameters by name. The limits, in seconds and bytes, hold for each call on the tree.
        An `executor` runs the branches of pivotal decomposition, in place of local threads.
        """
        if top is None:
            if len(self.tops) != 1:
                listed = ", ".join(self.tops[:5]) + ", ..." * (len(self.tops) > 5)
                message = f"the model has {len(self.tops)} tops, so name one"
                raise UsageError(with_hint(message, listed or None))
            top = self.tops[0]
        elif not isinstance(top, str) or top not in self._definitions.events:
            top, *others = tops_named(self._definitions, [top])
            if others:
                listed = ", ".join([top, *others[:4]]) + ", ..." * (len(others) > 4)
                raise UsageError(with_hint("that name stands for several sequences", listed))
        settings = settings_for(self, time, values, method, time_limit, memory_limit)
        watch = Watch(progress, cancel, executor)
        return Tree(
            Top(self._definitions, top, settings, None, partial(watch.budget, settings)), watch
        )

    def analyse(
        self,
        tops: str | Iterable[str] = (),
        *,
        max_order: int | None = None,
        cutoff: float | None = None,
        limit: int | None = DEFAULT_LIMIT,
        verify: bool = False,
        time: float | None = None,
        values: Mapping[str, Any] | None = None,
        method: str = "auto",
        time_limit: float = DEFAULT_TIME_LIMIT,
        memory_limit: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
        executor: "Executor | None" = None,
    ) -> Report:
        """Probability, cut sets and importance of each top, as `ftbdd analyse` gives them.

        A limit that is reached raises nothing here: the result says what it lacks.
        """
        settings = settings_for(self, time, values, method, time_limit, memory_limit)
        request = Request("analyse", True, CutSetQuery(max_order, cutoff), limit, True, verify)
        return run(
            self._definitions, _names(tops), settings, request, Watch(progress, cancel, executor)
        )

    def draw(
        self,
        path: str | os.PathLike[str],
        tops: str | Iterable[str] = (),
        *,
        time: float | None = None,
        values: Mapping[str, Any] | None = None,
    ) -> None:
        """Writes the tree to an .svg or .dot file, as `ftbdd draw` does."""
        from ftbdd.reports.saving import save_drawing

        settings = settings_for(self, time, values, "auto", DEFAULT_TIME_LIMIT, None)
        save_drawing(self._definitions, _names(tops), settings, path)


def load(*paths: str | os.PathLike[str]) -> Model:
    """The model that the files make together. A ModelError lists all that is wrong with it."""
    if not paths:
        raise UsageError("give at least one file")
    for path in paths:
        if not isinstance(path, str | os.PathLike) or "\n" in str(path):
            raise UsageError(with_hint(f"{repr(path)[:80]} is no path", _HOW_TO_LOAD))
    return Model(freeze(read_files(paths)))


def loads(text: str | bytes) -> Model:
    """The model that a text holds, in any of the formats that `load` reads."""
    if not isinstance(text, str | bytes):
        raise UsageError(with_hint(f"{repr(text)[:80]} is no text", _HOW_TO_LOAD))
    return Model(freeze(read_text(text)))


def _names(tops: str | Iterable[str]) -> list[str]:
    return list(tops) if isinstance(tops, Iterable) and not isinstance(tops, str) else [tops]


def definitions_of(model: Model) -> Definitions:
    return model._definitions


def settings_for(
    model: Model,
    time: float | None,
    values: Mapping[str, Any] | None,
    method: str,
    time_limit: float,
    memory_limit: int | None,
) -> Settings:
    hours = model._definitions.mission_time if time is None else time
    return Settings(hours, as_values(values), method, time_limit, memory_limit)
