"""Finds a table's header, and its columns by their usual names."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from ftbdd.errors import Place, model_error

MAX_TITLE_ROWS = 50
_NAMES = {
    "name": "name|event name|gate name|basic event|event|gate|be|event id|gate id|id"
    "|identifier|tag",
    "type": "gate type|type|logic|operator|kind|event type",
    "inputs": "inputs|input|children|child|gate inputs",
    "k": "k|min|minimum|at least",
    "probability": "probability|prob|failure probability|mean probability|unavailability|pfd"
    "|p|q|value",
    "rate": "failure rate|rate|lambda|λ",
    "mttf": "mttf|mtbf",
    "time": "mission time|time|exposure time|mission",
    "repair rate": "repair rate|mu|μ",
    "mttr": "mttr|repair time",
    "interval": "test interval|proof test interval|interval",
    "frequency": "frequency",
    "law": "law|expression",
    "unit": "unit|units",
    "description": "description|desc|label|comment",
    "flag set": "flag set|flagset|flag set name",
    "setting": "setting|state|true or false|true false",
    "symbol": "sym",
    "calculation": "c",
    "result": "birnbaum|rank|curve",
}
"""The titles of each column. Where several fit, the first here wins."""
_TITLES = {
    title: (column, rank)
    for column, titles in _NAMES.items()
    for rank, title in enumerate(titles.split("|"))
}
_DATA = ("inputs", "probability", "rate", "mttf", "law", "frequency", "flag set")
_UNIT = r"(?:\s*[(\[]([^()\[\]]*)[)\]]| (?:in )?(per \w+|fit|hours|h|years|days|months|%))"
_SUSPICIOUS = re.compile(
    r"\b(dist|distribution|ef|error factor|beta|ccf|common cause|dormancy|coverage|dc|shape|scale|"
    r"weibull|equation|quantity|qty|duty|rate|prob|probability|interval|time|not|negated)\b"
)


class Table(NamedTuple):
    """`columns` has the positions of each, and `units` what its title says of the unit.

    `rows` has each row's number and cells. `unread` are the titles of columns that may matter.
    """

    place: Place
    columns: dict[str, list[int]]
    units: dict[str, str]
    unread: dict[int, str]
    rows: list[tuple[int, Sequence[Any]]]
    width: int

    @property
    def is_of_flags(self) -> bool:
        return "flag set" in self.columns


def _meaning(cell: Any) -> tuple[str, str]:
    """A title in plain words, and its unit."""
    text = " ".join(re.sub(r"[_\-.:*#]|(?<=true)/", " ", str(cell or "")[:200].lower()).split())
    found = re.fullmatch(rf"(.+?){_UNIT}", text)
    title, unit = (found[1], found[2] or found[3] or "") if found else (text, "")
    return re.sub(r"^(input|child) ?\d+$", r"\1", title), unit.strip()


def is_header(cells: Sequence[Any]) -> bool:
    columns = {_TITLES[title][0] for title, _ in map(_meaning, cells) if title in _TITLES}
    return "name" in columns and "result" not in columns and not columns.isdisjoint(_DATA)


def table_of(rows: list[tuple[int, Sequence[Any]]], file: str) -> Table | None:
    """`rows` are those that are not empty."""
    start = next(
        (n for n, (_, cells) in enumerate(rows[:MAX_TITLE_ROWS]) if is_header(cells)), None
    )
    if start is None:
        return None
    number, header = rows[start]
    place, meanings = Place(file, number), list(map(_meaning, header))
    found = defaultdict(list)
    for position, (title, _) in enumerate(meanings):
        if title in _TITLES:
            found[_TITLES[title][0]].append((_TITLES[title][1], position))
    columns = {}
    for column, candidates in found.items():
        best = [position for rank, position in candidates if rank == min(candidates)[0]]
        if best[1:] and column not in ("inputs", "description"):
            message = f"the table has two columns '{header[best[1]]}'"
            raise model_error(message, place, "rename or remove the one that is not meant")
        columns[column] = best
    if (
        "inputs" in columns
        and "event" in (titles := [title for title, _ in meanings])
        and "gate" in titles
    ):
        message = "the table has a column 'gate' and a column 'event'"
        raise model_error(message, place, "call the gates' column 'name', and the other 'inputs'")
    taken = {position for each in columns.values() for position in each}
    unread = {
        position: str(header[position])
        for position, (title, _) in enumerate(meanings)
        if position not in taken and _SUSPICIOUS.search(title)
    }
    units = {column: meanings[positions[0]][1] for column, positions in columns.items()}
    width = max(position for position, (title, _) in enumerate(meanings) if title) + 1
    # Long tables repeat their header on each page.
    body = [(n, cells) for n, cells in rows[start + 1 :] if cells[:width] != header[:width]]
    return Table(place, columns, units, unread, body, width)
