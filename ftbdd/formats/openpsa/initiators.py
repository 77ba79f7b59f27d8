"""Says with event trees what a model says with initiators among the inputs of its gates."""

from ftbdd.formats.written_formulas import cannot_say
from ftbdd.model.definitions import Definitions, Event, Gate, HouseEvent
from ftbdd.model.event_trees import Branch, CollectFormula, EventTree, Fork, Procedure, Setting, Use
from ftbdd.model.formula import Formula, Reference, inputs_first, with_inputs


def with_event_trees(model: Definitions) -> Definitions:
    """Each initiator sets a house event, and forks into the tops that it is under.

    Their gates give way to the sequences' names, and the house events to the initiators'.
    """
    keys = [key for key in model.sequences if model.is_of_gate(key)]
    held = {key for each in model.end_state_sequences.values() for key in each}
    wanted = [model.sequences[key] for key in keys if key in held or key in model.tops]
    houses = {str(model.sequences[key].initiator) for key in keys}
    names = {each.sequence: f"{each.sequence}-logic" for each in wanted}
    names |= {name: f"{name}-occurs" for name in sorted(houses)}
    for name in names.values():
        if name in model.events or model.event_trees:
            hint = "keep the model in a .ft file"
            raise cannot_say(
                "initiators as inputs of these gates", "Open-PSA", model.events[keys[0]].place, hint
            )
    events: dict[str, Event] = {
        names[name]: HouseEvent(names[name], False) for name in sorted(houses)
    }
    for name, event in model.events.items():
        if isinstance(event, Gate):
            event = event._replace(
                name=names.get(name, name), formula=_renamed(event.formula, names)
            )
        events[event.name] = event
    trees, initiators = {}, dict(model.initiators)
    for initiator in sorted({str(each.initiator) for each in wanted}):
        tops = [each.sequence for each in wanted if each.initiator == initiator]
        paths = {
            top: Branch((CollectFormula(Reference(names[top])),), Use("sequence", top))
            for top in tops
        }
        start = Branch((Setting("house event", names[initiator], True),), Fork("top", paths))
        ends = {top: Procedure(top, (), model.events[top].label) for top in tops}
        trees[initiator] = EventTree(initiator, {"top": None}, ends, {}, start)
        initiators[initiator] = initiators[initiator]._replace(tree=initiator)
    attributes = {
        (*owner[:-1], names.get(owner[-1], owner[-1])) if owner[0] == "event" else owner: each
        for owner, each in model.attributes.items()
    }
    # No gate uses the renamed ones, which would make tops of them.
    own = (model.sequences[top].sequence if top in model.sequences else top for top in model.tops)
    declared = model.declared_tops or tuple(dict.fromkeys(own))
    return model._replace(
        events=events,
        event_trees=trees,
        initiators=initiators,
        attributes=attributes,
        declared_tops=declared,
    )


def _renamed(formula: Formula, names: dict[str, str]) -> Formula:
    images: dict[Formula, Formula] = {}

    def image(part: Formula) -> Formula:
        if isinstance(part, Reference):
            return Reference(names.get(part.name, part.name), None, part.place)
        return images.get(part, part)

    for part in inputs_first([formula]):
        images[part] = with_inputs(part, tuple(map(image, part.inputs)))
    return image(formula)
