"""The data that a report's figures rest on: each event's law, and the parameters."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ftbdd.analysis.overrides import Overrides, sort_overrides
from ftbdd.analysis.results import END_STATE, Report
from ftbdd.analysis.risk.planning import values_of_each
from ftbdd.analysis.unused_overrides import reached
from ftbdd.budget import Budget
from ftbdd.errors import LimitError, ModelError
from ftbdd.formats.native.groups import group_lines
from ftbdd.formats.native.term_writer import expression_text, frequency_text, quantity_text
from ftbdd.formats.native.ties import tie_statement
from ftbdd.formats.native.writer import definition_text
from ftbdd.model.definitions import KIND_NAMES, BasicEvent, Definitions, HouseEvent
from ftbdd.model.expression import ParameterUse
from ftbdd.model.values import Valuation


class Datum(NamedTuple):
    """`value` is that at the mission time. `definition` is empty for a plain number."""

    kind: str
    name: str
    value: float | bool | None
    definition: str
    label: str | None


def input_data(report: Report, budget: Budget) -> list[Datum]:
    """What the analysed tops depend on. A value that was set says so."""
    models = [each.definitions for each in (report.source, *report.other_sources)]
    found: dict[Datum, None] = {}
    for model, values in zip(models, values_of_each(models, report.settings.values), strict=True):
        tops = [e.key or e.top for e in report.results if e.kind != END_STATE]
        tops += (f"{e[0]}:{e[1]}" for result in report.results for e in result.sequences)
        known = [top for top in tops if top in model.events] or list(model.tops)
        overrides = sort_overrides(model, values)
        valuation = Valuation(
            model, float(report.settings.time), overrides.parameters, None, budget
        )
        for each in _data(model, known, overrides, valuation, report.settings.as_storm):
            if each.name in values:
                given = values[each.name]
                was = each.definition or ("?" if each.value is None else str(each.value).lower())
                value = bool(given) if isinstance(each.value, bool) else float(given)
                each = each._replace(value=value, definition=f"set for this run, in place of {was}")
            found[each] = None
    return list(found)


def _data(
    model: Definitions, tops: list[str], overrides: Overrides, valuation: Valuation, as_storm: bool
) -> Iterator[Datum]:
    (events, parameters), given = reached(model, tops, overrides, as_storm), overrides.parameters
    starts = {model.sequences[top].initiator for top in tops if top in model.sequences}
    for name, initiator in sorted(model.initiators.items()):
        if name in starts and initiator.frequency is not None:
            rate = None if initiator.frequency_gate else float(valuation.frequency(name) or 0)
            yield Datum("initiator", name, rate, frequency_text(initiator), initiator.label)
    for name in sorted(events):
        event, group = model.events[name], model.groups.get(model.group_of.get(name, ""))
        if group and name in group.members:
            text = f"{expression_text(group.total)}, in the group {group.name}"
            own = None if group.name in given else float(valuation.value(group.total))
            yield Datum("basic event", name, own, text, event.label)
        elif name not in model.generated and isinstance(event, BasicEvent | HouseEvent):
            yield _event(model, event, valuation)
    for name in sorted({model.group_of[each] for each in events if each in model.group_of}):
        group = model.groups[name]
        text = "; ".join([group.model, *group_lines(group)])
        yield Datum(KIND_NAMES[type(group)], name, None, text, group.label)
    for name, tie in sorted(model.ties.items()):
        if not events.isdisjoint(tie.members[1:]):
            yield Datum(tie.kind, name, None, tie_statement(tie._replace(label=None)), tie.label)
    for name, share, label, _ in sorted(model.dormancies.values()):
        if name in events:
            yield Datum(
                "dormancy", name, float(valuation.value(share)), expression_text(share), label
            )
    for name, written, label, _, unit in sorted(model.written_parameters()):
        if name in parameters:
            text = quantity_text(written, unit)
            yield Datum("parameter", name, float(valuation.value(ParameterUse(name))), text, label)


def _event(model: Definitions, event: BasicEvent | HouseEvent, valuation: Valuation) -> Datum:
    if isinstance(event, HouseEvent):
        return Datum("house event", event.name, event.value, "", event.label)
    if isinstance(event.probability, float | None):
        return Datum("basic event", event.name, event.probability, "", event.label)
    value = None
    with suppress(LimitError, ModelError):  # A value that was set may have replaced a bad one.
        value = float(valuation.chances(event)[0])
    text = " ".join(definition_text(model, event, 0).replace("{\n", "{").replace("\n", ";").split())
    return Datum("basic event", event.name, value, text, event.label)
