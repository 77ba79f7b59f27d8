"""Lists of fault trees that fail or work, as SAPHIRE gives its sequences, become event trees."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ftbdd.errors import Place, model_error
from ftbdd.formats.saphire.variants import Term
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import (
    MAX_TREE_DEPTH,
    Branch,
    CollectFormula,
    EndState,
    EventTree,
    Fork,
    Initiator,
    Procedure,
    Use,
)
from ftbdd.model.formula import Constant, Formula, Reference


class Step(NamedTuple):
    """`term` stands for the tree under the sequence's flags."""

    tree: str
    works: bool
    term: Term


class Path(NamedTuple):
    event_tree: str
    name: str
    initiator: Initiator
    steps: tuple[Step, ...]
    place: Place
    end_state: str | None = None
    label: str | None = None

    @property
    def full_name(self) -> str:
        """SAPHIRE numbers the sequences of each event tree from 1."""
        return f"{self.event_tree}:{self.name}"


def define_event_trees(
    draft: Draft, paths: Iterable[Path], labels: Mapping[tuple[str, str], str]
) -> None:
    """`labels` go by the kind, "event tree", "tree" or "end state", and the name."""
    by_initiator, by_state = defaultdict(list), defaultdict(list)
    for path in paths:
        if len(path.steps) >= MAX_TREE_DEPTH:
            message = f"sequence '{path.full_name}' has more than {MAX_TREE_DEPTH - 1} trees"
            raise model_error(message, path.place)
        by_initiator[path.initiator.name].append(path)
        by_state[path.end_state].append((None, path.full_name))
        draft.tops.setdefault(path.full_name, path.place)
    for own in by_initiator.values():
        first, functions = own[0], dict[str, None]()
        start = _branch(own, 0, functions)
        ends = {
            each.full_name: Procedure(each.full_name, (), each.label, each.place) for each in own
        }
        columns = {name: labels.get(("tree", name)) for name in functions}
        name, label = first.event_tree, labels.get(("event tree", first.event_tree))
        draft.define(EventTree(name, columns, ends, {}, start, label, first.place))
        for initiator in dict.fromkeys(each.initiator for each in own):
            draft.define(initiator._replace(tree=name))
    for state, parts in by_state.items():
        if state:
            draft.define(EndState(state, tuple(parts), labels.get(("end state", state))))


def _branch(paths: list[Path], depth: int, functions: dict[str, None]) -> Branch:
    """Sequences share their branch for as long as they ask the same."""
    place = paths[0].place
    ending = [each for each in paths if len(each.steps) == depth]
    if len(paths) == len(ending) == 1:
        return Branch((), Use("sequence", paths[0].full_name, place))
    onward = defaultdict(list)
    for each in paths:
        if len(each.steps) > depth:
            onward[each.steps[depth]].append(each)
    function = next(iter(onward)).tree if onward else "sequence"
    functions.setdefault(function)
    states = {each.name: _branch([each], depth, functions) for each in ending}
    for step, own in onward.items():
        state = "works" if step.works else "fails"
        state = wanted = state if step.tree == function else f"{step.tree} {state}"
        for number in range(2, len(states) + 2):
            state = f"{wanted} ({number})" if state in states else state
        rest = _branch(own, depth + 1, functions)
        states[state] = rest._replace(instructions=(CollectFormula(_formula(step, place)),))
    return Branch((), Fork(function, states, place))


def _formula(step: Step, place: Place) -> Formula:
    if isinstance(step.term, bool):
        return Constant(step.term != step.works, place)
    use = Reference(step.term, None, place)
    return ~use if step.works else use
