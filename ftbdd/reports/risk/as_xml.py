"""The result of `risk` as an Open-PSA report, whose schema has no place for a frequency."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ftbdd.analysis.cut_sets.listing import member_counts
from ftbdd.analysis.results import Report, Result
from ftbdd.analysis.risk.sets import PlantCutSets
from ftbdd.reports import as_xml
from ftbdd.reports.markup import Content, Markup, empty, opening
from ftbdd.reports.output import Output
from ftbdd.reports.rows import Field, cut_set_rows
from ftbdd.reports.words import digits, frequency_phrase, listed_coverage_phrase, unit_phrase
from ftbdd.reports.xml_names import EventElements, xml_name


def write(report: Report, output: Output) -> None:
    events = EventElements([e.definitions for e in (report.source, *report.other_sources)], False)
    output.write(as_xml.start_of(report))
    for result in report.results:
        assert result.cut_sets
        figure = _figure(result.frequency, result.lower, result.upper, result.frequency_unit)
        words = [result.label, figure, *as_xml.rules_and_phases(result), *_remarks(result)]
        identity: dict[str, str | None] = {"name": xml_name(result.top)}
        identity["description"] = "; ".join(filter(None, words))
        counts = Counter(member_counts(result.cut_sets))
        output.write(as_xml.indented(2, *_initiators(result)))
        _write_products(result, identity, len(counts), events, output)
        importance = as_xml.importance_element(result, identity, counts, events)
        sampled = result.frequency_uncertainty
        fits = sampled and sampled.edges[-1] <= 1
        output.write(
            as_xml.indented(
                2, importance, as_xml.measure_element(result, identity) if fits else None
            )
        )
    output.write(as_xml.END)


def _figure(
    frequency: float | None, lower: float | None, upper: float | None, unit: str | None
) -> str:
    value = f"not exact: {frequency_phrase(None, lower, upper)}" if frequency is None else frequency
    return f"frequency {value} {unit_phrase(unit)}".rstrip()


def _remarks(result: Result) -> Iterator[str]:
    if sampled := result.frequency_uncertainty:
        spread = f"5% {sampled.quantiles[0.05]}, 95% {sampled.quantiles[0.95]}"
        yield f"estimated from {sampled.samples} samples: mean {sampled.mean}, {spread}"
    for each in result.sequences:
        if each.count is not None:
            yield f"{each.sequence}: {each.count} conventional sets, {each.conventional}"
    for name, _, birnbaum, fussell_vesely, raw, rrw in result.groups:
        yield f"group {name}: MIF {birnbaum}, CIF {fussell_vesely}, RAW {raw}, RRW {rrw}"


def _initiators(result: Result) -> Iterator[Content]:
    sequences = defaultdict(list)
    for initiator, name, _, _, probability, *_ in result.sequences:
        if probability is not None:
            value = as_xml.number_text(probability)
            sequences[initiator].append(empty("sequence", name=xml_name(name), value=value))
    for name, frequency, *_, lower, upper in result.initiators:
        if not sequences[name]:
            continue  # The schema wants one. The products' warning names the initiator.
        figure = _figure(frequency, lower, upper, result.frequency_unit)
        yield as_xml.block(
            *(2, "initiating-event", sequences[name]),
            name=xml_name(name),
            description=f"towards {result.top}: {figure}",
            warning="the sequences without an exact value are left out"
            if frequency is None
            else None,
            sequences=str(len(sequences[name])),
        )


def _write_products(
    result: Result,
    identity: dict[str, str | None],
    size: int,
    events: EventElements,
    output: Output,
) -> None:
    sets = result.cut_sets
    assert isinstance(sets, PlantCutSets)
    fits = not sets.count or sets.top(1)[0].frequency <= 1  # type: ignore[attr-defined]
    caveats = [
        "each product begins with its initiator, as one of its events",
        "a product's probability is its frequency"
        if fits
        else "frequencies above 1 cannot be given",
        *result.shortfalls,
        *(each for each in as_xml.cut_set_caveats(sets, result.listed) if "order 0" not in each),
        listed_coverage_phrase(sets, result.listed),
    ]
    if (second := result.verification) and not second.agrees:
        caveats.append(f"the verification disagrees: {second.method} gives {second.probability!r}")
    warning = "; ".join(filter(None, caveats))
    start = opening(
        "sum-of-products",
        **identity,
        warning=warning,
        basic_events=size,
        products=digits(sets.count),
    )
    output.write(as_xml.indented(2, start))
    stops = len(output.shortfalls)
    template: list[str | Field] = ['      <product order="', Field.ORDER]
    template += ['" probability="', Field.PROBABILITY] if fits else []
    template += ['">', Field.EVENTS, "</product>\n"]
    output.stream.writelines(
        cut_set_rows(result, output, template, events.element, "", events.element)
    )
    for stop in output.shortfalls[stops:]:
        output.write(as_xml.indented(3, Markup(f"<!-- Incomplete: {stop} -->")))
    output.write("    </sum-of-products>\n")
