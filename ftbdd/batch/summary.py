"""The summary of a batch: JSON, CSV and a page that leads to the reports."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ftbdd.batch.plan import Plan
from ftbdd.reports.as_csv import BYTE_ORDER_MARK, table_text
from ftbdd.reports.as_json import json_bytes
from ftbdd.reports.files import whole_file
from ftbdd.reports.flat import Cell, Table
from ftbdd.reports.html import page
from ftbdd.reports.json_shape import FORMAT_VERSION
from ftbdd.reports.markup import Content, tag
from ftbdd.reports.words import count_text, plural
from ftbdd.version import VERSION

Entry = dict[str, Any]
SUMMARIES = ("summary.json", "summary.csv", "index.html")
_RESULT_COLUMNS = (
    *("top", "kind", "initiator", "probability", "exact", "lower", "upper", "method"),
    *("frequency", "frequency_unit"),
)
_OF_DYNAMIC_PARTS = ("open_order", "estimate", "estimate_lower", "estimate_upper")
_BADGES = {"ok": "good", "incomplete": "partial", "error": "bad"}
_REMARKS_SHOWN = 3


def write_summary(folder: Path, models: list[Entry], plan: Plan) -> dict[str, Any]:
    summary = {"format_version": FORMAT_VERSION, "ftbdd": VERSION, "models": models}
    text = table_text(_table(models, plan))
    text = BYTE_ORDER_MARK * (not text.isascii()) + text
    index = _index(models, plan)
    contents = json_bytes(summary), text.encode(errors="backslashreplace"), index.encode()
    # summary.json comes last, so that its presence says that the batch has ended.
    for name, content in reversed(list(zip(SUMMARIES, contents, strict=True))):
        with whole_file(folder / name) as stream:
            stream.write(content)
    return summary


def gravest_status(models: Sequence[Entry]) -> int:
    return min((each["exit_status"] for each in models if each["exit_status"]), default=0)


def remarks(entry: Entry) -> list[str]:
    """Why a model is not ok."""
    errors = entry.get("error", "").replace("\n  hint:", ";").splitlines()
    results = entry.get("results", ())
    short = [f"{each['top']}: {text}" for each in results for text in each["shortfalls"]]
    return [*errors, *short, *entry.get("shortfalls", ())]


def _table(models: Sequence[Entry], plan: Plan) -> Table:
    """A row for each result, and one for a model without results."""
    rows: list[tuple[Cell, ...]] = []
    own = (*_RESULT_COLUMNS, *["mean", "sil"] * plan.mean)
    results = [each for entry in models for each in entry.get("results", ())]
    own += tuple(key for key in _OF_DYNAMIC_PARTS if any(key in each for each in results))
    for entry in models:
        for result in entry.get("results", [{}]):
            sets = result.get("cut_sets", {})
            shortfalls = [*result.get("shortfalls", ()), *entry.get("shortfalls", ())]
            rows.append(
                (
                    *(entry["file"], entry["status"]),
                    *map(result.get, own),
                    *(sets.get("count"), sets.get("complete"), result.get("label")),
                    *("; ".join(shortfalls), entry.get("error")),
                    next(iter(entry.get("reports", ())), None),
                )
            )
    last = ("cut_sets", "complete", "label", "shortfalls", "error", "report")
    return Table(("file", "status", *own, *last), rows)


def _index(models: Sequence[Entry], plan: Plan) -> str:
    counts = Counter(each["status"] for each in models)
    verdict = "all ok" if counts["ok"] == len(models) else "not all ok"
    mark = page.badge(verdict.capitalize(), "good" if verdict == "all ok" else "partial")
    cards = [page.card("Models", f"{len(models):,}", mark, "card answer")]
    cards += [page.card(f"Status {status}", f"{counts[status]:,}") for status in _BADGES]
    sets = ">Prime implicants" if plan.options.get("prime_implicants") else ">Cut sets"
    columns = (
        "Model",
        "Status",
        "Top",
        ">Mean probability" if plan.mean else ">Probability",
        sets,
        "Reports",
    )
    time = "each model's own" if plan.time is None else f"{plan.time:.15g} hours"
    files = [tag("a", name, href=name) for name in SUMMARIES[:2]]
    problems_first = sorted(models, key=lambda each: -list(_BADGES).index(each["status"]))
    content = [
        tag("h1", "Batch summary"),
        tag("p", f"ftbdd {VERSION} · Mission time: {time}", class_="lead"),
        tag("div", cards, class_="cards"),
        page.changes(plan.values),
        page.note("Spares are as in Storm.") if plan.as_storm else None,
        page.table(columns, map(_row, problems_first), "Filter by name or status"),
        page.note(
            "A probability is exact unless it is a range or an estimate. Every result is in ",
            files[0],
            " and ",
            files[1],
            ".",
        ),
    ]
    return page.page(f"Batch of {plural(len(models), 'model')}", "Fault tree analysis", (), content)


def _row(entry: Entry) -> Iterator[Content]:
    reports, results, texts = entry.get("reports", ()), entry.get("results", ()), remarks(entry)
    texts[_REMARKS_SHOWN:] = [f"and {len(texts) - _REMARKS_SHOWN} more"] * (
        len(texts) > _REMARKS_SHOWN
    )
    name = tag("a", entry["file"], href=quote(reports[0])) if reports else entry["file"]
    yield tag("td", page.named(name, None), (tag("p", each, class_="label") for each in texts))
    warnings = plural(len(entry["warnings"]), "warning") if entry.get("warnings") else None
    status = page.badge(entry["status"], _BADGES[entry["status"]])
    yield tag(
        "td", status, tag("p", warnings, class_="label") if warnings else None, class_="whole"
    )
    if len(results) == 1:
        (result,) = results
        yield tag("td", page.named(result["top"], result["label"]))
        figure = page.answer_text(result["probability"], result["lower"], result["upper"])
        if result["upper"] is None and "estimate" in result:
            figure = f"estimate {result['estimate']:.3e}"
        yield page.number(figure, result.get("estimate", result["upper"]))
        if sets := result.get("cut_sets"):
            text = count_text(sets["count"]) + " (truncated)" * (not sets["complete"])
            yield page.number(text, min(sets["count"], 10**300))
        else:
            yield page.number("")
    else:
        yield tag("td", plural(len(results), "result") if results else None, class_="whole")
        yield [page.number("")] * 2
    links = ([tag("a", each.rpartition(".")[2], href=quote(each)), " "] for each in reports)
    yield tag("td", links, class_="whole")
