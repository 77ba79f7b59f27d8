"""Adds the sequences of all event trees to a model's definitions."""

from collections import defaultdict
from contextlib import suppress
from functools import reduce
from operator import or_

from ftbdd.errors import ModelError, some_of
from ftbdd.expansion.event_trees.end_states import end_state_sequences
from ftbdd.expansion.event_trees.walk import Walker
from ftbdd.model.checks.event_trees import all_instructions
from ftbdd.model.cycles import sort_by_use
from ftbdd.model.definitions import Definitions, Gate
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import EventTree, Initiator, Setting, Use
from ftbdd.model.formula import Reference, parts


def expand_event_trees(draft: Draft, definitions: Definitions) -> Definitions:
    settings = path_settings(definitions)
    try:
        if all(each.direction == "forward" for each in settings):
            return walked(draft, definitions, Walker(draft, definitions, settings))
        from ftbdd.expansion.event_trees.path_walk import PathWalker

        walker = PathWalker(draft, definitions, settings, definitions.mission_time, {})
        return walked(draft, definitions, walker)
    except ModelError as error:
        draft.errors += error.problems
        return definitions


def path_settings(definitions: Definitions) -> list[Setting]:
    found = (each for (kind, _), each in all_instructions(definitions) if kind != "phase")
    return [each for each in found if isinstance(each, Setting)]


def walked(draft: Draft, definitions: Definitions, walker: Walker) -> Definitions:
    instructions = [instruction for _, instruction in all_instructions(definitions)]
    trees, initiators = definitions.event_trees, definitions.initiators.values()
    started = {each.tree for each in initiators}
    started |= {e.name for e in instructions if isinstance(e, Use) and e.kind == "event tree"}
    starts: list[tuple[EventTree, Initiator | None]] = [
        *((trees[each.tree], each) for each in initiators if each.tree),
        *((tree, None) for name, tree in trees.items() if name not in started),
    ]
    with_namesakes = []
    for start in starts:
        walker.start(*start)
        if names := _warn_of_namesakes(draft, walker):
            with_namesakes.append((*start, names))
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
    _warn_of_versions_together(draft, walker)
    outcomes = {**definitions.sequences, **walker.outcomes}
    return walker.harvest.definitions()._replace(
        unwalked=definitions,
        sequences=outcomes,
        end_state_sequences=end_state_sequences(draft, definitions, outcomes),
        fixed_parameters=frozenset(walker.fixed),
        top_warnings={**definitions.top_warnings, **doubts},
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


def _warn_of_versions_together(draft: Draft, walker: Walker) -> None:
    """An event and its copy are independent, which loses what they have in common."""
    events, versions = walker.harvest.events, walker.harvest.versions
    if not versions:
        return
    bits: dict[str, int] = {}
    family: dict[str, int] = defaultdict(int)
    for name, (original, _) in versions.items():
        for each in original, name:
            family[original] |= bits.setdefault(each, 1 << len(bits))
    uses = {
        name: [part.name for part in parts(gate.formula) if isinstance(part, Reference)]
        for name, gate in events.items()
        if isinstance(gate, Gate)
    }
    for name in sort_by_use(uses)[0]:
        bits[name] = reduce(or_, (bits.get(each, 0) for each in uses[name]), bits.get(name, 0))
    for original, mask in family.items():
        if keys := [key for key in walker.outcomes if (bits[key] & mask).bit_count() > 1]:
            draft.warn(
                f"'{original}' has two probabilities in {some_of(keys)}, "
                "and is taken there as two independent events",
                events[original].place,
                "give the setting the direction both, if it is one event along the whole path",
            )
