"""Walks the event trees, and makes a gate for each sequence that each initiator reaches.

A path is the AND of the formulas that it collects, success branches included, and a sequence is
the OR of its paths. `merging` says how collected factors become basic events.
"""

from collections import defaultdict
from collections.abc import Container, Hashable, Sequence

from ftbdd.errors import Place, Problem, model_error
from ftbdd.expansion.event_trees.gate_copies import TAG, GateCopies
from ftbdd.expansion.event_trees.merging import formula_of, is_unclear, merged
from ftbdd.expansion.event_trees.paths import Environment, Harvest, Product, Stretch
from ftbdd.laws.deviates import DEVIATES
from ftbdd.model.definitions import Definitions, Gate
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import (
    MAX_TREE_DEPTH,
    Branch,
    CollectFactor,
    CollectFormula,
    Condition,
    EventTree,
    Fork,
    Initiator,
    Instruction,
    Outcome,
    Procedure,
    Setting,
    Use,
)
from ftbdd.model.expression import Expression, Operation, ParameterUse, StateTest, terms
from ftbdd.model.formula import Formula, Reference
from ftbdd.model.sameness import form_of
from ftbdd.model.values import Valuation


class Walker:
    """`doubts` has the warnings that concern one sequence only, by its name."""

    def __init__(self, draft: Draft, definitions: Definitions, settings: Sequence[Setting]) -> None:
        self._draft, self._definitions = draft, definitions
        self.harvest = harvest = Harvest(definitions)
        self._spend = harvest.spend
        self._copies = GateCopies(definitions, settings, harvest)
        # It sees the parameters that the walk makes.
        self._growing = definitions._replace(parameters=harvest.parameters, units=harvest.units)
        self._valuation = Valuation(self._growing, definitions.mission_time, {})
        self._settings: dict[Hashable, Setting] = {}
        self._initiator: str | None = None
        self._apart: Container[str] = ()
        self.outcomes: dict[str, Outcome] = {}
        self.visited: set[tuple[str, Place]] = set()
        self.fixed: set[str] = set()
        self.doubts: dict[str, dict[Problem, None]] = defaultdict(dict)
        self.ends: dict[str, dict[str, Procedure]] = {}
        """The definitions, by their trees, of each sequence that the last walk reached."""

    def start(self, tree: EventTree, initiator: Initiator | None) -> None:
        reached = self._reach(tree, initiator)
        first = {name: next(iter(self.ends[name].values())) for name in reached}
        for name in sorted(reached, key=lambda name: first[name].place.line or 0):
            self.outcomes[self._gate(name, reached[name], first[name])] = Outcome(
                name, self._initiator
            )

    def start_apart(
        self, tree: EventTree, initiator: Initiator | None, names: Container[str]
    ) -> None:
        """Makes a gate `initiator:tree:sequence` for each tree's own sequence of these names."""
        self._apart = names
        for key, product in self._reach(tree, initiator).items():
            for owner, sequence in self.ends[key].items():
                if key == f"{owner}:{sequence.name}":
                    self._gate(key, product, sequence)

    def _reach(self, tree: EventTree, initiator: Initiator | None) -> dict[str, Product]:
        self._initiator, self.ends = initiator.name if initiator else None, {}
        self.harvest.prefix, self.harvest.place = self._initiator or tree.name, tree.place
        stretch = Stretch(tree)
        stretch.title = tree.name
        if initiator and initiator.frequency_gate:
            self._collect(Reference(initiator.frequency_gate, None, initiator.place), stretch)
        if initiator and initiator.event is not None:
            self._collect(initiator.event, stretch)
        return self._walk(tree.start, stretch).reached

    def _gate(self, name: str, product: Product, sequence: Procedure) -> str:
        formula = formula_of(self.harvest, name, product, sequence.place)
        key = f"{self.harvest.prefix}:{name}"
        return self.harvest.add(Gate(key, formula, sequence.label, sequence.place))

    def _walk(self, branch: Branch, stretch: Stretch) -> Stretch:
        self._run(branch.instructions, stretch, stretch.depth)
        end = branch.end
        if stretch.link:
            raise model_error(
                f"the link to '{stretch.link.name}' stands on a path",
                stretch.link.place,
                "only the definition of a sequence can link to another tree",
            )
        if isinstance(end, Fork):
            stretch.reached = self._joined(stretch, self._fork(end, stretch))
        elif end.kind == "branch":
            onward = self._walk(stretch.tree.branches[end.name], stretch.onward())
            # The named branch may begin with the fraction of the path that leads to it.
            stretch.reached = self._joined(stretch, onward.reached)
            stretch.formulas += onward.formulas
            stretch.factors += onward.factors
        else:
            stretch.reached = self._joined(stretch, self._end(end.name, stretch))
        return stretch

    def _fork(self, fork: Fork, stretch: Stretch) -> dict[str, Product]:
        if fork.function in stretch.states:
            self._draft.warn(
                f"a path forks a second time on '{fork.function}', and collects from both forks",
                fork.place,
                "give the second question a functional event of its own",
            )
        walked = [
            self._walk(path, stretch.into_path(fork.function, state))
            for state, path in fork.paths.items()
        ]
        return self._merged(fork, walked)

    def _merged(self, fork: Fork, walked: list[Stretch]) -> dict[str, Product]:
        paths = defaultdict(list)
        for onward in walked:
            for name in onward.reached:
                paths[name].append(onward)
        for name, each in paths.items():
            if each[1:] and is_unclear(self.harvest, name, each):
                message = (
                    f"paths of this fork reach '{name}' with factors, and do not plainly exclude "
                    "one another: they are ORed, not added"
                )
                hint = "collect a fraction, or a formula and its negation, on each path of the fork"
                self.doubts[name][Problem(message, *fork.place, hint)] = None
        return {name: merged(self.harvest, name, each, fork.place) for name, each in paths.items()}

    def _end(self, name: str, stretch: Stretch) -> dict[str, Product]:
        tree, sequence = stretch.tree, stretch.tree.sequences[name]
        self.visited.add((name, sequence.place))
        # What the sequence itself collects is no fraction of the fork before it.
        ending = stretch.onward(levels=0)
        ending.title = name
        self._run(sequence.instructions, ending, ending.depth)
        if ending.link:
            linked = self._definitions.event_trees[ending.link.name]
            return self._joined(ending, self._walk(linked.start, ending.into_tree(linked)).reached)
        key = f"{tree.name}:{name}" if name in self._apart else name
        self.ends.setdefault(key, {})[tree.name] = sequence
        return self._arrive(key, ending)

    def _arrive(self, key: str, ending: Stretch) -> dict[str, Product]:
        return self._joined(ending, {key: Product()})

    def _joined(self, stretch: Stretch, below: dict[str, Product]) -> dict[str, Product]:
        formulas, factors = tuple(stretch.formulas), tuple(stretch.factors)
        self._spend(1 + len(below) * (2 + len(formulas) + len(factors)) // 10)
        return {
            name: Product(formulas + rest.formulas, factors + rest.factors)
            for name, rest in below.items()
        }

    def _run(self, instructions: tuple[Instruction, ...], stretch: Stretch, depth: int) -> None:
        if depth > MAX_TREE_DEPTH:
            raise model_error(
                f"a path passes more than the limit of {MAX_TREE_DEPTH} forks, links and rules",
                self.harvest.place,
            )
        self._spend(1 + len(instructions))
        for instruction in instructions:
            match instruction:
                case CollectFormula(formula):
                    self._collect(formula, stretch)
                case CollectFactor(factor, place):
                    fraction = Operation("fraction", (self._number(factor, stretch),), place)
                    stretch.factors.append(fraction)
                    stretch.history.append((fraction, stretch.environment))
                case Setting():
                    self._set(instruction, stretch)
                case Condition(test, then, otherwise, place):
                    self._fix(test := self._number(test, stretch), place)
                    holds = self._valuation.value(test)
                    self._run(then if holds else otherwise, stretch, depth + 1)
                case Use("rule", name):
                    self._run(self._definitions.rules[name].instructions, stretch, depth + 1)
                case Use(_, name, place):
                    if stretch.link:
                        raise model_error(f"'{name}' is a second link of one sequence", place)
                    stretch.link = instruction

    def _collect(self, formula: Formula, stretch: Stretch) -> None:
        stretch.formulas.append(self._copies.under(formula, stretch.environment))
        stretch.history.append((formula, stretch.environment))

    def _set(self, setting: Setting, stretch: Stretch) -> None:
        self._spend(sum(map(len, stretch.environment)) // 100)
        if setting.kind in ("basic event", "parameter"):
            setting = setting._replace(value=self._decided(setting.value, stretch))
        if setting.kind != "house event":
            # Copies are known by their settings' identity.
            setting = self._settings.setdefault(form_of(setting, draws_apart=True), setting)
        if setting.direction != "forward":
            stretch.history.append((setting, Environment()))
        if setting.direction != "backward":
            stretch.environment = stretch.environment.after(setting)

    def _number(self, expression: Expression, stretch: Stretch) -> Expression:
        decided = self._decided(expression, stretch)
        return self._copies.numbers.expression(decided, stretch.environment.others, TAG)

    def _decided(self, expression: Expression, stretch: Stretch) -> Expression:
        """The expression with its tests answered. What holds none stays one object, one draw."""
        if isinstance(expression, StateTest):
            if expression.state is None:
                return float(expression.name == self._initiator)
            if expression.name in stretch.states.keys() - stretch.tree.functions.keys():
                self._draft.warn(
                    f"'{expression.name}' is no functional event of '{stretch.tree.name}', so this "
                    "test takes its state in the tree that links here",
                    expression.place,
                    "SCRAM takes it as false; test it before the link, and set a house event",
                )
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
                    pending.append(self.harvest.parameters[term.name].value)
                elif isinstance(term, Operation) and (
                    term.operator == "time" or term.operator in DEVIATES
                ):
                    raise model_error(
                        "a condition on the mission time or on a deviate is not supported", place
                    )
