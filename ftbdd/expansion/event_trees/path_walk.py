"""Walks the event trees path by path, with an event for each split fraction of a fork.

Sequences then share these events, so their union has minimal cut sets and a probability. And each
path is whole before its gate is made, which settings that act backward need.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from ftbdd.errors import model_error
from ftbdd.expansion.event_trees.gate_copies import TAG
from ftbdd.expansion.event_trees.overlap import overlapping_groups
from ftbdd.expansion.event_trees.paths import Product, Stretch
from ftbdd.expansion.event_trees.walk import Walker
from ftbdd.model.checks.exclusive import MOST_TOGETHER
from ftbdd.model.definitions import BasicEvent, Definitions, ExclusiveGroup
from ftbdd.model.draft import Draft
from ftbdd.model.event_trees import EventTree, Fork, Initiator, Setting
from ftbdd.model.expression import Operation
from ftbdd.model.formula import Connective, Constant, Formula, Reference
from ftbdd.model.sameness import form_of
from ftbdd.model.values import Valuation, Value


class PathWalker(Walker):
    """Sequences of one initiator that have one class in `classes` plainly exclude one another.

    `time` and `values` decide whether the fractions of a fork leave room for that.
    """

    def __init__(
        self,
        draft: Draft,
        definitions: Definitions,
        settings: Sequence[Setting],
        time: float,
        values: Mapping[str, Value],
    ) -> None:
        super().__init__(draft, definitions, settings)
        self.classes: dict[str, Hashable] = {}
        self._rivalry: dict[Stretch, int] = {}
        """Each path's position among those of its fork that can hold together with it."""
        self._as_analysed = Valuation(self._growing, time, values)
        self._arrivals: list[tuple[str, Stretch]] = []
        self._fraction_of: dict[Stretch, Formula] = {}
        self._fractions: dict[Hashable, list[str]] = {}

    @property
    def has_fractions(self) -> bool:
        return any(self._fractions.values())

    def _reach(self, tree: EventTree, initiator: Initiator | None) -> dict[str, Product]:
        self._arrivals, self._fraction_of, self._rivalry = [], {}, {}
        super()._reach(tree, initiator)
        paths = defaultdict(list)
        for key, ending in self._arrivals:
            chain = [ending]
            while before := chain[-1].before:
                chain.append(before)
            self._classify(f"{self.harvest.prefix}:{key}", chain)
            formulas = self._formulas(chain)
            paths[key].append(Connective("and", formulas) if formulas else Constant(True))
        return {key: Product((Connective("or", tuple(each)),)) for key, each in paths.items()}

    def _joined(self, stretch: Stretch, below: dict[str, Product]) -> dict[str, Product]:
        return {}

    def _arrive(self, key: str, ending: Stretch) -> dict[str, Product]:
        self._arrivals.append((key, ending))
        return {}

    def _merged(self, fork: Fork, walked: list[Stretch]) -> dict[str, Product]:
        self._spend(len(walked) ** 2 // 10)
        split = [each for each in walked if each.factors]
        exclusive = []
        for group in overlapping_groups([each.formulas for each in walked], self.harvest.events):
            paths = [walked[index] for index in group if walked[index].factors]
            total = sum(self._as_analysed.value(_product(each)) for each in paths[1:] and paths)
            fit = bool(paths[1:]) and np.max(total) <= MOST_TOGETHER
            exclusive += [tuple(map(split.index, paths))] * int(fit)
            if group[1:] and not (fit and len(paths) == len(group)):
                self._rivalry |= {walked[index]: place for place, index in enumerate(group)}
                if paths:
                    self._draft.warn(
                        "paths of this fork have factors, and do not plainly exclude one another: "
                        "where they reach one sequence they are ORed, not added",
                        fork.place,
                        "collect a fraction, or a formula and its negation, on each path",
                    )
        # Forks that are alike share their events, unless one lies behind the other.
        asked = sum(function == fork.function for function, _ in walked[0].trail)
        self._add_fractions(split, ["=".join(each.trail[-1]) for each in split], asked, exclusive)
        return {}

    def _add_fractions(
        self,
        stretches: list[Stretch],
        titles: list[str],
        repeat: int,
        exclusive: Sequence[tuple[int, ...]] = (),
    ) -> None:
        harvest, laws = self.harvest, list(map(_product, stretches))
        key = harvest.prefix, repeat, form_of([titles, laws, exclusive], draws_apart=True)
        if key not in self._fractions:
            self._fractions[key] = names = [
                harvest.add(
                    BasicEvent(f"{harvest.prefix}[{title}]", law, "Split fraction", law.place)
                )
                for title, law in zip(titles, laws, strict=True)
            ]
            for indices in exclusive:
                members = tuple(names[index] for index in indices)
                group = ExclusiveGroup(titles[0], members, None, laws[0].place, True)
                harvest.exclusive_of |= dict.fromkeys(members, group)
        self._fraction_of |= zip(stretches, map(Reference, self._fractions[key]), strict=True)

    def _classify(self, key: str, chain: list[Stretch]) -> None:
        """Two paths that part at a fork and can hold together differ in their position there."""
        places = [self._rivalry[each] for each in chain[::-1] if each in self._rivalry]
        while places and not places[-1]:
            places.pop()
        is_rewritten = any(isinstance(step, Setting) for each in chain for step, _ in each.history)
        if is_rewritten or self.classes.setdefault(key, tuple(places)) != tuple(places):
            self.classes[key] = key

    def _formulas(self, chain: list[Stretch]) -> tuple[Formula, ...]:
        """`chain` leads from the path's end back to its start."""
        self._spend(len(chain) // 4)
        formulas: list[Formula] = []
        backward: list[Setting] = []
        titles: Counter[str] = Counter()
        for stretch in chain:
            # A named branch has neither a title nor an event: its factors went to the path before.
            if stretch.title and stretch.factors:
                titles[stretch.title] += 1
                self._add_fractions([stretch], [stretch.title], titles[stretch.title])
            formulas += [self._fraction_of[stretch]] if stretch in self._fraction_of else []
            for step, environment in reversed(stretch.history):
                if isinstance(step, Setting):
                    backward.insert(0, step)
                elif isinstance(step, Formula):
                    for setting in backward:
                        environment = environment.after(setting)
                    formulas.append(self._copies.under(step, environment))
                elif self._copies.numbers.expression(step, tuple(backward), TAG) is not step:
                    message = "a setting that acts backward on this factor is not supported"
                    raise model_error(message, step.place, "set the parameter before the factor")
        return tuple(formulas[::-1])


def _product(stretch: Stretch) -> Operation:
    return Operation("mul", tuple(stretch.factors), stretch.factors[0].place)
