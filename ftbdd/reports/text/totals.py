"""The totals over sequences in the text report."""

from ftbdd.analysis.results import Report, Total
from ftbdd.reports.text.columns import aligned
from ftbdd.reports.text.sweep import case_lines
from ftbdd.reports.text.uncertainty import statistics_header, statistics_row
from ftbdd.reports.words import count_text, frequency_text, printable, probability_text, unit_phrase


def totals_lines(report: Report) -> list[str]:
    if not report.totals:
        return []
    rows = [
        (
            total_title(total),
            count_text(total.sequences),
            "-"
            if total.probability is None
            else probability_text(rounded_total(total.probability)),
            frequency_text(total.frequency, total.frequency_unit),
            "" if total.conventional is None else f"{total.conventional:.6e}",
            total.label or "",
        )
        for total in report.totals
    ]
    header = "sum over", "sequences", "probability", "frequency" * any(row[3] for row in rows)
    more = "conventional" * any(row[4] for row in rows), ""
    lines = ["", "Totals", *aligned([(*header, *more), *rows], "<><<<<")]
    if any(total.probability is None and total.frequency is None for total in report.totals):
        lines.append(
            "  Sums need exact values and, over several initiators, frequencies in one unit."
        )
    for total in (each for each in report.totals if each.sweep):
        lines += ["", printable(f"Sweep of {total_title(total)}"), *case_lines(report, total)]
    return lines + _uncertainty(report)


def rounded_total(total: float) -> float:
    """All the sequences of a tree add up to 1 but for rounding, which is not worth showing."""
    return 1.0 if abs(total - 1) < 1e-14 else total


def total_title(total: Total) -> str:
    return total.name if total.kind == "model" else f"{total.kind} {total.name}"


def _uncertainty(report: Report) -> list[str]:
    rows = []
    for total in report.totals:
        frequency = f"frequency {unit_phrase(total.frequency_unit)}".strip()
        if sampled := total.frequency_uncertainty or total.uncertainty:
            what = frequency if total.frequency_uncertainty else "probability"
            rows.append(statistics_row(sampled, f"{total_title(total)}, {what}"))
    if not rows:
        return []
    return ["", "Uncertainty of the totals", *aligned([statistics_header(), *rows], "<>>>>>")]
