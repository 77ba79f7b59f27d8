"""The input data in the HTML report."""

from ftbdd.analysis.results import Report
from ftbdd.reports.html.page import named, note, number, table
from ftbdd.reports.input_data import Datum, input_data
from ftbdd.reports.markup import Content, tag
from ftbdd.reports.output import Output
from ftbdd.reports.words import headline_text

_MOST_ROWS, _LONGEST_TEXT = 10_000, 2000
_TITLES = {
    "initiator": ("Initiator", ">Frequency", "As written"),
    "basic event": ("Basic event", ">Probability", "Law"),
    "house event": ("House event", ">Value", "Remark"),
    "common-cause group": ("Common-cause group", ">Value", "As written"),
    "parameter": ("Parameter", ">Value", "As written"),
}


def data_section(report: Report, output: Output) -> Content:
    data = input_data(report, output.budget(report.settings.time_limit))
    tables = [_table(own) for kind in _TITLES if (own := [e for e in data if e.kind == kind])]
    when = f"A law's probability is that at {report.settings.time:,.10g} hours"
    return [note(f"What the results depend on. {when}."), tag("div", tables, class_="ranking")]


def _table(data: list[Datum]) -> Content:
    has = True, any(e.value is not None for e in data), any(e.definition for e in data)
    rows = (
        [cell for cell, is_shown in zip(_cells(each), has, strict=True) if is_shown]
        for each in data[:_MOST_ROWS]
    )
    columns = [
        title for title, is_shown in zip(_TITLES[data[0].kind], has, strict=True) if is_shown
    ]
    cut = f"The first {_MOST_ROWS:,} of {len(data):,} rows. The workbook has them all."
    shown = table(columns, rows, "Filter by name" if len(data) > 10 else None)
    return [shown, note(cut) if data[_MOST_ROWS:] else None]


def _cells(datum: Datum) -> list[Content]:
    _, name, value, text, label = datum
    figure = (
        ""
        if value is None
        else str(value).lower()
        if isinstance(value, bool)
        else headline_text(value)
    )
    more = " … (the workbook has the rest)" * (len(text) > _LONGEST_TEXT)
    law = tag("td", tag("code", text[:_LONGEST_TEXT]), more)
    return [tag("td", named(name, label)), number(figure), law]
