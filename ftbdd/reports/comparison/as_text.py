"""A comparison as text."""

from ftbdd.analysis.comparison.results import Comparison, ModelChange, TopChange
from ftbdd.reports.comparison.tables import UNCERTAIN, is_uncertain, tally
from ftbdd.reports.output import Output
from ftbdd.reports.text.columns import aligned
from ftbdd.reports.text.report import write_lines
from ftbdd.reports.words import listed_name, plural, printable, probability_text, short_text

_CHANGES, _SETS, _TOPS_IN_DETAIL, _LONGEST = 30, 15, 5, 160


def write(found: Comparison, output: Output) -> None:
    rows = [
        (
            *(each.top, each.quantity),
            *("-" if value is None else probability_text(value) for value in (each.old, each.new)),
            *("-" if each.ratio is None else f"{each.ratio:.7g}", each.note or ""),
        )
        for each in found.results
    ]
    lines = aligned([("top", "", "old", "new", "ratio", ""), *rows], "<<>>><", indent="")
    lines += ["", f"The model: {plural(len(found.changes), 'change')}"]
    lines += aligned([row for each in found.changes[:_CHANGES] for row in _change(each)], "<<<<")
    lines += _more(len(found.changes) - _CHANGES)
    changed = [each for each in found.results if each.cut_sets] or found.results[:1]
    lines += [line for each in changed[:_TOPS_IN_DETAIL] for line in _sets(each)]
    lines += _more(len(changed) - _TOPS_IN_DETAIL, " tops with changed cut sets")
    warnings = found.warnings * output.is_file
    for kind, texts in (
        ("Warning", warnings),
        ("Incomplete", found.shortfalls),
        ("Failed", found.failures),
    ):
        lines += [""] * bool(texts) + [printable(f"{kind}: {each}") for each in texts]
    write_lines(output, lines)


def _change(change: ModelChange) -> list[tuple[str, ...]]:
    """Of a block that has changed, only the lines that differ."""
    sides = [each.splitlines() for each in (change.old, change.new) if each is not None]
    common = set(sides[0]) & set(sides[1]) if sides[1:] and set(sides[0]) != set(sides[1]) else ()
    texts = ["; ".join(line.strip() for line in each if line not in common) for each in sides]
    first, *rest = [each[:_LONGEST] + "..." * (len(each) > _LONGEST) for each in texts]
    if rest and len(first) + len(rest[0]) > _LONGEST // 3:
        return [(*change[:3], first), ("", "", "", f"-> {rest[0]}")]
    return [(*change[:3], " -> ".join([first, *rest]))]


def _sets(top: TopChange) -> list[str]:
    if (sentence := tally(top)) is None:
        return []
    rows = [
        (
            each.change,
            *("-" if value is None else short_text(value) for value in (each.old, each.new)),
            f"{each.old_rank or '-'} -> {each.new_rank or '-'}",
            " ".join(map(listed_name, filter(None, (each.initiator, *each.events)))),
        )
        for each in top.cut_sets[:_SETS]
    ]
    lines = ["", printable(f"Cut sets of {top.top}: {sentence}")]
    lines += aligned([("", "old", "new", "rank", "events"), *rows], "<>>><") if rows else []
    return lines + _more(len(top.cut_sets) - _SETS) + [f"  {UNCERTAIN}"] * is_uncertain(top)


def _more(count: int, what: str = "") -> list[str]:
    return [f"  And {count:,} more{what}, which the other formats show."] * (count > 0)
