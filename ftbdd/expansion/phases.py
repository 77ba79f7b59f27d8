"""Turns an alignment's phases into exclusive events, so that every analysis weighs them exactly.

An event that phases change stands, in the logic, for the OR of each phase and its value there.
"""

from collections import defaultdict
from collections.abc import Mapping

from ftbdd.expansion.number_copies import Additions, NumberCopies
from ftbdd.model.alignments import Alignment
from ftbdd.model.corrections import added_events
from ftbdd.model.definitions import BasicEvent, Definitions, Event, ExclusiveGroup, Gate
from ftbdd.model.draft import Draft
from ftbdd.model.expression import Expression
from ftbdd.model.formula import Connective, Constant, Formula, Reference

_OWN = "\0"
"""After a name, it means the event as the model defines it. It sorts as the name alone does."""


def expand_alignments(draft: Draft, definitions: Definitions) -> Definitions:
    additions = Additions(definitions)
    phased: dict[str, Mapping[str, Formula]] = {}
    for alignment in definitions.alignments.values():
        _add_phase_events(draft, additions, alignment)
        for name, values in _changes(draft, definitions, additions, alignment).items():
            if name in phased:
                message = f"two alignments change '{name}'"
                draft.error(message, alignment.place, "write their combinations as one alignment")
            events = map(alignment.event_of, alignment.phases)
            phased[name] = {each: values.get(each, Reference(name + _OWN)) for each in events}
    return additions.definitions()._replace(phased=phased)


def with_phases(definitions: Definitions) -> Mapping[str, Event]:
    """The events as the logic sees them. A key can differ from its event's name."""
    if not definitions.phased:
        return definitions.events
    events = dict(definitions.events)
    for name, values in definitions.phased.items():
        cases = (Connective("and", (Reference(phase), each)) for phase, each in values.items())
        events[name + _OWN], events[name] = events[name], Gate(name, Connective("or", (*cases,)))
    return events


def _add_phase_events(draft: Draft, additions: Additions, alignment: Alignment) -> None:
    total, place = sum(each.fraction for each in alignment.phases), alignment.place
    names = tuple(map(alignment.event_of, alignment.phases))
    made: list[Event] = [
        BasicEvent(name, each.fraction / total, each.label or f"Phase {each.name}", each.place)
        for name, each in zip(names, alignment.phases, strict=True)
    ]
    made.append(Gate(alignment.gate, Connective("or", tuple(map(Reference, names))), None, place))
    for event in made:
        if additions.add(event) != event.name:
            draft.error(f"the name '{event.name}' of a phase's event is taken", place)
    additions.exclusive_of |= dict.fromkeys(
        names, ExclusiveGroup(alignment.name, names, None, place)
    )


def _changes(
    draft: Draft, definitions: Definitions, additions: Additions, alignment: Alignment
) -> dict[str, dict[str, Formula]]:
    settings = [each for phase in alignment.phases for each in phase.settings]
    numbers = NumberCopies(additions, (each.name for each in settings if each.kind == "parameter"))
    _refuse_what_no_phase_changes(draft, definitions, numbers, alignment)
    named = {each.name for each in settings if each.kind == "basic event"}
    named |= {name for name, each in definitions.versions.items() if each.original in named}
    for name, event in definitions.events.items() if numbers.sources else ():
        if isinstance(event, BasicEvent) and numbers.sources_of(event.probability):
            named.add(name)
    groups = definitions.exclusive_of
    named.update(*(groups[name].members for name in named & groups.keys()))
    for name in sorted(named & added_events(definitions.corrections.values())):
        message = f"a phase that changes '{name}', which a cut-set rule adds, is not supported"
        draft.error(message, alignment.place)
    changes: dict[str, dict[str, Formula]] = defaultdict(dict)
    for phase in alignment.phases:
        key = alignment.event_of(phase)
        for setting in phase.settings:
            if setting.kind == "house event":
                changes[setting.name][key] = Constant(setting.value)
        for name in sorted(named):
            if (twin := numbers.event(name, phase.settings, phase.name)) != name:
                changes[name][key] = Reference(twin)
    return changes


def _refuse_what_no_phase_changes(
    draft: Draft, definitions: Definitions, numbers: NumberCopies, alignment: Alignment
) -> None:
    def refuse(names: set[str], use: str, hint: str) -> None:
        for name in sorted(names):
            message = f"a phase that sets '{name}', which {use}, is not supported"
            draft.error(message, alignment.place, hint)

    def under(*expressions: Expression | None) -> set[str]:
        return set[str]().union(*map(numbers.sources_of, expressions))

    fixed = (numbers.sources.get(name, ()) for name in definitions.fixed_parameters)
    refuse(set[str]().union(*fixed), "decides a condition", "fork on a house event instead")
    frequencies = under(*(each.frequency for each in definitions.initiators.values()))
    refuse(frequencies, "is in an initiator's frequency", "make it a factor in the event tree")
    for _, number in definitions.standby_numbers:
        refuse(under(number), "a standby gate uses", "give it a number")
