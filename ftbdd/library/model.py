"""Loads models, and starts their analyses."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, BinaryIO

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.naming import tops_named
from ftbdd.analysis.overrides import as_values
from ftbdd.analysis.run import run
from ftbdd.analysis.settings import DEFAULT_LIMIT, Settings, Watch
from ftbdd.analysis.top import Top
from ftbdd.budget import DEFAULT_TIME_LIMIT, Progress
from ftbdd.errors import Problem, UsageError, with_hint
from ftbdd.expansion.freeze import freeze
from ftbdd.formats.files import read_files, read_text
from ftbdd.library.requests import request_for
from ftbdd.library.results import Report, public_report
from ftbdd.library.tree import Tree
from ftbdd.model.definitions import Definitions
from ftbdd.model.pickling import Picklable

if TYPE_CHECKING:
    from concurrent.futures import Executor

_HOW_TO_LOAD = "write load(path, ...) for files, and loads(text) for a text"


class Model:
    """A checked model, which never changes. Get one from `load`, `loads` or a `ModelBuilder`."""

    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._compiled = CompiledModel(definitions)

    def __repr__(self) -> str:
        return f"<Model of {len(self._definitions.events)} gates and events>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (Picklable(self._definitions),)

    @property
    def tops(self) -> tuple[str, ...]:
        """The declared tops, or else every gate that no gate uses, and every sequence.

        A sequence is named `initiator:sequence`.
        """
        return self._definitions.tops

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return self._definitions.warnings

    def check(self) -> dict[str, int]:
        """Makes the checks that loading leaves for later, and counts the definitions by kind."""
        from ftbdd.analysis.contents import checked_contents

        return checked_contents(self._compiled)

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
        settings = self._settings(time, values, method, time_limit, memory_limit)
        watch = Watch(progress, cancel, executor)
        return Tree(Top(self._compiled, top, settings, partial(watch.budget, settings)), watch)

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
        return self.report(
            "analyse",
            tops,
            max_order=max_order,
            cutoff=cutoff,
            limit=limit,
            verify=verify,
            time=time,
            values=values,
            method=method,
            time_limit=time_limit,
            memory_limit=memory_limit,
            progress=progress,
            cancel=cancel,
            executor=executor,
        )

    def report(
        self,
        analysis: str,
        tops: str | Iterable[str] = (),
        *,
        time: float | None = None,
        values: Mapping[str, Any] | None = None,
        method: str = "auto",
        time_limit: float = DEFAULT_TIME_LIMIT,
        memory_limit: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
        executor: "Executor | None" = None,
        **options: Any,
    ) -> Report:
        """What the command named `analysis` gives. `options` are that command's own.

        >>> model = loads("top = a | b\\na = 0.5\\nb = 0.5")
        >>> model.report("cutsets", max_order=1).results[0].cut_sets.count
        2
        """
        settings = self._settings(time, values, method, time_limit, memory_limit)
        request, watch = request_for(analysis, options), Watch(progress, cancel, executor)
        return public_report(run(self._compiled, _names(tops), settings, request, watch))

    def draw(
        self,
        path: str | os.PathLike[str] | BinaryIO,
        tops: str | Iterable[str] = (),
        *,
        format: str | None = None,
        time: float | None = None,
        values: Mapping[str, Any] | None = None,
        time_limit: float = DEFAULT_TIME_LIMIT,
        progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> list[Problem]:
        """Draws the tree as "svg" or "dot", to a file or a binary stream. Returns the warnings."""
        from ftbdd.reports.saving import save_drawing

        settings = self._settings(time, values, "auto", time_limit, None)
        watch = Watch(progress, cancel)
        return save_drawing(self._definitions, _names(tops), settings, path, format, watch)

    def _settings(self, time: float | None, values: Any, *engine: Any) -> Settings:
        hours = self._definitions.mission_time if time is None else time
        return Settings(hours, as_values(values), *engine)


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


def _unpickled(carried: Picklable) -> Model:
    return Model(carried.definitions)
