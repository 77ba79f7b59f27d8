"""Event trees as a drawing shows them: forks in columns, and a row for each path's end."""

from collections import ChainMap, Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from ftbdd.analysis.compiled_model import CompiledModel
from ftbdd.analysis.overrides import sort_overrides
from ftbdd.analysis.sequences import sequence_probabilities, start_of
from ftbdd.analysis.settings import Settings
from ftbdd.budget import Budget
from ftbdd.model.definitions import Definitions
from ftbdd.model.event_trees import (
    Branch,
    CollectFormula,
    EventTree,
    Fork,
    Initiator,
    Use,
    flattened,
)
from ftbdd.model.formula import Connective
from ftbdd.model.values import Valuation
from ftbdd.reports.words import short_text, unit_phrase

MOST_ROWS = 5000
SECONDS_FOR_FIGURES = 10


class End(NamedTuple):
    """`key` is None where the path goes on in another tree, or is not drawn further."""

    name: str
    key: str | None = None
    figure: str = ""
    end_states: str = ""
    label: str | None = None


class Split(NamedTuple):
    column: int
    paths: list[tuple[str, "Split | End"]]


class TreeView(NamedTuple):
    """`start` and each of `columns` have a name and what is said of it.

    `quantity` heads the figures.
    """

    title: str
    start: tuple[str, ...]
    columns: list[tuple[str, str]]
    root: Split | End
    quantity: str
    notes: list[str]


def starts_of(definitions: Definitions, tops: Iterable[str]) -> list[str]:
    keys = (top for top in tops if top in definitions.sequences and not definitions.is_of_gate(top))
    return list(dict.fromkeys(start_of(definitions, key) for key in keys))


def starts_named(definitions: Definitions, name: str) -> list[str]:
    """The initiator of that name, or all that start the tree of that name."""
    started = starts_of(definitions, definitions.sequences)
    trees = {each: getattr(definitions.initiators.get(each), "tree", each) for each in started}
    return [each for each in started if name in (each, trees[each])]


def tree_views(
    model: CompiledModel,
    starts: Iterable[str],
    settings: Settings,
    known: Mapping[str, float],
    budget: Budget,
) -> Iterator[TreeView]:
    """A view for each start, and for each tree that it links to. `known` has probabilities."""
    definitions = model.definitions
    overrides = sort_overrides(definitions, settings.values)
    valuation = Valuation(definitions, float(settings.time), overrides.parameters)
    states, by_start = defaultdict(list), defaultdict(list)
    for state, held in definitions.end_state_sequences.items():
        for key in held:
            states[key].append(state)
    for key in definitions.sequences:
        by_start[start_of(definitions, key)].append(key)
    for start in starts:
        initiator = definitions.initiators.get(start) or Initiator(start, start)
        rate = (
            valuation.frequency(start, overrides.frequencies)
            if start in definitions.initiators
            else None
        )
        missing = [key for key in by_start[start] if key not in known]
        found = ChainMap(sequence_probabilities(model, missing, settings, budget), known)  # type: ignore[arg-type]
        ends, weight = {}, 1 if rate is None else float(rate)
        for key in by_start[start]:
            name, label = definitions.sequences[key].sequence, definitions.events[key].label
            figure = short_text(weight * found[key]) if key in found else ""
            ends[name] = End(name, key, figure, ", ".join(states[key]), label)
        unit = unit_phrase(initiator.unit)
        frequency = f"{initiator.frequency_gate or short_text(weight)} {unit}".rstrip()
        head = start, initiator.label or "", "" if rate is None else frequency
        quantity = "Probability" if rate is None else f"Frequency {unit}".rstrip()
        yield from _views(definitions, head, initiator.tree or start, ends, quantity)


def _views(
    definitions: Definitions,
    start: tuple[str, ...],
    first: str,
    ends: Mapping[str, End],
    quantity: str,
) -> Iterator[TreeView]:
    layouts, pending, entries = [], [first], Counter([first])
    for name in pending:
        layouts.append(layout := _Layout(definitions, definitions.event_trees[name]))
        pending += [each for each in layout.links if each not in pending]
        entries.update(layout.links)
    rows: Counter[str] = Counter()
    for layout in layouts:
        rows.update({name: n * entries[layout.tree.name] for name, n in layout.reached.items()})
    marked = {
        name: end._replace(figure=end.figure + " *" * (rows[name] > 1)) if end.figure else end
        for name, end in ends.items()
    }
    for layout in layouts:
        name, own = layout.tree.name, [marked[each] for each in layout.reached if each in marked]
        notes = ["* The sum over all paths that reach this sequence."] * any(
            "*" in e.figure for e in own
        )
        notes += ["A sequence without a figure would have taken long, or lacks data."] * any(
            not e.figure for e in own
        )
        notes += [f"Not the whole tree: it stops after {MOST_ROWS:,} rows."] * layout.is_cut
        title = f"Event tree {name}" + (f": {layout.tree.label}" if layout.tree.label else "")
        head = start if name == first else (f"from {start[0]}",)
        yield TreeView(title, head, layout.columns, _filled(layout.root, marked), quantity, notes)


def _filled(node: Split | End, ends: Mapping[str, End]) -> Split | End:
    if isinstance(node, End):
        return ends.get(node.name, node._replace(key=None)) if node.key else node
    return node._replace(paths=[(state, _filled(each, ends)) for state, each in node.paths])


class _Layout:
    """Named branches are drawn wherever they are used."""

    def __init__(self, definitions: Definitions, tree: EventTree) -> None:
        self._definitions, self.tree = definitions, tree
        self.reached: Counter[str] = Counter()
        self.links: Counter[str] = Counter()
        self.is_cut, self._rows = False, 0
        self.columns = [(name, tree.functions[name] or "") for name in self._column_order()]
        self.root = self._node(tree.start, -1)

    def _end_of(self, branch: Branch) -> Fork | Use:
        while isinstance(branch.end, Use) and branch.end.kind == "branch":
            branch = self.tree.branches[branch.end.name]
        return branch.end

    def _column_order(self) -> list[str]:
        """As declared, but each after those that a path asks before it."""
        before: dict[str, set[str]] = {}
        pending, seen = [(self._end_of(self.tree.start), "")], set()
        while pending:
            fork, earlier = pending.pop()
            if isinstance(fork, Fork):
                before.setdefault(fork.function, set()).add(earlier)
                if id(fork) not in seen:
                    seen.add(id(fork))
                    pending += [(self._end_of(each), fork.function) for each in fork.paths.values()]
        order, waiting = list[str](), [name for name in self.tree.functions if name in before]
        while waiting:
            ready = (name for name in waiting if before[name].isdisjoint(waiting))
            order.append(next(ready, waiting[0]))
            waiting.remove(order[-1])
        return order

    def _node(self, branch: Branch, after: int) -> Split | End:
        end = self._end_of(branch)
        if isinstance(end, Use):
            self._rows += 1
            return self._end(end.name)
        if self._rows >= MOST_ROWS:
            self.is_cut = True
            return End("…")
        later = (i for i, each in enumerate(self.columns) if i > after and each[0] == end.function)
        if (column := next(later, len(self.columns))) == len(self.columns):
            self.columns.append((end.function, self.tree.functions[end.function] or ""))
        paths = sorted(end.paths.items(), key=lambda path: not _is_success(path[1]))
        return Split(column, [(state, self._node(path, column)) for state, path in paths])

    def _end(self, name: str) -> End:
        steps, links = list(flattened(self.tree.sequences[name].instructions)), []
        for step in steps:
            if isinstance(step, Use) and step.kind == "rule":
                steps += flattened(self._definitions.rules[step.name].instructions)
            elif isinstance(step, Use):
                links.append(step.name)
        self.links.update(links)
        if links:
            return End(f"{name} → {' or '.join(dict.fromkeys(links))}")
        self.reached[name] += 1
        return End(name, name)


def _is_success(path: Branch) -> bool:
    """Success goes up."""
    formulas = (each.formula for each in path.instructions if isinstance(each, CollectFormula))
    return any(isinstance(each, Connective) and each.operator == "not" for each in formulas)
