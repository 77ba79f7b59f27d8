"""Reads tables of gates and events, after all other files. Their data replace the model's."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager

from ftbdd.errors import ModelError, Place, model_error, some_of
from ftbdd.formats.native.reader import read_native
from ftbdd.formats.native.term_writer import expression_text
from ftbdd.formats.tables import gate_rows
from ftbdd.formats.tables.cells import Row, rows_of
from ftbdd.formats.tables.event_rows import event_of, native_definition
from ftbdd.formats.tables.headers import Table
from ftbdd.model.definitions import BasicEvent, Event, Gate, HouseEvent
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import Initiator
from ftbdd.model.expression import Expression, Operation
from ftbdd.model.formula import Formula, Reference, parts
from ftbdd.model.sameness import form_of

FORMULA, STATEMENT = "formula", "statement"
"""The types of rows whose inputs are in the native syntax."""
CONTINUED = "\u21a9"
"""Ends a cell whose statement goes on, and begins the next."""
_CHANGES_SHOWN = 5
_KEPT = "the table has no value for {}, so the model's own is kept"


def read_tables(tables: Sequence[Table], draft: Draft, also_used: Container[str]) -> None:
    """`also_used` are names that the model uses and has left undefined."""
    reader = _Reader(draft)
    for table in tables:
        with reader.noting_errors(None):
            reader.sort_rows(table)
    reader.define_gates()
    reader.define_events(also_used)


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._gates: list[tuple[Row, str, list[str]]] = []
        self._events: list[tuple[Row, str]] = []
        self._remarks: dict[str, dict[str, Place]] = defaultdict(dict)
        self._changes: dict[str, Place] = {}

    @contextmanager
    def noting_errors(self, name: str | None) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            self._draft.errors += error.problems
            self._draft.broken.add(name or "")
            self._draft.incomplete |= name is None

    def sort_rows(self, table: Table) -> None:
        statements: list[tuple[int, str]] = []
        last: tuple[Row, str, list[str]] | None = None
        has_gates = "inputs" in table.columns
        if not (table.rows or has_gates or self._gates):
            self._draft.warn("the table has no rows", table.place)
        for row in rows_of(table):
            with self.noting_errors(None):
                name, cells = row.text("name"), gate_rows.input_cells(row)
                kind = gate_rows.kind_of(row) if has_gates else ""
                self._check_width(row)
                if kind == STATEMENT:
                    statements.append((row.place.line or 1, ",".join(cells)))
                elif (
                    cells
                    and last
                    and name in ("", last[1])
                    and kind in ("", gate_rows.kind_of(last[0]))
                ):
                    last[2].extend(cells)
                elif not name:
                    if cells or any(map(row.is_given, ("probability", "rate", "law"))):
                        raise model_error("this row has no name", row.place)
                elif cells:
                    self._gates.append(last := (row, name, cells))
                elif gate_rows.is_gate_kind(kind):
                    raise model_error(f"gate '{name}' has no inputs", row.place)
                else:
                    self._events.append((row, name))
                    last = None
        if statements:
            read_native(_as_text(statements), table.place.file or "", self._draft)
        filled = [
            title
            for position, title in table.unread.items()
            if any(position < len(cells) and cells[position] != "" for _, cells in table.rows)
        ]
        if filled:
            hint = "a column 'law' takes any law or distribution, in the native syntax"
            self._draft.warn(f"the columns {some_of(filled)} are not read", table.place, hint)

    def _check_width(self, row: Row) -> None:
        """A decimal comma or a comma in a description, without quotes, shifts the cells."""
        table = row.table
        spills = table.width - 1 in (
            *table.columns.get("inputs", ()),
            *table.columns.get("description", ()),
        )
        extra = [n for n in range(table.width, len(row.cells)) if row.cells[n] != ""]
        if (
            extra
            and not (spills and gate_rows.input_cells(row))
            and not str(row.place.file).endswith("]")
        ):
            hint = "put a text with commas, or a number with a decimal comma, in quotes"
            raise row.error(extra[0], "lies beyond the header's last column", hint)

    def define_gates(self) -> None:
        draft = self._draft
        known = {
            *draft.events,
            *draft.initiators,
            *(each[1] for each in self._gates),
            *(each[1] for each in self._events),
        }
        for row, name, cells in self._gates:
            with self.noting_errors(name):
                if gate_rows.kind_of(row) == FORMULA:
                    draft.define(native_definition(row, name, "\n".join(cells), draft))
                else:
                    formula = gate_rows.formula_of(row, name, cells, known)
                    draft.define(Gate(name, formula, row.text("description") or None, row.place))

    def define_events(self, also_used: Container[str]) -> None:
        draft, own = self._draft, Draft()
        for row, name in self._events:
            with self.noting_errors(name):
                definition, is_doubled = event_of(row, name, draft)
                own.define(definition)
                if is_doubled:
                    self._remarks["the probability of {} is taken, not the rate"][name] = row.place
        draft.errors += own.errors
        for event in own.events.values():
            self._lay_over(event)
        for initiator in own.initiators.values():
            self._lay_over_initiator(initiator)
        if not self._gates:
            self._set_aside_strangers(own, also_used)
        for message, places in self._remarks.items():
            draft.warn(message.format(some_of(list(places))), next(iter(places.values())))
        if changes := list(self._changes):
            more = f"; and {len(changes) - _CHANGES_SHOWN:,} more" * (len(changes) > _CHANGES_SHOWN)
            message = f"the table replaces {'; '.join(changes[:_CHANGES_SHOWN])}{more}"
            draft.warn(message, self._changes[changes[0]])

    def _lay_over(self, event: Event) -> None:
        draft, name = self._draft, event.name
        if name in draft.initiators and name not in draft.events and isinstance(event, BasicEvent):
            known = draft.initiators[name]
            self._lay_over_initiator(
                known._replace(frequency=event.probability, label=event.label, place=event.place)
            )
            return
        old = draft.events.setdefault(name, event)
        if old is event:
            return
        new, label = event[1], event.label or old.label
        if new is None and not isinstance(old, Gate) and old[1] is not None:
            self._remarks[_KEPT][name] = event.place
        if isinstance(old, HouseEvent) and new in (0, 1):
            event = HouseEvent(name, bool(new), label, event.place)
        if new is None or (form_of(old[1]) == form_of(event[1]) and type(old) is type(event)):
            draft.events[name] = old._replace(label=label)
        elif isinstance(old, Gate) and not _is_alias(old, draft):
            self._remarks["the table's values for the gates {} are not used"][name] = event.place
        else:
            draft.events[name] = event._replace(label=label)
            self._note_change(name, old[1], event[1], event.place)

    def _lay_over_initiator(self, new: Initiator) -> None:
        draft, name = self._draft, new.name
        if isinstance(event := draft.events.get(name), BasicEvent) and name not in draft.initiators:
            if event.probability is not None:
                hint = "remove it from the table, or make it an initiator in the model"
                draft.error(
                    f"'{name}' is an initiator here, but a basic event at {event.place}",
                    new.place,
                    hint,
                )
            del draft.events[name]
        old = draft.initiators.setdefault(name, new)
        draft.known_unused.add(name)
        if new.frequency is not None and (form_of(old.frequency), old.unit) != (
            form_of(new.frequency),
            new.unit,
        ):
            self._note_change(name, old.frequency, new.frequency, new.place)
            old = old._replace(frequency=new.frequency, unit=new.unit)
        draft.initiators[name] = old._replace(label=new.label or old.label)

    def _note_change(self, name: str, old: object, new: object, place: Place) -> None:
        if old is not None:
            self._changes[f"'{name}', {_shown(old)}, by {_shown(new)}"] = place

    def _set_aside_strangers(self, own: Draft, also_used: Container[str]) -> None:
        """Names that only the table has may be misspelt, so they get one warning of their own."""
        draft = self._draft
        gates = [each for each in draft.events.values() if isinstance(each, Gate)]
        used = {e.name for gate in gates for e in parts(gate.formula) if isinstance(e, Reference)}
        if gates and not (draft.event_trees or draft.corrections or draft.groups):
            for name, event in own.events.items():
                if draft.events.get(name) is event and name not in used and name not in also_used:
                    draft.known_unused.add(name)
                    self._remarks["the model has no use for {} of the table"][name] = event.place


def _is_alias(gate: Gate, draft: Draft) -> bool:
    """`valve = q` is read as a gate before it is known that q is a parameter."""
    return isinstance(gate.formula, Reference) and gate.formula.name in draft.parameters


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Reference):
        return value.name
    if isinstance(value, Operation) and value.chain:
        return "a markov block"
    expression: Expression = value  # type: ignore[assignment]
    return expression_text(expression)[:60] if not isinstance(value, Formula) else "a gate"


def _as_text(statements: list[tuple[int, str]]) -> str:
    """Each stands on the line that has its row's number, as far as it can."""
    lines: list[str] = []
    for number, text in statements:
        lines += [""] * (number - 1 - len(lines)) + text.split("\n")
    return "\n".join(lines).replace(f"{CONTINUED}\n{CONTINUED}", "")
