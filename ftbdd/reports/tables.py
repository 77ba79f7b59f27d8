"""A report as flat tables, for CSV and spreadsheets."""

from collections.abc import Callable

from ftbdd.analysis.importance.measures import EventImportance
from ftbdd.analysis.results import ChainState, EventStructure, Report, Result, Total
from ftbdd.budget import format_size
from ftbdd.reports.figures import further_cells
from ftbdd.reports.flat import Cell, Table, table_of
from ftbdd.reports.sweep import sweep_table
from ftbdd.reports.words import extent_phrase, scope_phrase, values_text
from ftbdd.version import VERSION

CONVENTION_COLUMNS = ("exact_total", "conventional_total")


def summary_table(report: Report) -> Table:
    """One row for each top, and then one for each total over sequences."""
    rows = [_summary_row(report, result) for result in report.results]
    rows += map(_total_row, report.totals)
    return table_of(rows)


def _summary_row(report: Report, result: Result) -> dict[str, Cell]:
    keys = ("top", "kind", "probability", "exact", "lower", "upper", "method")
    row: dict[str, Cell] = {key: getattr(result, key) for key in keys}
    row |= further_cells(result)
    if report.totals or result.kind == "sequence":
        row |= {key: getattr(result, key) for key in ("initiator", "frequency", "frequency_unit")}
    if result.has_rules:
        row |= {"before_rules": result.before_rules, "after_rules": result.after_rules}
    row |= {f"probability_in_{phase}": value for phase, _, value in result.phases}
    row |= statistics_cells(result)
    if sets := result.cut_sets:
        row |= {sets.query.key: sets.count, "scope": scope_phrase(sets)}
        row |= {key: getattr(sets, key) for key in ("rare_event", "mcub", "coverage")}
        row |= {"conventional": sets.conventional} if sets.query.convention else {}
    if report.request.verify:
        second = result.verification
        row["verified"] = second.agrees if second else None
        row["difference"] = second.difference if second else None
    return row | {"label": result.label, "shortfalls": "; ".join(result.shortfalls)}


def _total_row(total: Total) -> dict[str, Cell]:
    row: dict[str, Cell] = {"top": total.name, "kind": f"{total.kind} total"}
    keys = ["probability", "frequency", "frequency_unit", "label"]
    keys += ["conventional"] * (total.conventional is not None)
    return row | {key: getattr(total, key) for key in keys} | statistics_cells(total)


def statistics_cells(holder: Result | Total) -> dict[str, Cell]:
    row: dict[str, Cell] = {}
    for prefix, sampled in ("", holder.uncertainty), ("frequency_", holder.frequency_uncertainty):
        if sampled:
            row |= {"samples": sampled.samples, "seed": sampled.seed}
            row |= {f"{prefix}mean": sampled.mean, f"{prefix}std": sampled.std}
            row |= {f"{prefix}quantile_{level}": x for level, x in sampled.quantiles.items()}
    return row


def importance_table(report: Report) -> Table:
    rows: list[dict[str, Cell]] = []
    for result in report.results:
        found = [{}] if result.importance is None else result.importance.rows()
        top, shortfalls = report.unique_name(result), "; ".join(result.shortfalls)
        rest = {"shortfalls": shortfalls} | ({"mean": True} if result.mean else {})
        rows += [
            {"top": top, "label": report.labels.get(e.get("event", "")), **e, **rest} for e in found
        ]
    union = ["union_fussell_vesely"] * report.request.union
    return table_of(rows, ("top", *EventImportance._fields, *union, "label", "shortfalls"))


def order_table(report: Report) -> Table:
    """The number of cut sets of each order."""
    rows: list[tuple[Cell, ...]] = []
    for result in report.results:
        sets = result.cut_sets
        if sets is None:
            rows.append((report.unique_name(result), None, None, "; ".join(result.shortfalls)))
            continue
        counts: list[tuple[int | None, int]] = list(sets.by_order.items())
        rows += [
            (report.unique_name(result), *each, extent_phrase(sets))
            for each in counts or [(None, 0)]
        ]
    count = "path_sets" if report.request.command == "pathsets" else "count"
    table = Table(("top", "order", count, "scope"), rows)
    if not (report.request.cut_sets and report.request.cut_sets.convention):
        return table
    figures = {report.unique_name(e): (e.before_rules, e.conventional) for e in report.results}
    rows = [(*row, *figures[str(row[0])]) for row in rows]
    return Table((*table.columns, *CONVENTION_COLUMNS), rows)


def curve_table(report: Report) -> Table:
    """One row for each top and time, which repeats the top's measures."""
    rows: list[dict[str, Cell]] = []
    for result in report.results:
        found, shortfalls = result.reliability, "; ".join(result.shortfalls)
        if found is None:
            rows.append({"top": report.unique_name(result), "shortfalls": shortfalls})
            continue
        named = {
            "top": report.unique_name(result),
            "quantity": found.quantity,
            "shortfalls": shortfalls,
        }
        rows += [
            {**named, **point, **found.measures, **further_cells(result)} for point in found.curve
        ]
    parts = [each.reliability for each in report.results if each.reliability]
    keys = [key for each in parts for key in each.curve[0]]
    keys += [key for each in parts for key in each.measures]
    return table_of(rows, ["top", "quantity", *keys, "shortfalls"])


def state_table(report: Report) -> Table:
    """Empty if no top has states. Else a top that a limit left without them has a row too."""
    rows: list[tuple[Cell, ...]] = []
    if any(each.reliability and each.reliability.states for each in report.results):
        for result in report.results:
            found, shortfalls = result.reliability, "; ".join(result.shortfalls)
            blank = [(None,) * len(ChainState._fields)] * bool(shortfalls)
            rows += [
                (report.unique_name(result), *state, shortfalls)
                for state in (found and found.states) or blank
            ]
    return Table(("top", *ChainState._fields, "shortfalls"), rows)


def structure_table(report: Report) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for result in report.results:
        found, shortfalls = result.structure, "; ".join(result.shortfalls)
        blank = [(None,) * len(EventStructure._fields)]
        coherent = found.coherent if found else None
        rows += [
            (report.unique_name(result), coherent, *row, shortfalls)
            for row in (found and found.events) or blank
        ]
    return Table(("top", "coherent", *EventStructure._fields, "shortfalls"), rows)


def _reliability_table(report: Report) -> Table:
    states = state_table(report)
    return states if states.rows else curve_table(report)


def provenance(report: Report) -> list[tuple[str, str]]:
    """The version and the settings, in words."""
    settings, query = report.settings, report.request.cut_sets
    used = ", ".join(sorted({each.method for each in report.results if each.method}))
    memory, job = settings.memory_limit, "initiator" if report.request.command == "risk" else "top"
    pairs = {
        "Program": f"ftbdd {VERSION}",
        "Analysis": report.request.command + " with verification" * report.request.verify,
        "Mission time": f"{settings.time:.15g} hours",
        "Figures": settings.mean and "means over the mission",
        "Threshold": (most := report.request.fail_above) is not None and f"{most:g}",
        "Changed values": values_text(settings.values),
        "Largest order": query and query.max_order is not None and str(query.max_order),
        "Cut-off": query and query.cutoff and f"{query.cutoff:.15g}",
        "Convention": query and query.convention,
        "Spares": settings.as_storm and "as in Storm",
        "Method": f"auto, which chose {used}"
        if used and settings.method == "auto"
        else settings.method,
        "Time limit": f"{settings.time_limit:g} s for each {job}",
        "Memory limit": format_size(memory) if memory else "the default",
        "Time taken": f"{sum(each.seconds for each in report.results):.3f} s",
    }
    return [(term, value) for term, value in pairs.items() if value and isinstance(value, str)]


MAIN_TABLES: dict[str, Callable[[Report], Table]] = {
    "importance": importance_table,
    "cutsets": order_table,
    "pathsets": order_table,
    "reliability": _reliability_table,
    "structure": structure_table,
    "sweep": sweep_table,
}
"""The table that a command's CSV file holds, where that is not the summary or a list of sets."""
