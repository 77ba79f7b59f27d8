"""The JSON report. It is written piece by piece, since the cut sets may not fit in memory."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from ftbdd.analysis.results import END_STATE, Report, Result
from ftbdd.reports.json_shape import header_object, result_object
from ftbdd.reports.output import Output
from ftbdd.reports.words import digits

_dumps = partial(json.dumps, allow_nan=False)


def write(report: Report, output: Output) -> None:
    results = [_streamed(result, output) for result in report.results]
    _write(header_object(report) | {"results": results}, output.write, "\n")
    output.write("\n")


def json_bytes(value: Any) -> bytes:
    """Dictionaries and lists, in the layout of a report."""
    pieces: list[str] = []
    _write(value, pieces.append, "\n")
    return "".join([*pieces, "\n"]).encode()


def _streamed(result: Result, output: Output) -> dict[str, Any]:
    shaped = result_object(result)
    if result.cut_sets is not None:
        shaped[result.cut_sets.query.key]["sets"] = partial(
            _write_sets, result, shaped["shortfalls"], output
        )
    return shaped


def _write(value: Any, put: Callable[[str], None], newline: str) -> None:
    """Indents what holds containers, and leaves the rest on one line."""
    if callable(value):
        value(newline)
        return
    if not isinstance(value, dict | list):
        put(digits(value) if type(value) is int else _dumps(value))
        return
    items = value.items() if isinstance(value, dict) else [(None, each) for each in value]
    nested = any(isinstance(each, dict | list) or callable(each) for _, each in items)
    if not nested and not any(type(each) is int for _, each in items):
        put(_dumps(value))
        return
    inner = newline + "  " if nested else ""
    put("{" if isinstance(value, dict) else "[")
    for position, (key, each) in enumerate(items):
        put(f",{inner or ' '}" if position else inner)
        put("" if key is None else f"{_dumps(key)}: ")
        _write(each, put, inner)
    put(newline * nested + ("}" if isinstance(value, dict) else "]"))


def _write_sets(result: Result, shortfalls: list[str], output: Output, newline: str) -> None:
    from ftbdd.reports.rows import Field, cut_set_rows

    assert result.cut_sets is not None
    probability = Field.PROBABILITY if result.cut_sets.has_probabilities else "null"
    template: list[str | Field] = ['"events": [', Field.EVENTS, '], "probability": ', probability]
    if result.kind == END_STATE:
        template = ['"initiator": ', Field.INITIATOR, ", ", *template]
        template[-2] = '], "frequency": '
    stops = len(output.shortfalls)
    output.write("[")
    rows = cut_set_rows(result, output, [f",{newline}  {{", *template, "}"], _dumps, ", ", _dumps)
    output.stream.write(next(rows, b",")[1:])
    output.stream.writelines(rows)
    output.write(newline * bool(result.listed) + "]")
    shortfalls += output.shortfalls[stops:]
