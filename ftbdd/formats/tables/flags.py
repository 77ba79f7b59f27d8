"""Reads a table of SAPHIRE's flag sets."""

from collections import defaultdict
from collections.abc import Iterable

from ftbdd.errors import Place, model_error
from ftbdd.formats.tables.cells import rows_of
from ftbdd.formats.tables.headers import Table


def flag_sets(tables: Iterable[Table]) -> dict[str, dict[str, tuple[bool, Place]]]:
    """A row without an event names an empty set. One without a set goes on with the one above."""
    found: dict[str, dict[str, tuple[bool, Place]]] = defaultdict(dict)
    for table in tables:
        column = next(
            (each for each in ("setting", "probability", "type") if each in table.columns), None
        )
        if column is None:
            raise model_error("the table of flag sets has no column 'value'", table.place)
        name = ""
        for row in rows_of(table):
            if not (name := row.text("flag set") or name):
                raise model_error("this row names no flag set", row.place)
            flags = found[name]
            if event := row.text("name"):
                value, place = flags.setdefault(event, (row.truth(column), row.place))
                if value != row.truth(column):
                    message = f"flag set '{name}' makes '{event}' both true and false"
                    raise model_error(message, row.place, f"see {place}")
    return dict(found)
