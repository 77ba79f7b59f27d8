"""Gives each `dorm` of a Galileo file to a standby gate, or leaves it with its event."""

from collections.abc import Iterator, Mapping, Sequence

from ftbdd.errors import some_of
from ftbdd.formats.galileo.gates import SPARE_GATES
from ftbdd.laws.dynamic.machine import reach
from ftbdd.model.definitions import BasicEvent, Gate
from ftbdd.model.draft import Draft
from ftbdd.model.expression import Expression, Operation
from ftbdd.model.formula import Dynamic, Formula, Reference
from ftbdd.model.ties import Dormancy


def set_dormancies(
    gates: Sequence[tuple[str, Dynamic]], given: Mapping[str, Expression], draft: Draft
) -> None:
    """`gates` has each one's kind. Without a `dorm`, an event fails at its full rate."""

    def ages(name: str) -> bool:
        event = draft.events.get(name)
        return isinstance(event, BasicEvent) and isinstance(event.probability, Operation)

    def inputs(name: str) -> Iterator[str]:
        gate = draft.events.get(name)
        return _names(gate.formula.inputs if isinstance(gate, Gate) else ())

    assumed: dict[str, None] = {}
    for kind, gate in gates:
        spares, fixed = list(_names(gate.inputs[1:])), SPARE_GATES[kind]
        own = tuple(given.get(e, 1.0) if ages(e) else fixed or 0.0 for e in spares)
        gate.dormancies = own if fixed is None else (fixed,) * len(spares)
        gate.storm_dormancies = () if own == gate.dormancies else own
        assumed |= dict.fromkeys(spares if fixed is None else ())
    spares = [name for _, gate in gates for name in _names(gate.inputs[1:])]
    direct = set(spares)
    waiting = [name for name in reach(spares, inputs) if name not in direct]
    # For Storm, any gate over a spare takes its other inputs into that spare's module.
    used = [name for each in draft.events for name in inputs(each)]
    is_plain = not waiting and sum(name in direct for name in used) == len(spares)
    for name in () if is_plain else filter(ages, list(draft.events)):
        if name not in direct:
            draft.define(Dormancy(name, given.get(name, 1.0), None, draft.events[name].place))
    if missing := [name for name in (*assumed, *waiting) if ages(name) and name not in given]:
        draft.warn(
            f"there is no 'dorm' for {some_of(missing)}, so it is 1: waiting saves nothing",
            draft.events[missing[0]].place,
            "write it: tools differ on the default",
        )


def _names(formulas: Sequence[Formula]) -> Iterator[str]:
    return (each.name for each in formulas if isinstance(each, Reference))
