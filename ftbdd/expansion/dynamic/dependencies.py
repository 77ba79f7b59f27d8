"""Turns each dependency whose order cannot matter into an OR.

The dependent's name then stands for that OR, and its own failure has a hidden name.
"""

from collections import defaultdict

from ftbdd.expansion.dynamic.relevance import Outside
from ftbdd.expansion.dynamic.web import Key, Web, key_of
from ftbdd.laws.dynamic.machine import reach
from ftbdd.model.cycles import sort_by_use
from ftbdd.model.definitions import BasicEvent, Event, Gate
from ftbdd.model.formula import Connective, Constant, Dynamic, Formula, Reference, with_inputs
from ftbdd.model.ties import Dependency, Restriction, Tie

OWN, FORCED = "\0", "\1"
"""After a name: its own failure; and an event that never fails but by a dependency."""


def without_static_dependencies(web: Web, outside: Outside) -> tuple[dict[str, Event], list[Tie]]:
    """The events that matter, and the ties that are left, whose dependents are basic events."""
    events = {key: web.events[key] for key in outside.keys if isinstance(key, str)}
    ordered = [name for e in outside.ties if isinstance(e, Restriction) for name in e.members]
    in_order = set(web.under([*ordered, *(e for e in outside.keys if isinstance(e, Dynamic))]))
    causes: dict[str, list[Formula]] = defaultdict(list)
    left: list[Tie] = []
    for tie in outside.ties:
        if isinstance(tie, Restriction):
            left.append(tie)
            continue
        cause: Formula = Reference(tie.trigger)
        static = [name for name in tie.dependents if name not in in_order]
        if tie.probability is not None:
            events[tie.name] = web.events[tie.name]
            cause = cause & Reference(tie.name)
            static = static if len(static) == len(tie.dependents) else []
        for name in static:
            causes[name].append(cause)
        if rest := tuple(name for name in tie.dependents if name not in static):
            left.append(tie._replace(dependents=rest))

    def target(name: str) -> str:
        if isinstance(gate := web.events[name], Gate):
            events[name + FORCED] = BasicEvent(name + FORCED, 0.0)
            events[name] = gate._replace(formula=gate.formula | Reference(name + FORCED))
            return name + FORCED
        return name + OWN * (name in causes)

    for at, tie in enumerate(left):
        if isinstance(tie, Dependency):
            left[at] = tie._replace(dependents=tuple(map(target, tie.dependents)))
    for name, some in causes.items():
        own = events[name + OWN] = events[name]
        formula = Connective("or", (Reference(name + OWN), *some))
        events[name] = Gate(name, formula, own.label, own.place)
    _unroll_cycles(events, list(causes))
    return events, left


def _unroll_cycles(events: dict[str, Event], dependents: list[str]) -> None:
    """No failure causes itself: a cycle is gone round as often as it has dependents, from none."""
    web = Web(events)
    uses = {
        name: [
            e
            for e in reach(web.inputs(name), lambda e: [] if isinstance(e, str) else web.inputs(e))
            if isinstance(e, str) and not web.is_basic(e)
        ]
        for name, event in events.items()
        if isinstance(event, Gate)
    }
    if not dependents or not sort_by_use(uses)[1]:
        return
    cyclic = [name for name in dependents if name in reach(uses[name], lambda e: uses.get(e, ()))]
    formulas = {name: web.inputs(name)[0] for name in cyclic}
    order = Web(events | {name: BasicEvent(name, None) for name in cyclic}).in_order(
        formulas.values()
    )
    before: dict[Key, Formula] = {}
    for _ in range(len(cyclic)):
        images: dict[Key, Formula] = {name: before.get(name, Constant(False)) for name in cyclic}
        for key in order:
            if key not in images and not images.keys().isdisjoint(inputs := web.inputs(key)):
                images[key] = (
                    images[inputs[0]]
                    if isinstance(key, str)
                    else with_inputs(key, tuple(images.get(key_of(e), e) for e in key.inputs))
                )
        before = {name: images[formulas[name]] for name in cyclic}
    for name in cyclic:
        events[name] = Gate(name, before[name], events[name].label, events[name].place)
