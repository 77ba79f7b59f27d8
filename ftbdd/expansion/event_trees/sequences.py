"""Adds the sequences of all event trees to a model's definitions."""

from contextlib import suppress

from ftbdd.errors import ModelError
from ftbdd.expansion.event_trees.end_states import end_state_sequences
from ftbdd.expansion.event_trees.walk import Walker
from ftbdd.model.checks.event_trees import all_instructions
from ftbdd.model.definitions import Definitions
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import EventTree, Initiator, SetHouse, Use


def expand_event_trees(draft: Draft, definitions: Definitions) -> Definitions:
    instructions = [instruction for _, instruction in all_instructions(draft)]
    walker = Walker(draft, definitions, {e.name for e in instructions if isinstance(e, SetHouse)})
    trees, initiators = definitions.event_trees, definitions.initiators.values()
    started = {each.tree for each in initiators}
    started |= {e.name for e in instructions if isinstance(e, Use) and e.kind == "event tree"}
    starts: list[tuple[EventTree, Initiator | None]] = [
        *((trees[each.tree], each) for each in initiators if each.tree),
        *((tree, None) for name, tree in trees.items() if name not in started),
    ]
    with_namesakes = []
    try:
        for start in starts:
            walker.start(*start)
            if names := _warn_of_namesakes(draft, walker):
                with_namesakes.append((*start, names))
    except ModelError as error:
        draft.errors += error.problems
        return definitions
    doubts = {
        key: tuple(walker.doubts[name])
        for key, (name, _) in walker.outcomes.items()
        if name in walker.doubts
    }
    walker.harvest.steps = 0
    with suppress(ModelError):  # These gates are an extra, which must not cost the model.
        for tree, initiator, names in with_namesakes:
            walker.start_apart(tree, initiator, names)
    for tree in trees.values():
        for name, sequence in tree.sequences.items():
            if (name, sequence.place) not in walker.visited:
                message = f"no path reaches sequence '{name}', so it has no result"
                draft.warn(message, sequence.place)
    made = walker.harvest.made
    return definitions._replace(
        events={**definitions.events, **made},
        generated=definitions.generated.union(made),
        exclusive_of=walker.harvest.exclusive_of,
        sequences=walker.outcomes,
        end_state_sequences=end_state_sequences(draft, walker.outcomes),
        fixed_parameters=frozenset(walker.fixed),
        top_warnings=doubts,
    )


def _warn_of_namesakes(draft: Draft, walker: Walker) -> set[str]:
    """The sequences that the last walk reached in several trees, each with its own definition."""
    names, prefix = set(), walker.harvest.prefix
    for name, ends in walker.ends.items():
        if len({id(each) for each in ends.values()}) > 1:
            names.add(name)
            places = " and in ".join(f"'{tree}' ({each.place})" for tree, each in ends.items())
            apart = " and ".join(f"'{prefix}:{tree}:{name}'" for tree in ends)
            draft.warn(
                f"sequence '{name}' is defined in {places}: the result for '{prefix}' adds them",
                list(ends.values())[-1].place,
                f"rename one, and join them in an end state if the sum is meant; "
                f"the tops {apart} give them apart",
            )
    return names
