"""Warns of what is valid, and most likely not what the analyst meant."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from typing import Any

from ftbdd.errors import ModelError, some_of
from ftbdd.model.definitions import KIND_NAMES, BasicEvent, Gate, Parameter
from ftbdd.model.draft import Draft
from ftbdd.model.expression import Operation, terms
from ftbdd.model.formula import Reference
from ftbdd.model.operators import OPERATORS
from ftbdd.model.units import MEAN_TIME
from ftbdd.model.values import Valuation

_CERTAIN_HAZARD = 100
_NUMBERED_GATE = re.compile(r"(?i)g(ate)?[-_]?\d+")
"""Tools export such gates, which name no part."""
_USE_IT = {
    "gate": "put it under a top, name it as a top, or remove it",
    "parameter": "use it, or remove it",
}


def warn_of_unused(draft: Draft, used: Container[str]) -> None:
    """One warning for each kind. What lies only under an unused gate goes with that gate."""
    members = {name for group in draft.groups.values() for name in group.members}
    members.update(draft.known_unused, *(each.members for each in draft.exclusive_groups.values()))
    unused: dict[str, list[Gate | Parameter]] = defaultdict(list)
    for name in [name for name in draft.events if name not in used and name not in members]:
        if draft.tops or not isinstance(draft.events[name], Gate):
            unused[KIND_NAMES[type(draft.events[name])]].append(draft.events[name])  # type: ignore[arg-type]
    unused["parameter"] = [p for n, p in draft.parameters.items() if n not in draft.used_parameters]
    for kind, found in unused.items():
        if found:
            names = some_of([each.name for each in found])
            draft.warn(
                f"no top uses the {kind}{'s' * (len(found) > 1)} {names}",
                found[0].place,
                _USE_IT.get(kind, "put it under a gate, or remove it"),
            )


def warn_of_missing_param(draft: Draft, uses: Mapping[str, Sequence[str]]) -> None:
    """`a = q` and `b = q` are two events if q is a parameter, and else one and the same."""
    aliases = defaultdict(list)
    for name in [name for name, used in uses.items() if len(used) == 1]:
        gate = draft.events[name]
        assert isinstance(gate, Gate)
        if isinstance(use := gate.formula, Reference) and use.kind is None:
            event = draft.events[use.name]
            if isinstance(event, BasicEvent) and event.probability is not None:
                aliases[use.name].append(name)
    suspects = {name: gates for name, gates in aliases.items() if gates[1:]}
    # What other gates use too is meant as an event.
    counts = Counter(name for used in uses.values() for name in used) if suspects else Counter()
    for name, gates in suspects.items():
        if counts[name] == len(gates) and not all(map(_NUMBERED_GATE.fullmatch, gates)):
            draft.warn(
                f"{some_of(gates)} are all the one event '{name}', so they fail together",
                draft.events[name].place,
                f"if they only share its probability, write: param {name} = ...",
            )


def warn_of_times_as_rates(
    draft: Draft, computed: Sequence[BasicEvent], valuation: Valuation
) -> None:
    written = (each for each in computed if each.name in draft.events)
    holders = [(each.name, each.probability) for each in written]
    holders += [(name, each.value) for name, each in draft.parameters.items()]
    holders += [(name, each.total) for name, each in draft.groups.items()]
    for name, expression in holders:
        for law in () if type(expression) is float else terms(expression):
            if (
                isinstance(law, Operation)
                and not law.chain
                and OPERATORS[law.operator].kind == "law"
            ):
                _check_law(draft, name, law, valuation)


def _check_law(draft: Draft, name: str, law: Operation, valuation: Valuation) -> None:
    values: Sequence[Any] = law.arguments
    if all(type(each) is float for each in values[:-1]):
        time = valuation.value(values[-1])
    else:
        try:
            *values, time = valuation.arguments(law)
        except ModelError:
            return  # A switch keeps the law from being used.
    expected = OPERATORS[law.operator].arguments
    for value, written, argument in zip(values, law.arguments, expected, strict=False):
        if isinstance(written, Operation) and written.operator == MEAN_TIME:
            continue
        if argument.meaning == "failure rate":
            is_odd = value >= 10 and value * time > _CERTAIN_HAZARD
        elif argument.meaning == "repair rate":
            # A whole number of repairs an hour, for a part that hardly ever fails.
            is_odd = value >= 8 and value % 1 == 0 and values[0] < 1e-3
        else:
            is_odd = argument.meaning == "Weibull scale" and value < 0.01 and time > 1
        if is_odd:
            is_rate = argument.domain.dimension == "rate"
            unit, other = ("per hour", "mean time") if is_rate else ("hours", "rate")
            draft.warn(
                f"the {argument.meaning} of '{name}' is {value:,.6g} {unit}, "
                f"which looks like a {other}",
                law.place,
                f"if it is one, write 1 / {value:.15g}"
                + f", or {argument.inverse}={value:.15g}" * bool(argument.inverse),
            )
