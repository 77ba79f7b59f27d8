"""What a row says of an event: its probability, its law, its truth or its frequency."""

import re
from typing import NamedTuple

from ftbdd.errors import model_error
from ftbdd.formats.native.reader import read_native
from ftbdd.formats.tables.cells import Row
from ftbdd.model.definitions import BasicEvent, Event, HouseEvent
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import Initiator
from ftbdd.model.expression import MISSION_TIME, Expression, Operation
from ftbdd.model.units import UNITS

_HOURS = {
    **dict.fromkeys(("", "h", "hr", "hrs", "hour", "hours"), 1.0),
    **dict.fromkeys(("d", "day", "days"), 24.0),
    **dict.fromkeys(("month", "months"), 730.0),
    **dict.fromkeys(("y", "a", "yr", "yrs", "year", "years"), 8760.0),
}
_NO_VALUE = -1


class Said(NamedTuple):
    """`is_doubled`: the row has a rate too, which its probability wins over."""

    definition: Event | Initiator
    is_doubled: bool = False


def event_of(row: Row, name: str, draft: Draft) -> Said:
    label, place, kind = row.text("description") or None, row.place, str(row.raw("type")).lower()
    if row.is_given("law"):
        if row.is_given("probability"):
            raise model_error(f"'{name}' has a probability and a law", place, "keep one")
        return Said(native_definition(row, name, row.text("law"), draft))
    if kind.startswith("house") or str(row.raw("probability")).lower() in ("true", "false"):
        return Said(HouseEvent(name, row.truth("probability"), label, place))
    # CAFTA marks an initiator by its symbol or by its kind of calculation.
    is_marked = str(row.raw("symbol")) == "I" and str(row.raw("calculation")) in ("9", "")
    if kind.startswith("initiat") or is_marked or row.is_given("frequency"):
        column = "frequency" if row.is_given("frequency") else "probability"
        unit = row.table.units.get(column) or row.text("unit")
        frequency, per_hour = _value(row, column), _per_hour(row, column, unit or "year")
        unit = next((key for key, each in UNITS.items() if each == ("rate", per_hour)), "hours-1")
        if frequency is not None:
            frequency *= per_hour / UNITS[unit].in_hours
        return Said(Initiator(name, None, frequency, unit, None, label, place))
    if row.is_given("probability"):
        is_doubled = any(re.match(r"[\d.]", str(row.raw(each))) for each in ("rate", "mttf"))
        return Said(BasicEvent(name, _value(row, "probability"), label, place), is_doubled)
    return Said(BasicEvent(name, _law(row, name), label, place))


def native_definition(row: Row, name: str, text: str, draft: Draft) -> Event:
    """A cell may hold the right-hand side of a native definition."""
    scratch, file, line = Draft(), row.place.file or "", row.place.line or 1
    read_native(f"`{name.replace('`', '``')}` = {text}", file, scratch, line)
    draft.warnings += scratch.warnings
    for problem in scratch.errors:
        raise model_error(problem.message, row.place, problem.hint)
    if list(scratch.events) != [name] or scratch.tops or scratch.parameters:
        raise model_error(f"the cell of '{name}' holds more than its definition", row.place)
    return scratch.events[name]._replace(label=row.text("description") or None)


def _value(row: Row, column: str) -> float | None:
    return None if (value := row.number(column)) == _NO_VALUE else value


def _law(row: Row, name: str) -> Expression | None:
    rate = _rate(row, "rate", "mttf")
    repair, interval = _rate(row, "repair rate", "mttr"), _hours(row, "interval")
    if rate is None:
        return None
    hours = _hours(row, "time")
    time = MISSION_TIME if hours is None else hours
    if interval and repair:
        arguments = rate, repair, interval, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, time
        return Operation("periodic_test_repair", arguments, row.place)
    if interval:
        return Operation("periodic_test", (rate, interval, 0.0, time), row.place)
    if repair:
        return Operation("repairable", (rate, repair, 0.0, time), row.place)
    return Operation("exponential", (rate, time), row.place)


def _rate(row: Row, column: str, inverse: str) -> float | None:
    if (rate := row.number(column)) is not None:
        unit = row.table.units[column] or (row.text("unit") if column == "rate" else "")
        return rate * _per_hour(row, column, unit)
    return 1 / hours if (hours := _hours(row, inverse)) else None


def _hours(row: Row, column: str) -> float | None:
    if (value := row.number(column)) is None:
        return None
    if (unit := row.table.units[column]) not in _HOURS:
        raise model_error(f"the unit '{unit}' is not known", row.table.place, "give hours or years")
    if column == "mttf" and value <= 0:
        raise row.error(row.table.columns[column][0], "holds a mean time that is not above 0")
    return value * _HOURS[unit]


def _per_hour(row: Row, column: str, unit: str) -> float:
    text = re.sub(
        r"^(?:per |1? ?/ ?)|\^? ?-? ?1$|\u207b\xb9$", "", unit.lower().replace("_", " ").strip()
    )
    if text in ("fit", "fpmh"):
        return 1e-9 if text == "fit" else 1e-6
    if text not in _HOURS:
        place = row.table.place if row.table.units.get(column) else row.place
        raise model_error(
            f"the unit '{unit[:40]}' is not known", place, "give per hour, per year or FIT"
        )
    return 1 / _HOURS[text]
