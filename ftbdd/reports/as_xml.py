"""The Open-PSA report. What its schema has no place for stands in warnings and descriptions."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime

from ftbdd.analysis.cut_sets.listing import CutSets, member_counts
from ftbdd.analysis.results import Report, Result
from ftbdd.model.definitions import BasicEvent, Gate, HouseEvent
from ftbdd.reports.figures import OPEN_ORDER, further_figures, sil_note
from ftbdd.reports.markup import Content, Markup, empty, joined, opening, tag
from ftbdd.reports.output import Output
from ftbdd.reports.rows import Field, cut_set_rows
from ftbdd.reports.sweep import curves
from ftbdd.reports.tables import provenance
from ftbdd.reports.text.totals import total_title
from ftbdd.reports.words import (
    AFTER_RULES,
    digits,
    frequency_text,
    probability_phrase,
    scope_phrase,
)
from ftbdd.reports.xml_names import EventElements, xml_name
from ftbdd.version import VERSION

END = "  </results>\n</report>\n"
_CONFIDENCE = 90


def write(report: Report, output: Output) -> None:
    definitions, query = report.source.definitions, report.request.cut_sets
    events = EventElements([definitions], negations=bool(query and query.prime_implicants))
    output.write(start_of(report))
    output.write(indented(2, *_initiators(report)))
    for result in report.results:
        identity = _identity(result)
        counts: Counter[str] = Counter()
        for member, count in member_counts(result.cut_sets).items() if result.cut_sets else ():
            counts[events.event_of(member)] += count
        _write_products(result, identity, counts, events, output)
        sections = [
            importance_element(result, identity, counts, events),
            measure_element(result, identity),
            _curve(result, identity),
            *_sweep(result, identity),
        ]
        output.write(indented(2, *sections))
    output.write(END)


def start_of(report: Report) -> str:
    information = indented(1, block(1, "information", _information(report)))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<report>\n{information}  <results>\n'


def indented(depth: int, *elements: Content) -> str:
    return "".join(f"{'  ' * depth}{joined(each)}\n" for each in elements if each)


def block(depth: int, element: str, children: Iterable[Content], /, **given: str | None) -> Markup:
    return tag(element, Markup(f"\n{indented(depth + 1, *children)}{'  ' * depth}"), **given)


def number_text(value: float | None) -> str:
    return (
        "NaN" if value is None else repr(float(value)).replace("inf", "INF").replace("nan", "NaN")
    )


def _identity(result: Result) -> dict[str, str | None]:
    frequency = frequency_text(result.frequency, result.frequency_unit)
    words = [result.label, frequency and f"frequency {frequency}", *rules_and_phases(result)]
    return {
        "name": xml_name(result.top),
        "initiating_event": result.initiator and xml_name(result.initiator),
        "description": "; ".join(filter(None, words)) or None,
    }


def rules_and_phases(result: Result) -> Iterator[str]:
    if result.mean:
        yield "the figures are means over the mission"
    yield from (f"{e.title.lower()}: {e.text} ({e.remark})" for e in further_figures(result))
    yield from filter(None, [sil_note(result)])
    if result.has_rules:
        yield "the exact figures are before rules"
    if result.after_rules is not None:
        yield f"after rules {result.after_rules!r} ({AFTER_RULES})"
    if result.conventional is not None:
        yield f"conventional {result.conventional!r} (delete term, min-cut upper bound)"
    for phase, fraction, value in result.phases:
        yield f"in phase {phase} ({fraction!r} of the time) {value!r}"


def _information(report: Report) -> Iterator[Content]:
    yield empty("software", name="ftbdd", version=VERSION)
    yield tag("time", datetime.now(UTC).isoformat(timespec="seconds"))
    query = report.request.cut_sets
    limits = {
        "product-order": query.max_order if query else None,
        "mission-time": float(report.settings.time),
        "cut-off": query.cutoff
        if query and (query.cutoff or 0) <= 1 and not query.is_for_plant
        else None,
    }
    method = tag(
        "calculation-method",
        tag("limits", (tag(key, str(value)) for key, value in limits.items() if value is not None)),
        name=", ".join(sorted({each.method for each in report.results if each.method})),
    )
    yield tag("calculated-quantity", method, name=report.request.command)
    models = [each.definitions for each in (report.source, *report.other_sources)]
    named = {(name, type(each)) for model in models for name, each in model.events.items()}
    kinds = Counter(kind for _, kind in named)
    features = {
        "gates": kinds[Gate],
        "basic-events": kinds[BasicEvent],
        "house-events": kinds[HouseEvent],
        "ccf-groups": len({name for each in models for name in each.groups}),
        "event-trees": len({name for each in models for name in each.event_trees}),
        "sequences": sum(len(each.sequences) for each in models),
        "initiating-events": len({name for each in models for name in each.initiators}),
    }
    yield tag("model-features", (tag(key, str(count)) for key, count in features.items() if count))
    yield from (tag("warning", each) for each in report.warnings)
    record = [f"{term}: {value}" for term, value in provenance(report)]
    record += [f"Input: {each.file} (SHA-256 {each.sha256})" for each in report.inputs]
    for total in report.totals:
        probability = None if total.probability is None else f"probability {total.probability!r}"
        frequency = frequency_text(total.frequency, total.frequency_unit)
        figures = ", ".join(filter(None, [probability, frequency and f"frequency {frequency}"]))
        record.append(f"Total of {total_title(total)}: {figures or 'not defined'}")
    yield block(2, "feedback", record)


def _initiators(report: Report) -> Iterator[Content]:
    definitions = report.source.definitions
    grouped: dict[str, list[Result]] = {}
    for result in report.results:
        if result.initiator is not None and result.exact:
            grouped.setdefault(result.initiator, []).append(result)
    for initiator, results in grouped.items():
        sequences = [
            empty("sequence", name=xml_name(e.top), value=number_text(e.probability))
            for e in results
        ]
        total = sum(each.initiator == initiator for each in definitions.sequences.values())
        short = f"only {len(results)} of {total} sequences have an exact value in this report"
        yield block(
            2,
            "initiating-event",
            sequences,
            name=xml_name(initiator),
            description=definitions.initiators[initiator].label,
            warning=short if len(results) < total else None,
            sequences=str(len(results)),
        )


def _write_products(
    result: Result,
    identity: dict[str, str | None],
    counts: Mapping[str, int],
    events: EventElements,
    output: Output,
) -> None:
    """The schema has no other place for a top's probability, so each top gets this element."""
    sets = result.cut_sets
    orders = range(1, max(sets.by_order, default=0) + 1) if sets else ()
    start = opening(
        "sum-of-products",
        **identity,
        warning="; ".join(_caveats(result)) or None,
        basic_events=len(counts),
        products=digits(sets.count if sets else 0),
        probability=number_text(result.probability) if result.exact else None,
        distribution=" ".join(digits(sets.by_order.get(n, 0)) for n in orders if sets) or None,
    )
    output.write(indented(2, start))
    stops = len(output.shortfalls)
    if sets is not None and 0 in sets.by_order:
        output.write(indented(3, empty("product", order=1, probability=1)) * bool(result.listed))
    elif sets is not None:
        template: list[str | Field] = ['      <product order="', Field.ORDER]
        template += ['" probability="', Field.PROBABILITY] if sets.has_probabilities else []
        template += ['">', Field.EVENTS, "</product>\n"]
        output.stream.writelines(cut_set_rows(result, output, template, events.literal, ""))
    for stop in output.shortfalls[stops:]:
        output.write(indented(3, Markup(f"<!-- Incomplete: {stop} -->")))
    output.write("    </sum-of-products>\n")


def _caveats(result: Result) -> Iterator[str]:
    if result.open_order:
        yield f"the probability is {probability_phrase(result)}: the {OPEN_ORDER}"
    elif result.estimate and not result.exact:
        yield "there is no exact probability, only the estimate of a simulation"
    elif result.lower is not None and not result.exact:
        yield f"the probability is not exact: it is proved to be {probability_phrase(result)}"
    if (second := result.verification) and not second.agrees:
        yield f"the verification disagrees: {second.method} gives {second.probability!r}"
    yield from result.shortfalls
    if result.reliability and result.reliability.states:
        yield "the Markov states are left out, since the schema has no place for them"
    if (sets := result.cut_sets) is None:
        yield "no products were computed, so their number is given as 0"
    else:
        yield from cut_set_caveats(sets, result.listed)


def cut_set_caveats(sets: CutSets, listed: int) -> Iterator[str]:
    if not sets.complete:
        yield scope_phrase(sets)
    if listed < sets.count:
        yield f"only the first {digits(listed)} of the {digits(sets.count)} products are listed"
    if 0 in sets.by_order:
        yield "the one product is empty, and the schema has no order 0"
    if sets.query.prime_implicants:
        yield "the products are prime implicants"
    else:
        yield from sets.notes


def importance_element(
    result: Result,
    identity: dict[str, str | None],
    counts: Mapping[str, int],
    events: EventElements,
) -> Content:
    if result.importance is None:
        return None
    keys = ("probability", "MIF", "CIF", "DIF", "RAW", "RRW")
    rows = [
        events.element(
            name,
            occurrence=digits(counts.get(name, 0)),
            **dict(zip(keys, map(number_text, figures), strict=True)),
        )
        for name, *figures in result.importance.values()
        if name in counts or name not in events.sums
    ]
    uncounted = "no products were computed, so each occurrence is given as 0"
    warning = uncounted if result.cut_sets is None else None
    if union := result.importance.union_fussell_vesely:
        listed = ", ".join(f"{name} {number_text(share)}" for name, share in union.items())
        words = identity["description"], f"Fussell-Vesely of the union: {listed}"
        identity = identity | {"description": "; ".join(filter(None, words))}
    return block(2, "importance", rows, **identity, warning=warning, basic_events=str(len(rows)))


def measure_element(result: Result, identity: dict[str, str | None]) -> Content:
    if (spread := result.uncertainty or result.frequency_uncertainty) is None:
        return None
    low, median, high = (spread.quantiles[each] for each in (0.05, 0.5, 0.95))
    parts, values = list(spread.quantiles), [spread.edges[0], *spread.quantiles.values()]
    factor = high / median if median else math.inf if high else 1
    children = [
        empty("mean", value=number_text(spread.mean)),
        empty("standard-deviation", value=number_text(spread.std)),
        empty("confidence-range", percentage=_CONFIDENCE, lower_bound=low, upper_bound=high),
        empty("error-factor", percentage=95, value=number_text(factor)),
        _bins("quantiles", "quantile", parts, values),
        _bins("histogram", "bin", [each / spread.samples for each in spread.counts], spread.edges),
    ]
    warning = f"estimates from {spread.samples} samples, with seed {spread.seed}"
    warning += "; they are of the probability, not the frequency" * bool(
        result.uncertainty and result.frequency is not None
    )
    return block(2, "measure", children, **identity, warning=warning)


def _bins(whole: str, part: str, values: Sequence[float], edges: Sequence[float]) -> Markup:
    bins = [
        empty(
            part,
            number=n,
            value=number_text(value),
            lower_bound=number_text(a),
            upper_bound=number_text(b),
        )
        for n, (value, a, b) in enumerate(zip(values, edges, edges[1:], strict=False), 1)
    ]
    return block(3, whole, bins, number=str(len(bins)))


def _curve(result: Result, identity: dict[str, str | None]) -> Content:
    if (over_time := result.reliability) is None:
        return None
    points = [
        empty("point", X=number_text(each["time"]), Y=number_text(each["probability"]))
        for each in over_time.curve
    ]
    titles = {"X_title": "time", "Y_title": over_time.quantity, "X_unit": "hours"}
    measures = [f"{key} {x!r}" for key, x in over_time.measures.items() if x is not None]
    description = "; ".join(filter(None, [identity["description"], *measures])) or None
    return block(2, "curve", points, **(identity | {"description": description}), **titles)


def _sweep(result: Result, identity: dict[str, str | None]) -> Iterator[Content]:
    across, found = curves(result.sweep) if result.sweep else ("", {})
    lines = [(across, *each) for each in found.items()]
    for name, _, value, low, high, at_low, at_high in result.tornado:
        lines.append((name, "", [(low, at_low), (value, result.probability or 0), (high, at_high)]))
    up = "frequency" if result.sweep and result.frequency is not None else "probability"
    for name, others, line in lines:
        points = [empty("point", X=number_text(x), Y=number_text(y)) for x, y in line]
        words = {"description": "; ".join(filter(None, [identity["description"], others])) or None}
        yield block(2, "curve", points, **(identity | words), X_title=name, Y_title=up)
