"""The frame of an HTML page, and the pieces that pages are made of."""

import base64
import hashlib
import math
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files

from ftbdd.analysis.bracket import bound_text
from ftbdd.analysis.results import Report, Result
from ftbdd.reports.drawing.symbols import STYLE
from ftbdd.reports.markup import Content, Markup, empty, joined, tag
from ftbdd.reports.words import headline_text, share_text, values_text

_FEWEST_ROWS = 10
LONGEST_TABLE = 2000


def page(title: str, kind: str, links: Iterable[tuple[str, str]], content: Content) -> str:
    """`links` has the id and the name of each section that the top bar leads to."""
    style, script = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("report.css", "report.js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # The browser itself then refuses any other script, and any use of the network.
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = [
        empty("meta", charset="utf-8"),
        empty("meta", http_equiv="Content-Security-Policy", content=policy),
        empty("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Markup(style + STYLE)),
        tag("script", Markup(script)),
    ]
    bar = tag("nav", tag("div", tag("b", kind), (tag("a", b, href=f"#{a}") for a, b in links)))
    body = tag("body", bar, tag("main", content))
    return f"<!DOCTYPE html>\n{tag('html', tag('head', head), body, lang='en')}\n"


def chart_style() -> str:
    """The rules for charts, for one that stands outside the page."""
    rules = files(__package__).joinpath("report.css").read_text("utf-8").splitlines()
    return "".join(rule for rule in rules if rule.startswith(".chart"))


def fragment(content: Content) -> str:
    """For a notebook, which has its own style for all but the charts."""
    text = joined(content)
    style = chart_style() + ".chart{max-width:580px;background:#fff}"
    return str(tag("div", tag("style", Markup(style)) if 'class="chart"' in text else None, text))


def deferred(content: Content) -> Markup:
    """A browser with scripts takes this as mere text, which is quick, until the page unfolds it."""
    return tag("noscript", content)


def table(columns: Sequence[str], rows: Iterable[Content], filter_: str | None = None) -> Markup:
    """A column whose title starts with > holds numbers. A table with a `filter_` can be sorted
    and paged, and has a filter with that prompt unless it is empty."""
    heads = (
        tag("th", title.lstrip(">"), class_="n" if title.startswith(">") else None)
        for title in columns
    )
    body = (Markup(f"<tr>{joined(row)}</tr>\n") for row in rows)
    whole = tag("table", tag("thead", tag("tr", heads)), tag("tbody", body), data_filter=filter_)
    return tag("div", whole, class_="scroll")


def long_table(
    columns: Sequence[str], rows: Sequence[Content], filter_: str, most: int = LONGEST_TABLE
) -> Content:
    extent = f"The first {most:,} of {len(rows):,} rows. CSV and JSON have them all."
    return [table(columns, rows[:most], filter_), note(extent) if rows[most:] else None]


def rows_for_each(report: Report, rows: int) -> int:
    """A top's part of the rows that a page may hold."""
    return max(_FEWEST_ROWS, rows // len(report.results))


def beside(main: Content, aside: Content) -> Markup:
    return tag("div", tag("div", main), tag("div", aside, class_="aside"), class_="beside")


def pair(left: Content, right: Content) -> Markup:
    return tag("div", tag("div", left), tag("div", right), class_="pair")


def number(text: str, value: float | None = None) -> Markup:
    """`value` is what the cell sorts by, where the text would not do."""
    key = None if value is None else f"{value:.12g}".replace("inf", "Infinity")
    return tag("td", text, class_="n", data_v=key)


def share(value: float | None) -> Markup:
    if value is None or not math.isfinite(value):
        return number("")
    width = f"--w:{min(value, 1):.0%}"
    return tag("td", share_text(value), class_="n bar", data_v=f"{value:.6g}", style=width)


def named(name: Content, label: str | None) -> Markup:
    text = [" ", tag("span", label, class_="label")] if label else None
    return joined([tag("span", name, class_="name"), text])


def note(*text: Content) -> Markup:
    return tag("p", text, class_="note")


def alert(heading: str, text: str, is_grave: bool = False) -> Markup:
    return tag("p", tag("b", f"{heading}: "), text, class_="alert" + " bad" * is_grave)


def changes(values: Mapping[str, object]) -> Markup | None:
    return alert("Changed from the model", values_text(values)) if values else None


def badge(text: str, kind: str) -> Markup:
    """`kind` is good, partial or bad."""
    return tag("span", text, class_=f"badge {kind}")


def card(title: str, figure: Content, remark: Content = None, style: str = "card") -> Markup:
    above, below = (tag("span", each, class_="label") for each in (title, remark))
    return tag("div", above, tag("b", figure), below, class_=style)


def facts(pairs: Iterable[tuple[str, Content]]) -> Markup:
    return tag("dl", ([tag("dt", term), tag("dd", value)] for term, value in pairs))


def answer_text(probability: float | None, lower: float | None, upper: float | None) -> str:
    if probability is not None:
        return headline_text(probability)
    if lower is None or upper is None:
        return "not computed"
    return f"{bound_text(lower, False, 4)} to {bound_text(upper, True, 4)}"


def exactness(result: Result) -> Markup | None:
    if result.verification and not result.verification.agrees:
        return badge("Verification disagrees", "bad")
    if result.exact:
        remarks = ", verified" * bool(result.verification) + ", before rules" * result.has_rules
        return badge(f"Exact{remarks}", "good")
    if result.open_order or (result.estimate and result.lower is None):
        return badge(
            "Least and greatest: open order" if result.open_order else "Estimate", "partial"
        )
    return None if result.lower is None else badge("Not exact: proved bounds", "partial")
