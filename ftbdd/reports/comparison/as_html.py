"""A comparison as a page, and in a notebook."""

import os

from ftbdd.analysis.comparison.results import Comparison, TopChange
from ftbdd.reports.comparison.tables import UNCERTAIN, is_uncertain, record_rows, side_name, tally
from ftbdd.reports.html.cut_sets import members_cell
from ftbdd.reports.html.page import (
    LONGEST_TABLE,
    alert,
    fragment,
    long_table,
    named,
    note,
    number,
)
from ftbdd.reports.html.report import document
from ftbdd.reports.html.sections import Section
from ftbdd.reports.markup import Content, tag
from ftbdd.reports.output import Output
from ftbdd.reports.words import headline_text, measure_text, plural
from ftbdd.version import VERSION

_IN_A_NOTEBOOK, _SETS_TOGETHER = 10, 20_000


def write(found: Comparison, output: Output) -> None:
    old, new = side_name(found.old_inputs, "old"), side_name(found.new_inputs, "new")
    lead = f"From {os.path.basename(old)} to {os.path.basename(new)} · ftbdd {VERSION}"
    most = max(_IN_A_NOTEBOOK, _SETS_TOGETHER // len(found.results))
    changed = [each for each in found.results if each.cut_sets] or found.results[:1]
    record = [
        [
            tag("td", kind),
            tag("td", text, tag("p", tag("code", f"SHA-256 {digest}")) if digest else None),
        ]
        for kind, text, digest in record_rows(found)
    ]
    parts = [
        Section("model", "Changes in the model", _changes(found, LONGEST_TABLE)),
        Section("sets", "Cut sets", [_sets(each, most) for each in changed]),
        Section("record", "Record", long_table(("Item", "Value"), record, "")),
    ]
    output.write(document(None, ("Comparison", lead), _tops(found, LONGEST_TABLE), parts))


def for_notebook(found: Comparison) -> str:
    sets = [_sets(each, _IN_A_NOTEBOOK) for each in found.results if each.cut_sets][:1]
    return fragment([_tops(found, 3 * _IN_A_NOTEBOOK), _changes(found, _IN_A_NOTEBOOK), sets])


def _figure(value: float | None) -> Content:
    return number("-" if value is None else headline_text(value))


def _tops(found: Comparison, most: int) -> Content:
    rows = [
        [
            *(tag("td", named(each.top, each.note)), tag("td", each.quantity)),
            *(_figure(each.old), _figure(each.new), number(measure_text(each.ratio), each.ratio)),
        ]
        for each in found.results
    ]
    warned = f"{plural(len(found.warnings), 'warning')}, the first: {''.join(found.warnings[:1])}"
    return [
        [alert("Failed", each, is_grave=True) for each in found.failures[:most]],
        [alert("Incomplete", each) for each in found.shortfalls[:_IN_A_NOTEBOOK]],
        long_table(
            ("Top", "Figure", ">Old", ">New", ">New over old"), rows, "Filter by name", most
        ),
        note(warned) if found.warnings else None,
    ]


def _changes(found: Comparison, most: int) -> Content:
    rows = [
        [
            tag("td", change),
            tag("td", named(name, kind)),
            [
                tag("td", (tag("p", tag("code", line)) for line in (e or "").splitlines()))
                for e in texts
            ],
        ]
        for change, kind, name, *texts in found.changes
    ]
    columns = "Change", "Name", "Old", "New"
    return (
        long_table(columns, rows, "Filter by name", most)
        if rows
        else tag("p", "No change was found.")
    )


def _sets(top: TopChange, most: int) -> Content:
    rows = [
        [
            tag("td", change),
            tag("td", members_cell((*filter(None, [initiator]), *events), {})),
            *(_figure(old), _figure(new), [number(str(rank or "-")) for rank in ranks]),
        ]
        for change, initiator, events, old, new, *ranks in top.cut_sets
    ]
    columns = "Change", "Events", ">Old", ">New", ">Old rank", ">New rank"
    return [
        tag("p", tag("b", top.top), f": {tally(top) or 'not compared'}."),
        long_table(columns, rows, "Filter by event", most) if rows else None,
        note(UNCERTAIN) if is_uncertain(top) else None,
    ]
