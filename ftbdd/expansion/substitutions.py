"""Turns the declarative substitutions into one gate, which every top is ANDed with."""

from ftbdd.expansion.number_copies import Additions
from ftbdd.model.corrections import Substitution
from ftbdd.model.definitions import Definitions, Gate
from ftbdd.model.formula import Connective, Constant, Formula, Reference


def expand_substitutions(definitions: Definitions) -> Definitions:
    """The constraint says that none is broken. Each has a gate for that, labelled by its name."""
    additions = Additions(definitions)
    kept: list[Formula] = []
    for each in definitions.corrections.values():
        if isinstance(each, Substitution) and not each.source:
            name, hypothesis, _, target, _, place = each
            wanted = Reference(target) if isinstance(target, str) else Constant(target)
            broken = Connective("and", (hypothesis, ~wanted), place)
            kept.append(~Reference(additions.add(Gate(f"{name}[broken]", broken, name, place))))
    if not kept:
        return definitions
    constraint = additions.add(Gate("[substitutions]", Connective("and", tuple(kept))))
    return additions.definitions()._replace(constraint=constraint)
