"""A sweep as a flat table, and as curves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ftbdd.analysis.results import Report, Result, SweepPoint, Total
from ftbdd.reports.flat import Cell, Table, table_of
from ftbdd.reports.words import unit_phrase


def swept(report: Report) -> Iterator[tuple[str, Result | Total]]:
    yield from ((report.unique_name(each), each) for each in report.results)
    yield from ((f"{each.kind} total {each.name}", each) for each in report.totals if each.sweep)


def sweep_table(report: Report) -> Table:
    """A row for each top and case, or bar. A name like that of a column gets "(varied)"."""
    rows: list[dict[str, Cell]] = []
    for name, holder in swept(report):
        own: list[dict[str, Cell]] = []
        for values, probability, frequency in holder.sweep:
            row: dict[str, Cell] = {k + " (varied)" * (k in _OWN): v for k, v in values.items()}
            rate = {"frequency": frequency, "frequency_unit": holder.frequency_unit}
            own.append(row | {"probability": probability} | ({} if frequency is None else rate))
        rest: dict[str, Cell] = {"mean": True} if report.settings.mean else {}
        if isinstance(holder, Result):
            own += [each._asdict() | {"probability": holder.probability} for each in holder.tornado]
            rest["shortfalls"] = "; ".join(holder.shortfalls)
        rows += [{"top": name, **row, **rest} for row in own or [{}]]
    return table_of(rows)


_OWN = ("top", "probability", "frequency", "frequency_unit", "mean", "shortfalls")


def titled(report: Report, name: str) -> str:
    """A name with the unit that its values are in."""
    unit = report.source.definitions.units.get(name)
    return f"{name} ({unit_phrase(unit)})" if unit else name


def value_text(value: float | bool) -> str:
    return str(value).lower() if isinstance(value, bool) else f"{value:.10g}"


def figure_of(point: SweepPoint) -> float:
    return (point.probability if point.frequency is None else point.frequency) or 0.0


def curves(points: Sequence[SweepPoint]) -> tuple[str, dict[str, list[tuple[float, float]]]]:
    """The name with the most values, and a curve over it for each case of the others."""
    across = max(points[0].values, key=lambda name: len({each.values[name] for each in points}))
    found = defaultdict(list)
    for point in points:
        others = (f"{n} = {value_text(value)}" for n, value in point.values.items() if n != across)
        found[", ".join(others)].append((float(point.values[across]), figure_of(point)))
    return across, {title: sorted(each) for title, each in found.items()}
