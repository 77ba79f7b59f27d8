"""Loads models, and starts their analyses."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.lacks import lack_phrase
from ftbdd.analysis.naming import tops_named
from ftbdd.analysis.overrides import as_values
from ftbdd.analysis.patterns import hours_in, spelt_out
from ftbdd.analysis.run import run
from ftbdd.analysis.settings import DEFAULT_LIMIT, Settings, Watch
from ftbdd.analysis.thresholds import judged
from ftbdd.analysis.top import Top
from ftbdd.budget import DEFAULT_TIME_LIMIT, Progress
from ftbdd.errors import ModelError, Problem, UsageError, model_error, some_of, with_hint
from ftbdd.expansion.freeze import freeze
from ftbdd.formats.files import read_files, read_text
from ftbdd.formats.folders import files_of
from ftbdd.library.builder import Builder
from ftbdd.library.opened import Opened
from ftbdd.library.requests import check_settings, request_for, split_conventions
from ftbdd.library.results import Report, Result, public_report
from ftbdd.library.tree import Tree
from ftbdd.model.conventions import that_hold
from ftbdd.model.definitions import Definitions
from ftbdd.model.pickling import Picklable

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Model", "definitions_of", "files_of", "input_files", "load", "loads"]

_SETTINGS = ("time", "values", "method", "time_limit", "memory_limit", "mean")
_WATCH = ("progress", "cancel", "executor")
_HOW_TO_LOAD = "write load(path, ...) for files, and loads(text) for a text"


class Model(Opened):
    """A checked model, which never changes. Get one from `load`, `loads` or a `ModelBuilder`."""

    def __init__(self, definitions: Definitions, *separate: Definitions) -> None:
        self._parts = [CompiledModel(each) for each in (definitions, *separate)]
        self._warnings = tuple(w for each in self._parts for w in each.definitions.warnings)
        if separate:
            from ftbdd.analysis.risk.separate import warnings_together

            self._warnings += tuple(warnings_together([definitions, *separate]))

    def __repr__(self) -> str:
        events = sum(len(each.definitions.events) for each in self._parts)
        files = f" in {len(self._parts)} separate files" * (len(self._parts) > 1)
        return f"<Model of {events} gates and events{files}>"

    def _repr_html_(self) -> str:
        from ftbdd.reports.html.notebook_models import model_html

        return model_html([each.definitions for each in self._parts], self.tops, self.warnings)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, tuple(Picklable(each.definitions) for each in self._parts)

    @property
    def _compiled(self) -> CompiledModel:
        if self._parts[1:]:
            hint = "load one file, or give the files to run_batch"
            raise UsageError(with_hint("separate files are one model for `risk` only", hint))
        return self._parts[0]

    @property
    def _definitions(self) -> Definitions:
        return self._compiled.definitions

    @property
    def tops(self) -> tuple[str, ...]:
        """The declared tops, or else every gate that no gate uses, and every sequence.

        A sequence is named `initiator:sequence`.
        """
        return tuple(dict.fromkeys(top for each in self._parts for top in each.definitions.tops))

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return self._warnings

    def check(self) -> dict[str, int]:
        """Makes the checks that loading leaves for later, and counts the definitions by kind."""
        from ftbdd.analysis.contents import checked_contents

        return checked_contents(self._compiled)

    def edit(self) -> "ModelBuilder":
        """A builder that holds a copy of all that this model does."""
        builder = ModelBuilder()
        builder._copy(self._definitions)
        return builder

    def dumps(self, format: str = "ft") -> str:
        """The model as text: "ft" (the native format), "xml" (Open-PSA), "ftp" (FTAP) or "csv"."""
        from ftbdd.formats.conversion import model_text

        return model_text(self._definitions, format)

    def write(
        self, path: str | os.PathLike[str] | BinaryIO, format: str | None = None
    ) -> list[str]:
        """Writes a file, whole or not at all, in a format of `dumps` or as "xlsx".

        The format is that of the extension, which .gz may follow. Returns what is left out.
        """
        from ftbdd.formats.conversion import format_of, left_out, model_bytes
        from ftbdd.reports.saving import opened

        with opened(path, input_files(self)) as (stream, name):
            format = format or format_of(name)
            stream.write(model_bytes(self._definitions, format, name.lower().endswith(".gz")))
        return left_out(self._definitions, format)

    def compile(
        self,
        top: str | None = None,
        *,
        time: float | str | None = None,
        values: Mapping[str, Any] | None = None,
        method: str = "auto",
        time_limit: float = DEFAULT_TIME_LIMIT,
        memory_limit: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
        executor: "Executor | None" = None,
        mean: bool = False,
        convention: str | None = None,
    ) -> Tree:
        """The tree of a gate, event or sequence. The first call that needs it does the work.

        `time` is the mission time in hours, and `values` replaces probabilities, house events and
        parameters by name. The limits, in seconds and bytes, hold for each call on the tree.
        An `executor` runs the branches of pivotal decomposition, in place of local threads.
        With `mean`, the probability, cut sets and importance are means over the mission.
        The `convention` "storm" reads spares as Storm does.
        """
        if top is None:
            if len(self.tops) != 1:
                listed = ", ".join(self.tops[:5]) + ", ..." * (len(self.tops) > 5)
                message = f"the model has {len(self.tops)} tops, so name one"
                raise UsageError(with_hint(message, listed or None))
            top = self.tops[0]
        elif not isinstance(top, str) or not _is_own_top(self._definitions, top):
            top, *others = tops_named(self._definitions, [top])
            if others:
                listed = ", ".join([top, *others[:4]]) + ", ..." * (len(others) > 4)
                raise UsageError(
                    with_hint("that name stands for several sequences or gates", listed)
                )
        if lacking := self._definitions.lacking.get(top):
            raise model_error(f"'{top}' can have no figure: {lack_phrase(lacking)}")
        how = method, time_limit, memory_limit, bool(mean), _is_storm(convention)
        check_settings("compile", settings := self._settings(time, values, *how))
        watch = Watch(progress, cancel, executor)
        return Tree(Top(self._compiled, top, settings, partial(watch.budget, settings)), watch)

    def analyse(
        self,
        tops: str | Iterable[str] = (),
        *,
        max_order: int | None = None,
        cutoff: float | None = None,
        limit: int | None = DEFAULT_LIMIT,
        convention: str | Iterable[str] | None = None,
        verify: bool = False,
        time: float | str | None = None,
        values: Mapping[str, Any] | None = None,
        method: str = "auto",
        time_limit: float = DEFAULT_TIME_LIMIT,
        memory_limit: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
        executor: "Executor | None" = None,
        **options: Any,
    ) -> Report:
        """Probability, cut sets and importance of each top, as `ftbdd analyse` gives them.

        A limit that is reached raises nothing here: the result says what it lacks. `options` are
        the command's others, such as `mean`, `per_hour` and `fail_above`.
        """
        return self.report(
            "analyse",
            tops,
            max_order=max_order,
            cutoff=cutoff,
            limit=limit,
            convention=convention,
            verify=verify,
            time=time,
            values=values,
            method=method,
            time_limit=time_limit,
            memory_limit=memory_limit,
            progress=progress,
            cancel=cancel,
            executor=executor,
            **options,
        )

    def sweep(self, vary: Any = None, tops: str | Iterable[str] = (), **options: Any) -> Report:
        """The probability for every combination of the values in `vary`, by name.

        With names alone, or nothing, it gives a tornado chart. `options` are those of `report`.

        >>> loads("top = a & b\\na = 0.5\\nb = 0.5").sweep({"a": [0.1, 1]}).results[0].sweep[1]
        SweepPoint(values={'a': 1.0}, probability=0.5, frequency=None)
        """
        return self.report("sweep", tops, vary=vary, **options)

    def risk(self, end_state: str | None = None, **options: Any) -> Result:
        """An end state's frequency, with its initiators, sequences, cut sets and importance.

        The name may hold wildcards, and may be left out if there is one end state. `options` are
        those of `report("risk")`. Where `values` holds arrays of cases, the frequencies are
        arrays, and there are no cut sets and no importance.
        """
        from ftbdd.analysis.risk.selection import end_states

        names = [] if end_state is None else [end_state]
        found = [each.name for each in end_states([e.definitions for e in self._parts], names)]
        if found[1:]:
            message = f"the model has {len(found)} end states, so name one"
            raise UsageError(with_hint(message, some_of(found)))
        return self._report("risk", found, options).results[0]

    def report(
        self,
        analysis: str,
        tops: str | Iterable[str] = (),
        *,
        time: float | str | None = None,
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
        if any(np.ndim(each) for each in as_values(values).values() if analysis == "risk"):
            raise UsageError("give arrays of cases to the model's risk, not to report")
        options |= {"time": time, "values": values, "method": method, "time_limit": time_limit}
        options |= {"memory_limit": memory_limit, "progress": progress, "cancel": cancel}
        return self._report(analysis, names_in(tops), options | {"executor": executor})

    def _report(self, analysis: str, names: list[str], options: dict[str, Any]) -> Report:
        given = {key: options.pop(key) for key in _SETTINGS if key in options}
        watch = Watch(**{key: options.pop(key) for key in _WATCH if key in options})
        request, as_storm = (
            request_for(analysis, options),
            split_conventions(options.get("convention"))[0],
        )
        check_settings(analysis, settings := self._settings(**given, as_storm=as_storm))
        if analysis == "risk":
            from ftbdd.analysis.risk.run import run_risk

            warnings = that_hold(self.warnings, as_storm)
            report = run_risk(self._parts, warnings, names, settings, request, watch)
        else:
            report = run(self._compiled, names, settings, request, watch)
        return public_report(judged(report))

    def draw(
        self,
        path: str | os.PathLike[str] | BinaryIO,
        tops: str | Iterable[str] = (),
        *,
        format: str | None = None,
        time: float | str | None = None,
        values: Mapping[str, Any] | None = None,
        time_limit: float = DEFAULT_TIME_LIMIT,
        progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
        convention: str | None = None,
    ) -> list[Problem]:
        """Draws the tree as "svg" or "dot", to a file or a binary stream. Returns the warnings."""
        from ftbdd.reports.saving import save_drawing

        settings = self._settings(time, values, "auto", time_limit, as_storm=_is_storm(convention))
        watch = Watch(progress, cancel)
        return save_drawing(self._compiled, names_in(tops), settings, path, format, watch)

    def _settings(
        self, time: float | str | None = None, values: Any = None, *engine: Any, **named: Any
    ) -> Settings:
        timed = (each.definitions for each in self._parts if each.is_timed)
        hours = {each.mission_time for each in timed} if self._parts[1:] else set()
        if time is None and len(hours) > 1:
            raise UsageError(with_hint("the files have different mission times", "give one"))
        own = hours.pop() if hours else self._parts[0].definitions.mission_time
        given = spelt_out([each.definitions for each in self._parts], as_values(values))
        return Settings(own if time is None else hours_in(time), given, *engine, **named)


class ModelBuilder(Builder[Model]):
    """Collects definitions. A gate or an event comes back as a formula, for `&`, `|` and `~`.

    With `replace`, a definition takes the place of the one of its name, and keeps that one's label
    unless it has its own.

    >>> builder = ModelBuilder()
    >>> a, b = builder.event("a", 0.5), builder.event("b", 0.25)
    >>> _ = builder.gate("both", a & b)
    >>> builder.build().compile().probability()
    0.125
    """

    def _model(self, definitions: Definitions) -> Model:
        return Model(definitions)


def load(*paths: str | os.PathLike[str], separate: bool = False) -> Model:
    """The model that the files and folders make together. A ModelError lists all that is wrong.

    With `separate`, each file is a model of its own, and they are one plant for `Model.risk`.
    """
    if not paths:
        raise UsageError("give at least one file")
    for path in paths:
        if not isinstance(path, str | os.PathLike) or "\n" in str(path):
            raise UsageError(with_hint(f"{repr(path)[:80]} is no path", _HOW_TO_LOAD))
    files = files_of([os.fspath(path) for path in paths])
    if not separate:
        return Model(freeze(read_files(files)))
    parts, errors = [], list[Problem]()
    for file in files:
        try:
            parts.append(freeze(read_files([file])))
        except ModelError as error:
            errors += error.problems
    if errors:
        raise ModelError(errors)
    return Model(*parts)


def loads(text: str | bytes) -> Model:
    """The model that a text holds, in any of the formats that `load` reads."""
    if not isinstance(text, str | bytes):
        raise UsageError(with_hint(f"{repr(text)[:80]} is no text", _HOW_TO_LOAD))
    return Model(freeze(read_text(text)))


def _is_storm(convention: object) -> bool:
    as_storm, other = split_conventions(convention)
    if other:
        raise UsageError(with_hint(f"{other} is a convention for cut sets", "give it to cut_sets"))
    return as_storm


def _is_own_top(definitions: Definitions, name: str) -> bool:
    return name in definitions.events and name not in definitions.sequences_of_gates


def names_in(tops: str | Iterable[str]) -> list[str]:
    return list(tops) if isinstance(tops, Iterable) and not isinstance(tops, str) else [tops]


def definitions_of(model: Model) -> Definitions:
    return model._definitions


def input_files(model: Model) -> list[str]:
    return [each.file for part in model._parts for each in part.definitions.inputs]


def _unpickled(*carried: Picklable) -> Model:
    return Model(*(each.definitions for each in carried))
