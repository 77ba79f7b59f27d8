"""The further figures that stand beside a probability, in every format."""

from collections.abc import Iterator
from typing import NamedTuple

from ftbdd.analysis.bracket import bound_text
from ftbdd.analysis.results import Result

SIL_NOTE = (
    "a band covers the number only: a SIL also needs its architecture and systematic measures"
)
OPEN_ORDER = "least and greatest, over the orders that the model leaves open"


class Figure(NamedTuple):
    """`key` is that of JSON and of tables."""

    key: str
    title: str
    value: float
    text: str
    remark: str


def further_figures(result: Result, digits: int = 10) -> Iterator[Figure]:
    if found := result.estimate:
        ends = bound_text(found.lower, False, 4), bound_text(found.upper, True, 4)
        how = f"{found.confidence:.0%} confidence: {ends[0]} to {ends[1]}; "
        how += f"simulated, {found.runs:,} runs, seed {found.seed}"
        yield Figure("estimate", "Estimate", found.probability, f"{found.probability:.3e}", how)
    if (rate := result.probability_per_hour) is not None:
        text, how = f"{rate:.{digits - 1}e}", "the probability over the mission's hours"
        yield Figure("probability_per_hour", "Per hour", rate, text, how)
    for key, title, how in (
        ("sil", "Low demand", "by PFDavg"),
        ("sil_high_demand", "High demand", "by PFH"),
    ):
        if (band := getattr(result, key)) is not None:
            yield Figure(key, title, band, f"SIL {band} band" if band else "No SIL band", how)


def sil_note(result: Result) -> str | None:
    return SIL_NOTE if (result.sil, result.sil_high_demand) != (None, None) else None


def further_cells(result: Result) -> dict[str, str | float | bool]:
    cells: dict[str, str | float | bool] = {"mean": True} if result.mean else {}
    cells |= {each.key: each.value for each in further_figures(result)}
    if result.estimate:
        cells |= {f"estimate_{key}": x for key, x in list(result.estimate._asdict().items())[1:]}
    cells |= {"open_order": True} if result.open_order else {}
    return cells | ({"sil_note": SIL_NOTE} if sil_note(result) else {})


def probability_title(result: Result) -> str:
    return "Mean probability" if result.mean else "Probability"
