"""One side of a comparison, from a report in the shape of the JSON format."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from ftbdd.analysis.cut_sets.listing import CutSet
from ftbdd.errors import Place, model_error
from ftbdd.model.definitions import Definitions, InputFile
from ftbdd.model.units import UNIT_WORDS

SetKey: TypeAlias = tuple[str | None, tuple[str, ...]]
Finder: TypeAlias = Callable[[Iterable[str]], CutSet | None]


class Figures(NamedTuple):
    """`sets` are those listed, by rank. `find` looks among all that were counted, if it can."""

    quantity: str
    value: float | None
    counted: int | None
    is_complete: bool
    sets: dict[SetKey, float | None]
    find: Finder | None = None


class Side(NamedTuple):
    """`chances` are the events' probabilities, as far as the report's importance shows them."""

    tops: dict[str, Figures]
    settings: Mapping[str, Any]
    chances: dict[str, float]
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]
    shortfalls: tuple[str, ...]
    is_plant: bool
    model: Definitions | None = None


def side_of(report: Any, file: str | None = None) -> Side:
    if not isinstance(report, dict) or "format_version" not in report or "results" not in report:
        hint = "give a model, or what an analysis wrote with --format json"
        raise model_error("this is not the JSON result of one model", Place(file), hint)
    if report["format_version"] != 1:
        message = f"this result has the format version {report['format_version']!r}, not 1"
        raise model_error(message, Place(file), "use a later ftbdd")
    try:
        return _side(report)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        message = f"this is not the whole result of an analysis ({type(error).__name__}: {error})"
        raise model_error(message, Place(file), "write it again with --format json") from None


def _side(report: Mapping[str, Any]) -> Side:
    results, settings = report["results"], dict(report["settings"])
    tops = {_key(each): _figures(each, bool(settings.get("mean"))) for each in results}
    for total in report.get("totals", ()):
        if total["kind"] == "end state":
            tops.setdefault(str(total["name"]), _figures(total, bool(settings.get("mean"))))
    rows = (row for each in results for row in each.get("importance", ()))
    return Side(
        tops,
        {
            key: settings.get(key) or None
            for key in (
                "time",
                "set",
                "max_order",
                "cutoff",
                "convention",
                "dynamic_convention",
                "mean",
            )
        },
        {str(row["event"]): float(row["probability"]) for row in rows},
        tuple(InputFile(str(each["file"]), str(each["sha256"])) for each in report["inputs"]),
        tuple(map(str, report["warnings"])),
        tuple(f"{_key(each)}: {text}" for each in results for text in each["shortfalls"]),
        any(each["kind"] == "end state" for each in results),
    )


def _key(result: Mapping[str, Any]) -> str:
    return (
        f"{result['initiator']}:{result['top']}" if result.get("initiator") else str(result["top"])
    )


def _figures(result: Mapping[str, Any], is_mean: bool) -> Figures:
    is_rate = result.get("frequency") is not None or "probability" not in result
    what = "frequency" if is_rate else "probability"
    unit = (result.get("frequency_unit") or "") if is_rate else ""
    unit = UNIT_WORDS.get(unit, unit).replace("_", " ")
    found = result.get("cut_sets") or {}
    sets = {
        (each.get("initiator"), tuple(sorted(map(str, each["events"])))): _number(
            each.get("frequency", each.get("probability"))
        )
        for each in found.get("sets", ())
    }
    count = int(found["count"]) if found else None
    quantity = f"{'mean ' * is_mean}{what} {unit}".strip()
    return Figures(quantity, _number(result[what]), count, bool(found.get("complete")), sets)


def _number(value: Any) -> float | None:
    return None if value is None else float(value)
