"""Gets the two sides of a comparison, and gives its public result."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ftbdd.analysis.comparison import results
from ftbdd.analysis.comparison.sides import Side, side_of
from ftbdd.analysis.comparison.verdict import Thresholds, compared
from ftbdd.analysis.cut_sets.listing import finder
from ftbdd.analysis.results import END_STATE
from ftbdd.analysis.settings import DefaultLimit, Settings
from ftbdd.errors import Place, UsageError, model_error, some_of
from ftbdd.formats.decoding import decode
from ftbdd.formats.sources import bytes_of_file, without_gzip
from ftbdd.library.model import Model, load, names_in
from ftbdd.library.results import Report, public
from ftbdd.model.draft import Draft
from ftbdd.reports.saving import json_text, save
from ftbdd.reports.words import read_integer

_SETS_OF_A_TOP, _SETS_TOGETHER = 1000, 100_000


class Comparison(results.Comparison):
    __doc__ = results.Comparison.__doc__

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary for each top, as `pandas.DataFrame` takes them."""
        from ftbdd.reports.comparison.tables import top_rows

        return top_rows(self)

    def to_json(self) -> str:
        return json_text(self)

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> list[str]:
        """Writes a file, whole or not at all, in the format given or that of its extension."""
        return save(self, path, format)

    def _repr_html_(self) -> str:
        from ftbdd.reports.comparison.as_html import for_notebook

        return for_notebook(self)


def comparison_of(
    old: Any,
    new: Any,
    tops: str | Iterable[str],
    end_states: str | Iterable[str],
    thresholds: Thresholds,
    options: Mapping[str, Any],
) -> Comparison:
    opened, states = [_opened(each) for each in (old, new)], names_in(end_states)
    names, stored = [*states, *names_in(tops)], [e for e in opened if isinstance(e, Side)]
    is_plant = bool(states) or any(each.is_plant for each in stored)
    if any(each.settings["mean"] for each in stored):
        options = {**options, "mean": True}
    sides = [
        _narrowed(each, names)
        if isinstance(each, Side)
        else _analysed(each, names, stored, is_plant, options)
        for each in opened
    ]
    return public(compared(sides[0], sides[1], thresholds, Settings(0.0)), Comparison)


def _opened(given: Any) -> Model | Side:
    if isinstance(given, Model | Report):
        return given if isinstance(given, Model) else _of_report(given)
    if not (isinstance(given, str | os.PathLike) and os.path.isfile(given)):
        return load(given)
    file, scratch = os.fspath(given), Draft()
    data = without_gzip(bytes_of_file(file, scratch), file)
    start = data[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if not re.match(rb"\s*[{\[]", start) or b"saphiresolveinput" in start:
        return load(file)
    try:
        side = side_of(json.loads(decode(data, file, scratch), parse_int=read_integer), file)
    except (json.JSONDecodeError, RecursionError) as error:
        place = Place(file, getattr(error, "lineno", None))
        raise model_error(
            f"this is not whole JSON: {getattr(error, 'msg', error)}", place
        ) from None
    return side._replace(inputs=(*scratch.inputs, *side.inputs))


def _narrowed(side: Side, names: list[str]) -> Side:
    """A sequence goes by its own name too."""
    from ftbdd.analysis.naming import matching

    kept = []
    for name in names:
        found = matching(name, side.tops) or matching(f"*:{name}", side.tops)
        if not found:
            raise UsageError(f"the stored result has no top '{name}', but {some_of([*side.tops])}")
        kept += found
    return side._replace(tops={key: side.tops[key] for key in kept}) if names else side


def _analysed(
    model: Model, names: list[str], stored: list[Side], is_plant: bool, options: Mapping[str, Any]
) -> Side:
    wanted = names or [name for each in stored for name in each.tops]
    if not (names or is_plant):
        wanted = [name for name in wanted if name in model._definitions.events]
    report = model.report("risk" if is_plant else "analyse", wanted, **options)
    return _of_report(report)


def _of_report(report: Report) -> Side:
    if isinstance(report.request.limit, DefaultLimit):
        most = min(_SETS_OF_A_TOP, _SETS_TOGETHER // len(report.results))
        listed = (
            replace(each, listed=min(most, each.cut_sets.count)) if each.cut_sets else each
            for each in report.results
        )
        report = replace(report, results=tuple(listed))
    side = side_of(json.loads(report.to_json(), parse_int=read_integer))
    for result in report.results:
        key = f"{result.initiator}:{result.top}" if result.initiator else result.top
        if result.cut_sets and result.kind != END_STATE:
            side.tops[key] = side.tops[key]._replace(find=finder(result.cut_sets))
    return side._replace(model=None if report.other_sources else report.source.definitions)
