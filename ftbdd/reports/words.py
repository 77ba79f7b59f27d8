"""Numbers, names and phrases as all reports for people write them."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from ftbdd.analysis.bracket import bound_text
from ftbdd.analysis.cut_sets.listing import CutSets
from ftbdd.analysis.results import Result
from ftbdd.analysis.risk.sets import PlantCutSets

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_PLAIN_NAME = re.compile(r"[^\s`=+\-@][^\s`]*")
_MOST_NAMED = 20
AFTER_RULES = "from the cut sets, by the min-cut upper bound: an approximation"


def printable(text: str) -> str:
    """The text on one line, and unable to steer a terminal."""
    return _CONTROL.sub(lambda found: " " if found[0].isspace() else "?", text)


def listed_name(name: str) -> str:
    """A name as it stands in a list with spaces between: in backticks, if it needs them."""
    return name if _PLAIN_NAME.fullmatch(name) else "`" + name.replace("`", "``") + "`"


def digits(count: int) -> str:
    """`str` refuses integers of more than 4300 digits, which counts of cut sets can have."""
    if count.bit_length() < 10_000:
        return str(count)
    from decimal import Decimal

    return format(Decimal(count), "f")


def read_integer(text: str) -> int:
    """The inverse of `digits`."""
    from decimal import Decimal

    return int(Decimal(text))


def count_text(count: int) -> str:
    if count < 10**27:
        return f"{count:,}"
    text = digits(count)
    return f"about {text[0]}.{text[1:4]}e+{len(text) - 1}"


def plural(count: int, noun: str) -> str:
    return f"{count_text(count)} {noun}{'s' * (count != 1)}"


def probability_text(value: float) -> str:
    if value in (0, 1):
        return f"{value:g}"
    text = f"{value:.9e}"
    return repr(value) if text.startswith("1.000000000e+00") else text


def headline_text(value: float) -> str:
    """In four digits. A probability next to 1 keeps those that tell it from 1."""
    if value in (0, 1):
        return f"{value:g}"
    return (
        f"{value:.{min(16, 1 - math.floor(math.log10(1 - value)))}f}"
        if 0.999 < value < 1
        else f"{value:.3e}"
    )


def measure_text(value: float | None) -> str:
    if value is None:
        return "-"
    if math.isinf(value):
        return "infinite"
    return f"{value:#.4g}".rstrip(".") if 0.1 <= abs(value) < 1e4 else short_text(value)


def short_text(value: float) -> str:
    return f"{value:.3e}" if value else "0"


def share_text(share: float) -> str:
    """Never 100% for less than all, nor 0% for more than nothing."""
    if 0.9995 <= share < 1 - 1e-12:
        return ">99.9%"
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def probability_phrase(result: Result) -> str | None:
    if result.probability is not None:
        return probability_text(result.probability)
    if result.lower is None or result.upper is None:
        return None
    return f"between {bound_text(result.lower, False)} and {bound_text(result.upper, True)}"


def scope_phrase(sets: CutSets) -> str:
    """Which of the tree's cut sets were counted."""
    if sets.complete:
        return "all"
    limits = []
    if sets.query.max_order is not None:
        limits.append(f"order at most {sets.query.max_order}")
    if sets.query.cutoff:
        what = "frequency" if sets.query.is_for_plant or sets.rate is not None else "probability"
        limits.append(f"{what} at least {sets.query.cutoff:.12g}")
    if sets.query.is_for_plant and (sets.shortfall or sets.mcub is None or not limits):
        limits.append("not for all of the plant")
    return "truncated: " + " and ".join(limits)


def sets_title(sets: CutSets) -> str:
    kind = "Conventional" if sets.query.convention else "Minimal"
    return "Prime implicants" if sets.query.prime_implicants else f"{kind} {sets.query.noun}s"


class Approximation(NamedTuple):
    """A figure from the cut sets, which stands beside the exact one."""

    title: str
    value: float
    text: str
    how: str


def approximation(result: Result, in_brief: bool = True) -> Approximation | None:
    """The conventional figure, which is after any rules, or else the figure after the rules."""
    title, value, how = "After rules", result.after_rules, AFTER_RULES
    if result.conventional is not None:
        title, value = "Conventional", result.conventional
        how = "delete term, " + "after rules, " * result.has_rules + "min-cut upper bound"
        if exact := result.before_rules:
            how += f": {value / exact:.4g} times the exact figure"
    if value is None:
        return None
    text = (
        f"{value:.6e}" if value and title == "Conventional" and not in_brief else short_text(value)
    )
    return Approximation(title, value, f"{text} {unit_phrase(result.frequency_unit)}".rstrip(), how)


def coverage_phrase(coverage: float) -> str:
    """Rounded down, so that a lower bound stays one."""
    permille = min(999, math.floor(1000 * coverage))
    return f"at least {permille / 10:.1f}%" if permille else "an unknown share"


def unit_phrase(unit: str | None) -> str:
    phrases = {"years-1": "per year", "hours-1": "per hour", "fit": "FIT"}
    return phrases.get(unit or "", (unit or "").replace("_", " "))


def frequency_text(frequency: float | None, unit: str | None) -> str:
    if frequency is None:
        return ""
    return f"{f'{frequency:.9e}' if frequency else 0} {unit_phrase(unit)}".rstrip()


def values_text(values: Mapping[str, object]) -> str:
    """The values that replace the model's own. A wildcard can give one to thousands of names."""
    alike: dict[str, list[str]] = {}
    for name, value in values.items():
        alike.setdefault(str(value).lower(), []).append(name)
    return ", ".join(
        f"{name} = {text}"
        for text, names in alike.items()
        for name in (
            names if len(names) <= _MOST_NAMED else [f"{names[0]} and {len(names) - 1:,} more"]
        )
    )


def member_label(labels: Mapping[str, str], member: str) -> str | None:
    """The label of a set's member, which in a prime implicant may be `~name`."""
    if member.startswith("~") and member not in labels and member[1:] in labels:
        return f"not: {labels[member[1:]]}"
    return labels.get(member)


def extent_phrase(sets: CutSets) -> str:
    """The scope, for a table's row that must also say whether rules have changed the sets."""
    convention = f", {sets.query.convention}" if sets.query.convention else ""
    means = ", means over the mission" * sets.are_means
    return scope_phrase(sets) + convention + ", after rules" * sets.after_rules + means


def frequency_phrase(frequency: float | None, lower: float | None, upper: float | None) -> str:
    """In four digits, or as bounds."""
    if frequency is not None:
        return short_text(frequency)
    if lower is None or upper is None:
        return "no figure"
    return f"{bound_text(lower, False)} to {bound_text(upper, True)}"


def listed_coverage_phrase(sets: PlantCutSets, listed: int) -> str | None:
    share = sets.coverage_of(listed) if listed else None
    if share is None:
        return None
    return f"They cover {'all' if share == 1 else coverage_phrase(share)} of the exact frequency."
