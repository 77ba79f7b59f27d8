"""Checks that separate models agree on what they share: basic events and initiators."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ftbdd.errors import ModelError, Place, Problem, some_of
from ftbdd.laws.deviates import DEVIATES
from ftbdd.model.definitions import BasicEvent, Definitions
from ftbdd.model.expression import Expression, Operation, ParameterUse, terms
from ftbdd.model.sameness import form_of
from ftbdd.model.values import Valuation


class _Number(NamedTuple):
    """`law` is None for a constant, and else all that decides the number."""

    value: float | None
    law: Hashable
    place: Place


def warnings_together(models: Sequence[Definitions]) -> list[Problem]:
    """Raises a ModelError for all that they contradict one another in."""
    first: dict[tuple[str, str], _Number] = {}
    errors: dict[tuple[str, str], Problem] = {}
    for model in models:
        for what, number in _numbers(model):
            known = first.setdefault(what, number)
            if known is not number and what not in errors and (how := _difference(known, number)):
                errors[what] = Problem(
                    f"the {what[0]} of '{what[1]}' is {how} at {known.place}",
                    *number.place,
                    "one name is one thing in the whole plant: make them alike, or rename one",
                )
    if errors:
        raise ModelError(errors.values())
    return list(_warnings(models))


def _difference(known: _Number, number: _Number) -> str | None:
    values = [math.nan if each.value is None else each.value for each in (number, known)]
    if known.value != number.value and not math.isclose(*values, rel_tol=1e-12):
        return "{:.12g} here, and {:.12g}".format(*values).replace("nan", "missing")
    return None if known.law == number.law else "defined otherwise here than"


def _numbers(model: Definitions) -> Iterator[tuple[tuple[str, str], _Number]]:
    valuation = Valuation(model, model.mission_time, {})
    for name, event in model.events.items():
        if type(event) is BasicEvent and name not in model.generated:
            law, group = event.probability, model.exclusive_of.get(name)
            if law is None or (type(law) is float and not group):
                number = _Number(law, None, event.place)
            else:
                form = _law(model, law), group and frozenset(group.members)
                value = float(valuation.chances(event)[0])
                number = _Number(value, form if any(form) else None, event.place)
            yield ("probability", name), number
    for each in model.groups.values():
        shares = (_law(model, e) or float(valuation.value(e)) for e in each.expressions)
        shape = each.name, each.model, each.members, each.splits_rate, each.is_staggered, *shares
        number = _Number(float(valuation.value(each.total)), shape, each.place)
        yield from ((("probability", name), number) for name in each.members)
    for name, initiator in model.initiators.items():
        rate = valuation.frequency(name)
        source = _law(model, initiator.frequency), initiator.unit, initiator.frequency_gate
        yield (
            ("frequency", name),
            _Number(None if rate is None else float(rate), source, initiator.place),
        )


def _law(model: Definitions, expression: Expression | None) -> Hashable:
    parameters: dict[str, Hashable] = {}
    pending, varies, hours = [expression], False, None
    while pending:
        for term in terms(pending.pop()):
            if isinstance(term, ParameterUse) and term.name not in parameters:
                parameter = model.parameters[term.name]
                parameters[term.name] = form_of(parameter.value), parameter.unit
                pending.append(parameter.value)
            elif isinstance(term, Operation):
                hours = model.mission_time if term.operator == "time" else hours
                varies |= term.operator == "time" or term.operator in DEVIATES
    return (form_of(expression), frozenset(parameters.items()), hours) if varies else None


def _warnings(models: Sequence[Definitions]) -> Iterator[Problem]:
    seen: set[str] = set()
    for model in models:
        file = model.inputs[0].file
        if not model.sequences:
            yield Problem("this file has no sequence, and adds nothing", file)
        if again := [key for key in model.sequences if key in seen]:
            message = f"another file has {some_of(again)} too, and the frequencies are added"
            yield Problem(message, file, hint="leave out a file that is a copy")
        seen.update(model.sequences)
