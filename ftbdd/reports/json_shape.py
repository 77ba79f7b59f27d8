"""Results as plain dictionaries, in the shape of the JSON format."""

import math
from typing import Any

from ftbdd.analysis.cut_sets.listing import CutSets
from ftbdd.analysis.results import END_STATE, Report, Result, Total, Uncertainty
from ftbdd.analysis.risk.sets import PlantCutSets
from ftbdd.analysis.settings import STORM, CutSetQuery
from ftbdd.reports.figures import further_cells
from ftbdd.version import VERSION

FORMAT_VERSION = 1
_QUERY_KEYS = ("max_order", "cutoff", "prime_implicants")


def header_object(report: Report) -> dict[str, Any]:
    """A report without its results."""
    settings, query = report.settings, report.request.cut_sets
    most = report.request.fail_above
    return finite(  # type: ignore[no-any-return]
        {
            "format_version": FORMAT_VERSION,
            "ftbdd": VERSION,
            "inputs": [each._asdict() for each in report.inputs],
            "settings": {
                "time": float(settings.time),
                "set": {
                    name: value if isinstance(value, bool) else float(value)
                    for name, value in settings.values.items()
                },
                "method": settings.method,
                "time_limit": float(settings.time_limit),
                "memory_limit": settings.memory_limit,
                **(_query_object(query) if query else {}),
                **({"mean": True} if settings.mean else {}),
                **({"dynamic_convention": STORM} if settings.as_storm else {}),
                **({} if most is None else {"fail_above": float(most)}),
            },
            "warnings": report.warnings,
            **({} if most is None else {"exceeded": report.exceeded}),
            **({"totals": list(map(_total_object, report.totals))} if report.totals else {}),
        }
    )


def result_object(result: Result) -> dict[str, Any]:
    """A result without the list of its cut sets, which may be too long to hold."""
    keys = ["top", "kind", "label", "probability", "exact", "lower", "upper", "method", "seconds"]
    if result.kind == "sequence":
        keys += ["initiator", "frequency", "frequency_unit"]
    if result.kind == END_STATE:
        keys[3] = "frequency"
        keys.insert(4, "frequency_unit")
    keys += ["before_rules", "after_rules"] * result.has_rules
    shaped = {key: getattr(result, key) for key in keys}
    shaped |= further_cells(result)
    lists = ["initiators", "sequences"] * (result.kind == END_STATE)
    for key in (
        *lists,
        *(each for each in ("phases", "groups", "sweep", "tornado") if getattr(result, each)),
    ):
        shaped[key] = rows_of(result, key)
    if result.verification:
        shaped["verification"] = result.verification._asdict()
    if result.importance is not None:
        shaped["importance"] = result.importance.rows()
    if result.reliability:
        shaped |= vars(result.reliability)
        del shaped["warnings"]  # They stand with the report's.
        if (states := shaped.pop("states")) is not None:
            shaped["states"] = [each._asdict() for each in states]
    if result.structure:
        events = [each._asdict() for each in result.structure.events]
        shaped["structure"] = vars(result.structure) | {"events": events}
    shaped |= _uncertainties(result)
    if result.cut_sets is not None:
        shaped[result.cut_sets.query.key] = _cut_sets_object(result.cut_sets)
    if isinstance(result.cut_sets, PlantCutSets):
        shaped["cut_sets"]["listed_coverage"] = result.cut_sets.coverage_of(result.listed)
    shaped["shortfalls"] = result.shortfalls
    return finite(shaped)  # type: ignore[no-any-return]


def rows_of(result: Result | Total, key: str) -> list[dict[str, Any]]:
    """One of a result's lists. A sequence has cut sets of its own only under a convention."""
    rows = [each._asdict() for each in getattr(result, key)]
    if key == "sweep" and result.frequency is None:
        return [{"values": row["values"], "probability": row["probability"]} for row in rows]
    sets = result.cut_sets if isinstance(result, Result) else None
    if key == "sequences" and not (sets and sets.query.convention):
        for row in rows:
            del row["count"], row["conventional"]
    return rows


def _query_object(query: CutSetQuery) -> dict[str, Any]:
    keys = _QUERY_KEYS + ("convention",) * bool(query.convention)
    return {key: getattr(query, key) for key in keys}


def _cut_sets_object(sets: CutSets) -> dict[str, Any]:
    keys: tuple[str, ...] = (
        "count",
        "by_order",
        "complete",
        "rare_event",
        "mcub",
        "coverage",
        "notes",
    )
    keys += ("after_rules",) * sets.after_rules + ("conventional",) * bool(sets.query.convention)
    return {key: getattr(sets, key) for key in keys} | _query_object(sets.query)


def _total_object(total: Total) -> dict[str, Any]:
    keys = ("name", "kind", "label", "sequences", "probability", "frequency", "frequency_unit")
    more = ["conventional"] * (total.conventional is not None)
    shaped = {key: getattr(total, key) for key in (*keys, *more)} | _uncertainties(total)
    return shaped | ({"sweep": rows_of(total, "sweep")} if total.sweep else {})


def _uncertainties(holder: Result | Total) -> dict[str, Any]:
    held = {
        "uncertainty": holder.uncertainty,
        "frequency_uncertainty": holder.frequency_uncertainty,
    }
    return {key: _uncertainty_object(each) for key, each in held.items() if each}


def _uncertainty_object(uncertainty: Uncertainty) -> dict[str, Any]:
    keys = ("mean", "std", "quantiles", "samples", "seed", "sampling")
    histogram = {"edges": uncertainty.edges, "counts": uncertainty.counts}
    return {key: getattr(uncertainty, key) for key in keys} | {"histogram": histogram}


def finite(value: Any) -> Any:
    """JSON has no infinity and no NaN, and its keys are strings."""
    if isinstance(value, float):
        if math.isinf(value):
            return "Infinity" if value > 0 else "-Infinity"
        return None if math.isnan(value) else float(value)
    if isinstance(value, dict):
        return {str(key): finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [finite(each) for each in value]
    return value
