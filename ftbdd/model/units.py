"""The units of times and rates, and the words for them."""

import re
from typing import NamedTuple


class Unit(NamedTuple):
    dimension: str
    in_hours: float


UNITS = {
    "hours": Unit("time", 1.0),
    "years": Unit("time", 8760.0),
    "hours-1": Unit("rate", 1.0),
    "years-1": Unit("rate", 1 / 8760),
    "fit": Unit("rate", 1e-9),
    "minutes": Unit("time", 1 / 60),
    "days": Unit("time", 24.0),
    "weeks": Unit("time", 168.0),
    "months": Unit("time", 730.0),
}
OPEN_PSA_UNITS = ("hours", "years", "hours-1", "years-1", "fit")

UNIT_WORDS = {
    unit: {"hours-1": "per_hour", "years-1": "per_year"}.get(unit, unit) for unit in UNITS
}
"""How the native format writes each unit."""

_SPELLINGS = {
    **{word: unit for unit, word in UNIT_WORDS.items()},
    **{unit[:-1]: unit for unit in UNITS if unit.endswith("s")},
    **{"min": "minutes", "h": "hours", "d": "days", "w": "weeks", "mo": "months"},
    **{"y": "years", "yr": "years"},
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([A-Za-z_]+)\s*")


def unit_named(word: str) -> str | None:
    return _SPELLINGS.get(word.lower())


def quantity_in(text: str) -> tuple[float, str] | None:
    """The number and the unit of a text that has both.

    >>> quantity_in("10y"), quantity_in("400 FIT"), quantity_in("10")
    ((10.0, 'years'), (400.0, 'fit'), None)
    """
    found = _QUANTITY.fullmatch(text[:200])
    unit = found and unit_named(found[2])
    return (float(found[1]), unit) if found and unit else None


def converting(unit: str) -> str:
    """The operator that turns a number in this unit into hours, or into a rate per hour."""
    return f"in {unit}"


CONVERSIONS = {converting(unit): unit for unit in UNITS}
MEAN_TIME = "mean time"
"""The operator that turns `mttf=` or `mttr=` into a rate."""
