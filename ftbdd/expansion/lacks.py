"""Finds the gates and sequences that can have no figure, since their source lacks something."""

from ftbdd.model.cycles import sort_by_use
from ftbdd.model.definitions import Definitions, Gate
from ftbdd.model.formula import Reference, parts


def with_lacking(definitions: Definitions) -> Definitions:
    lacks, events = definitions.lacks, definitions.events
    gates = {name: each for name, each in events.items() if isinstance(each, Gate)}
    written = {name: definitions.copied_gates.get(name, name) for name in gates}
    written |= {key: each.sequence for key, each in definitions.sequences.items()}
    if lacks.keys().isdisjoint(written.values()):
        return definitions
    uses = {
        name: [part.name for part in parts(gate.formula) if isinstance(part, Reference)]
        for name, gate in gates.items()
    }
    lacking: dict[str, tuple[str, ...]] = {}
    for name in sort_by_use(uses)[0]:
        own = [lacks[written[name]].label] if written[name] in lacks else []
        if found := {*own, *(text for each in uses[name] for text in lacking.get(each, ()))}:
            lacking[name] = tuple(sorted(found))
    return definitions._replace(lacking=lacking)
