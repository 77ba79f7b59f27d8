"""What a walk of the event trees has gathered so far."""

from collections import ChainMap, Counter
from collections.abc import Mapping
from typing import NamedTuple

from ftbdd.errors import Place, model_error
from ftbdd.model.definitions import Event, ExclusiveGroup
from ftbdd.model.event_trees import EventTree, Use
from ftbdd.model.expression import Operation
from ftbdd.model.formula import Formula

MAX_STEPS = 1_000_000


class Product(NamedTuple):
    formulas: tuple[Formula, ...] = ()
    factors: tuple[Operation, ...] = ()


class Stretch:
    """The walk along one branch: what is set on entering it, and what it collects.

    `trail` has the functional event and the state of each fork on the way here.
    """

    def __init__(self, tree: EventTree) -> None:
        self.tree, self.depth = tree, 0
        self.houses: Mapping[str, bool] = {}
        self.states: Mapping[str, str] = {}
        self.trail: tuple[tuple[str, str], ...] = ()
        self.formulas: list[Formula] = []
        self.factors: list[Operation] = []
        self.link: Use | None = None
        self.reached: dict[str, Product] = {}

    def onward(self, levels: int = 1) -> "Stretch":
        following = Stretch(self.tree)
        following.houses, following.states, following.trail = self.houses, self.states, self.trail
        following.depth = self.depth + levels
        return following

    def into_path(self, function: str, state: str) -> "Stretch":
        following = self.onward()
        following.states = {**self.states, function: state}
        following.trail = (*self.trail, (function, state))
        return following

    def into_tree(self, tree: EventTree) -> "Stretch":
        """A functional event belongs to its tree, so a namesake here has no state yet."""
        following = self.onward()
        following.tree = tree
        following.states = {f: state for f, state in self.states.items() if f not in tree.functions}
        return following


class Harvest:
    """The gates, events and exclusive groups that the walk makes, and the work that it takes.

    `prefix` is the initiator, or the tree without one, that is being walked from `place`.
    """

    def __init__(self, written: Mapping[str, Event]) -> None:
        self.made: dict[str, Event] = {}
        self.events = ChainMap(self.made, written)  # type: ignore[arg-type]
        self.exclusive_of: dict[str, ExclusiveGroup] = {}
        self.prefix, self.place = "", Place()
        self.steps = 0
        self._name_counts: Counter[str] = Counter()

    def add(self, event: Event) -> str:
        """Returns the event's name, which gets a number if it is taken."""
        name = event.name
        while name in self.events:
            self._name_counts[event.name] += 1
            stem, bracket = event.name.removesuffix("]"), "]" * event.name.endswith("]")
            name = f"{stem}-{self._name_counts[event.name] + 1}{bracket}"
        self.made[name] = event._replace(name=name)
        return name

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MAX_STEPS:
            raise model_error(
                f"walking the event trees takes more than the limit of {MAX_STEPS:,} steps",
                self.place,
                "named branches and links multiply the paths; analyse fewer initiators at a time",
            )
