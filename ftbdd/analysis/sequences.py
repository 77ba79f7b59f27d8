"""A sequence's result, with its initiator and its frequency."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.probability import probability_of_cases
from ftbdd.analysis.results import Result
from ftbdd.analysis.settings import Settings
from ftbdd.analysis.top import Top, frequency_of
from ftbdd.budget import Budget
from ftbdd.errors import LimitError
from ftbdd.model.definitions import Definitions


def as_sequence(top: Top, result: Result) -> Result:
    """The result under the sequence's own name, with its initiator and its frequency."""
    definitions = top.definitions
    sequence, initiator = definitions.sequences[top.name]
    rate = frequency_of(top)
    result = replace(result, top=sequence, key=top.name, initiator=initiator)
    if initiator is None or rate is None:
        return result
    frequency = None if result.probability is None else rate * result.probability
    if frequency is None and (result.open_order or result.estimate):
        shortfall = f"no exact frequency: it is {rate:.10g} times the probability"
        result = replace(result, shortfalls=(*result.shortfalls, shortfall))
    if result.after_rules is not None:
        result = replace(result, after_rules=rate * result.after_rules)
    unit = definitions.initiators[initiator].unit
    return replace(result, frequency=frequency, frequency_unit=unit)


def start_of(definitions: Definitions, key: str) -> str:
    """The sequence's initiator, or its tree where that has none."""
    sequence, initiator = definitions.sequences[key]
    return initiator or key.rpartition(f":{sequence}")[0]


def sequence_probabilities(
    model: CompiledModel, keys: Iterable[str], settings: Settings, budget: Budget
) -> dict[str, float]:
    """For a drawing: exact, and left out where that takes long or an event has no probability."""
    found = {}
    for key in keys:
        with suppress(LimitError, MemoryError):
            share = budget.share(0.3)
            share.check()
            top = Top(model, key, settings, partial(share.share, 1)).folded
            if not top.data.missing and key not in model.definitions.lacking:
                found[key] = float(probability_of_cases(top, top.overrides, share)[0])
    return found
