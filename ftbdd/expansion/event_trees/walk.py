"""Walks the event trees, and makes a gate for each sequence that each initiator reaches.

A path is the AND of the formulas that it collects, success branches included, and a sequence is
the OR of its paths. Collected factors become basic events; `_merge` says how.
"""

from collections import ChainMap, Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ftbdd.errors import ModelError, Place, model_error
from ftbdd.expansion.event_trees.end_states import end_state_sequences
from ftbdd.expansion.event_trees.gate_copies import GateCopies
from ftbdd.expansion.event_trees.overlap import overlapping_groups
from ftbdd.laws.deviates import DEVIATES
from ftbdd.model.checks.event_trees import all_instructions
from ftbdd.model.definitions import BasicEvent, Definitions, Event, Gate
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import (
    MAX_TREE_DEPTH,
    Branch,
    CollectFactor,
    CollectFormula,
    Condition,
    EventTree,
    Fork,
    Instruction,
    Outcome,
    SetHouse,
    Use,
)
from ftbdd.model.expression import Expression, Operation, ParameterUse, StateTest, terms
from ftbdd.model.formula import Connective, Constant, Formula, Reference
from ftbdd.model.values import Valuation

MAX_STEPS = 1_000_000


class _Product(NamedTuple):
    formulas: tuple[Formula, ...] = ()
    factors: tuple[Operation, ...] = ()


class _Stretch:
    """The walk along one branch: what is set on entering it, and what it collects."""

    def __init__(self, houses: Mapping[str, bool], states: Mapping[str, str], depth: int) -> None:
        self.houses, self.states, self.depth = houses, states, depth
        self.formulas: list[Formula] = []
        self.factors: list[Operation] = []
        self.link: Use | None = None
        self.reached: dict[str, _Product] = {}

    def onward(self, states: Mapping[str, str] | None = None) -> "_Stretch":
        return _Stretch(self.houses, states or self.states, self.depth + 1)


def expand_event_trees(draft: Draft, definitions: Definitions) -> Definitions:
    instructions = [instruction for _, instruction in all_instructions(draft)]
    walker = _Walker(
        definitions, {each.name for each in instructions if isinstance(each, SetHouse)}
    )
    started = {each.tree for each in definitions.initiators.values()}
    started |= {e.name for e in instructions if isinstance(e, Use) and e.kind == "event tree"}
    try:
        for name, initiator in definitions.initiators.items():
            if initiator.tree:
                walker.start(definitions.event_trees[initiator.tree], name, initiator.event)
        for name, tree in definitions.event_trees.items():
            if name not in started:
                walker.start(tree, None, None)
    except ModelError as error:
        draft.errors += error.problems
        return definitions
    for name, place in walker.unclear:
        draft.warn(
            f"paths of this fork reach '{name}' with factors, and do not plainly exclude one "
            "another: they are ORed, not added",
            place,
            "collect a fraction, or a formula and its negation, on each path of the fork itself",
        )
    for tree in definitions.event_trees.values():
        for name, sequence in tree.sequences.items():
            if (name, sequence.place) not in walker.visited:
                draft.warn(
                    f"no path reaches sequence '{name}', so it has no result", sequence.place
                )
    return definitions._replace(
        events={**definitions.events, **walker.made},
        generated=definitions.generated.union(walker.made),
        sequences=walker.outcomes,
        end_state_sequences=end_state_sequences(draft, walker.outcomes),
        fixed_parameters=frozenset(walker.fixed),
    )


class _Walker:
    def __init__(self, definitions: Definitions, settable: set[str]) -> None:
        self._definitions = definitions
        self._copies = GateCopies(definitions.events, settable, self._add, self._spend)
        self._valuation = Valuation(definitions, definitions.mission_time, {})
        self._steps = 0
        self._name_counts: Counter[str] = Counter()
        self._initiator: str | None = None
        self._prefix, self._place = "", Place()
        self.made: dict[str, Event] = {}
        self._events = ChainMap(self.made, dict(definitions.events))
        self.outcomes: dict[str, Outcome] = {}
        self.visited: set[tuple[str, Place]] = set()
        self.fixed: set[str] = set()
        self.unclear: dict[tuple[str, Place], None] = {}
        self._labels: dict[str, tuple[str | None, Place]] = {}

    def start(self, tree: EventTree, initiator: str | None, event: Formula | None) -> None:
        self._initiator, self._prefix, self._place = initiator, initiator or tree.name, tree.place
        stretch = _Stretch({}, {}, 0)
        stretch.formulas += [] if event is None else [event]
        self._labels = {}
        reached = self._walk(tree, tree.start, stretch).reached
        for name in sorted(reached, key=lambda name: self._labels[name][1].line or 0):
            formula = self._formula(name, reached[name], self._labels[name][1])
            key = self._add(Gate(f"{self._prefix}:{name}", formula, *self._labels[name]))
            self.outcomes[key] = Outcome(name, initiator)

    def _walk(self, tree: EventTree, branch: Branch, stretch: _Stretch) -> _Stretch:
        self._run(branch.instructions, stretch, stretch.depth)
        end = branch.end
        if stretch.link:
            raise model_error(
                f"the link to '{stretch.link.name}' stands on a path",
                stretch.link.place,
                "only the definition of a sequence can link to another tree",
            )
        if isinstance(end, Fork):
            paths = defaultdict(list)
            for state, path in end.paths.items():
                onward = self._walk(
                    tree, path, stretch.onward({**stretch.states, end.function: state})
                )
                for name in onward.reached:
                    paths[name].append(onward)
            below = {name: self._merge(name, each, end.place) for name, each in paths.items()}
        elif end.kind == "branch":
            onward = self._walk(tree, tree.branches[end.name], stretch.onward())
            # The named branch may begin with the fraction of the path that leads to it.
            stretch.reached = self._joined(stretch, onward.reached)
            stretch.formulas += onward.formulas
            stretch.factors += onward.factors
            return stretch
        else:
            sequence = tree.sequences[end.name]
            self.visited.add((end.name, sequence.place))
            # What the sequence itself collects is no fraction of the fork before it.
            ending = _Stretch(stretch.houses, stretch.states, stretch.depth)
            self._run(sequence.instructions, ending, ending.depth)
            if link := ending.link:
                linked = self._definitions.event_trees[link.name]
                below = self._walk(linked, linked.start, ending.onward()).reached
            else:
                self._labels.setdefault(end.name, (sequence.label, sequence.place))
                below = {end.name: _Product()}
            below = self._joined(ending, below)
        stretch.reached = self._joined(stretch, below)
        return stretch

    def _joined(self, stretch: _Stretch, below: dict[str, _Product]) -> dict[str, _Product]:
        formulas, factors = tuple(stretch.formulas), tuple(stretch.factors)
        self._spend(1 + len(below) * (2 + len(formulas) + len(factors)) // 10)
        return {
            name: _Product(formulas + rest.formulas, factors + rest.factors)
            for name, rest in below.items()
        }

    def _run(self, instructions: tuple[Instruction, ...], stretch: _Stretch, depth: int) -> None:
        if depth > MAX_TREE_DEPTH:
            raise model_error(
                f"a path passes more than the limit of {MAX_TREE_DEPTH} forks, links and rules",
                self._place,
            )
        self._spend(1 + len(instructions))
        for instruction in instructions:
            match instruction:
                case CollectFormula(formula):
                    stretch.formulas.append(self._copies.under(formula, stretch.houses))
                case CollectFactor(factor, place):
                    stretch.factors.append(
                        Operation("fraction", (self._decided(factor, stretch),), place)
                    )
                case SetHouse(name, value):
                    self._spend(len(stretch.houses) // 100)
                    stretch.houses = {**stretch.houses, name: value}
                case Condition(test, then, otherwise, place):
                    self._fix(test, place)
                    holds = self._valuation.value(self._decided(test, stretch))
                    self._run(then if holds else otherwise, stretch, depth + 1)
                case Use("rule", name):
                    self._run(self._definitions.rules[name].instructions, stretch, depth + 1)
                case Use(_, name, place):
                    if stretch.link:
                        raise model_error(f"'{name}' is a second link of one sequence", place)
                    stretch.link = instruction

    def _decided(self, expression: Expression, stretch: _Stretch) -> Expression:
        """The expression with its tests answered. What holds none stays one object, one draw."""
        if isinstance(expression, StateTest):
            if expression.state is None:
                return float(expression.name == self._initiator)
            return float(stretch.states.get(expression.name) == expression.state)
        if not isinstance(expression, Operation):
            return expression
        self._spend(len(expression.arguments) // 4)
        arguments = tuple(self._decided(each, stretch) for each in expression.arguments)
        same = all(new is old for new, old in zip(arguments, expression.arguments, strict=True))
        return expression if same else expression._replace(arguments=arguments)

    def _fix(self, test: Expression, place: Place) -> None:
        """A condition is decided once, so it must not vary with the time or with a sample."""
        pending = [test]
        while pending:
            for term in terms(pending.pop()):
                if isinstance(term, ParameterUse) and term.name not in self.fixed:
                    self.fixed.add(term.name)
                    pending.append(self._definitions.parameters[term.name].value)
                elif isinstance(term, Operation) and (
                    term.operator == "time" or term.operator in DEVIATES
                ):
                    raise model_error(
                        "a condition on the mission time or on a deviate is not supported", place
                    )

    def _merge(self, sequence: str, paths: list[_Stretch], place: Place) -> _Product:
        """Joins the paths of one fork that reach one sequence.

        Fractions alone add up. Paths that formulas tell apart are ORed. Where only their
        fractions tell them apart, each path gets an event that excludes the paths after it.
        """
        products = [path.reached[sequence] for path in paths]
        if len(products) == 1:
            return products[0]
        weights = tuple(Operation("mul", each.factors or (1.0,), place) for each in products)
        if not any(each.formulas for each in products) and any(each.factors for each in products):
            return _Product(
                (), (Operation("fraction", (Operation("add", weights, place),), place),)
            )
        if self._is_unclear(paths, products):
            self.unclear[sequence, place] = None
        split = [index for index, path in enumerate(paths) if path.factors]
        self._spend(len(split) ** 2)
        collected = [paths[index].formulas for index in split]
        for group in overlapping_groups(collected, self._events):
            earlier: list[Formula] = []
            taken: tuple[Expression, ...] = (0.0,)
            for index in (split[at] for at in group) if group[1:] else ():
                rest = weights[index], Operation("add", taken, place)
                chosen = self._fraction(sequence, Operation("fraction of rest", rest, place), place)
                products[index] = _Product((*earlier, chosen, *products[index].formulas))
                earlier.append(~chosen)
                taken += (weights[index],)
        shared = products[0].factors
        if all(_same_factors(each.factors, shared) for each in products):
            products = [_Product(each.formulas) for each in products]
        else:
            shared = ()
        alternatives = tuple(self._formula(sequence, each, place) for each in products)
        return _Product((Connective("or", alternatives, place),), shared)

    def _is_unclear(self, paths: list[_Stretch], products: list[_Product]) -> bool:
        """Whether paths that nothing at the fork sets apart have factors of their own."""
        sources = [tuple(id(each.arguments[0]) for each in one.factors) for one in products]
        if len(set(sources)) == 1 or all(path.factors for path in paths):
            return False
        self._spend(len(paths) ** 2 // 10)
        return any(
            len({sources[at] for at in group}) > 1 and not all(paths[at].factors for at in group)
            for group in overlapping_groups([path.formulas for path in paths], self._events)
        )

    def _formula(self, sequence: str, product: _Product, place: Place) -> Formula:
        inputs = product.formulas
        if product.factors:
            inputs += (self._fraction(sequence, Operation("mul", product.factors, place), place),)
        if len(inputs) > 1:
            return Connective("and", inputs, place)
        return inputs[0] if inputs else Constant(True, place)

    def _fraction(self, sequence: str, value: Expression, place: Place) -> Formula:
        name, label = f"{self._prefix}:{sequence}[fraction]", f"Split fractions towards {sequence}"
        return Reference(self._add(BasicEvent(name, value, label, place)), None, place)

    def _add(self, event: Event) -> str:
        name = event.name
        while name in self.made or name in self._definitions.events:
            self._name_counts[event.name] += 1
            stem, bracket = event.name.removesuffix("]"), "]" * event.name.endswith("]")
            name = f"{stem}-{self._name_counts[event.name] + 1}{bracket}"
        self.made[name] = event._replace(name=name)
        return name

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise model_error(
                f"walking the event trees takes more than the limit of {MAX_STEPS:,} steps",
                self._place,
                "named branches and links multiply the paths; analyse fewer initiators at a time",
            )


def _same_factors(these: tuple[Operation, ...], those: tuple[Operation, ...]) -> bool:
    """Two deviates that are written alike are still drawn apart, so identity decides."""
    pairs = (
        (one.arguments[0], other.arguments[0]) for one, other in zip(these, those, strict=True)
    )
    return len(these) == len(those) and all(
        one is other or (isinstance(one, float) and one == other) for one, other in pairs
    )
