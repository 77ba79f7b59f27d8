"""The basic events of a MAR-D export: their stored values, and their uncertainty."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ftbdd.errors import Place, model_error, some_of
from ftbdd.formats.numbers import parse_number
from ftbdd.formats.saphire.records import Export
from ftbdd.model.definitions import Parameter
from ftbdd.model.draft import Draft
from ftbdd.model.expression import Expression, Operation, ParameterUse

_PLAIN, _WITH_MISSION, _DERIVED = (
    ("1", "N", "V", "X", "T", "F"),
    "3",
    ("R", "Q", "C", "O", "J", "S"),
)


class Row(NamedTuple):
    """`value` is the one that SAPHIRE has calculated, and `spread` its distribution's parameter."""

    name: str
    kind: str
    correlation: str
    distribution: str
    spread: float
    mission: float
    flag: str
    value: float
    unit: str
    place: Place


def event_rows(export: Export, draft: Draft) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    others = {}
    for line in export.rows("BEI"):
        fields = line.fields(14)
        if fields[14:] and fields[14].upper() != "RANDOM":
            others[fields[0]] = line.place
            continue
        name, kind, correlation, distribution = fields[0], fields[1].upper(), *fields[2:4]
        spread, mission, value = (parse_number(fields[n], line.place) for n in (4, 8, 12))
        figures = spread, mission, fields[10].upper(), value, fields[13].upper(), line.place
        row = Row(name, kind, correlation, distribution.upper(), *figures)
        if rows.setdefault(name, row)[:-1] != row[:-1]:
            hint = f"it is already at {rows[name].place}; export one phase only"
            raise model_error(f"'{name}' has two different rows", line.place, hint)
    if named := [name for name in others if not name.startswith("<")]:
        message = f"the values of {some_of(named)} for other model types than RANDOM are not used"
        draft.warn(message, others[named[0]])
    return rows


class Laws:
    """A distribution scales the stored value, so that the point value stays SAPHIRE's own."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._classes: dict[tuple[str, Operation], ParameterUse] = {}
        self._remarks: dict[str, list[Row]] = defaultdict(list)

    def of(self, row: Row, value: float) -> Expression:
        kind, place = row.kind, row.place
        if kind in _DERIVED:
            self._remarks[_STORED].append(row)
            return value
        if kind not in (*_PLAIN, _WITH_MISSION):
            self._remarks[f"{{}} have the unknown calculation type {kind}: {_TAKEN}"].append(row)
            return value
        if not (row.distribution and value):
            return value
        deviate = _deviate(row, value)
        if deviate is None:
            self._remarks[f"the distribution {row.distribution} of {{}} is not used"].append(row)
            return value
        drawn = self._shared(row, deviate)
        if row.distribution == "B":
            return drawn
        if kind == _WITH_MISSION and value < 1 and row.mission > 0:
            rate = Operation("mul", (-math.log1p(-value) / row.mission, drawn), place)
            return Operation("exponential", (rate, row.mission), place)
        return Operation("mul", (value, drawn), place)

    def _shared(self, row: Row, deviate: Operation) -> Expression:
        """The events of a correlation class share one draw."""
        if not row.correlation:
            return deviate
        key = row.correlation, Operation(*deviate[:2])
        if key not in self._classes:
            name = row.correlation
            while name in self._draft.parameters or name in self._draft.events:
                name += "'"
            self._draft.define(Parameter(name, deviate, None, row.place))
            self._classes[key] = ParameterUse(name, row.place)
        return self._classes[key]

    def warn(self) -> None:
        for message, rows in self._remarks.items():
            self._draft.warn(message.format(some_of([each.name for each in rows])), rows[0].place)


_TAKEN = "their stored values are taken"
_STORED = (
    "{} are common-cause, compound, seismic or convolution events, or stored results: "
    f"{_TAKEN}, without uncertainty, and do not follow the events that they were calculated from"
)


def _deviate(row: Row, value: float) -> Operation | None:
    """A beta deviate is the probability itself, and the others are factors of mean 1."""
    spread, place = row.spread, row.place
    if row.distribution == "B" and spread > 0 and value < 1:
        return Operation("beta", (spread * value / (1 - value), spread), place)
    if row.distribution == "G" and spread > 0:
        return Operation("gamma", (spread, 1 / spread), place)
    if row.distribution == "L" and spread > 1:
        return Operation("lognormal", (1.0, spread, 0.95), place)
    return None


class Convolution(NamedTuple):
    """`event` is added to a set that holds `recovery` and exactly `size` of `among`."""

    event: str
    among: list[str]
    size: int
    recovery: str


def convolutions(export: Export, rows: dict[str, Row]) -> Iterator[Convolution]:
    for head, *rest in export.entries("BEC"):
        if (name := head.fields()[0]) in rows and rows[name].kind == "O":
            words = [each for line in rest for each in line.fields() if each]
            if len(words) < 3 or not (size := words[-2].strip('"')).isdecimal():
                raise model_error(
                    f"the arguments of convolution event '{name}' are unclear", head.place
                )
            yield Convolution(name, words[:-2], int(size), words[-1])


def detailed_common_causes(export: Export) -> Iterator[tuple[str, dict[str, str], Place]]:
    """Each common-cause event that SAPHIRE expands, with the letter of each of its members."""
    for head, *rest in export.entries("BER"):
        if head.fields(6)[5].lower() == "full":
            pairs = (each.fields() for each in rest)
            members = {pair[1]: pair[0] for pair in pairs if len(pair) == 2 and len(pair[0]) == 1}
            yield head.fields()[0], members, head.place
