"""A sequence's result, with its initiator and its frequency."""

from dataclasses import replace

from ftbdd.analysis.results import Result
from ftbdd.analysis.top import Top
from ftbdd.model.values import Valuation


def as_sequence(top: Top, result: Result) -> Result:
    """The result under the sequence's own name, with its initiator and its frequency."""
    definitions = top.definitions
    sequence, initiator = definitions.sequences[top.name]
    valuation = Valuation(definitions, float(top.settings.time), top.overrides.parameters)
    rate = valuation.frequency(initiator, top.overrides.frequencies)
    result = replace(result, top=sequence, key=top.name, initiator=initiator)
    if initiator is None or rate is None:
        return result
    frequency = None if result.probability is None else float(rate) * result.probability
    if result.after_rules is not None:
        result = replace(result, after_rules=float(rate) * result.after_rules)
    unit = definitions.initiators[initiator].unit
    return replace(result, frequency=frequency, frequency_unit=unit)
