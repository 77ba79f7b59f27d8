"""What a walk of the event trees has gathered so far."""

from collections.abc import Mapping
from typing import NamedTuple

from ftbdd.errors import Place, model_error
from ftbdd.expansion.number_copies import Additions, Settings
from ftbdd.model.definitions import Definitions
from ftbdd.model.event_trees import EventTree, Setting, Use
from ftbdd.model.expression import Operation
from ftbdd.model.formula import Formula

MAX_STEPS = 1_000_000


class Product(NamedTuple):
    formulas: tuple[Formula, ...] = ()
    factors: tuple[Operation, ...] = ()


class Environment(NamedTuple):
    """What a path has set so far."""

    houses: Mapping[str, bool] = {}
    others: Settings = ()

    def after(self, setting: Setting) -> "Environment":
        if setting.kind == "house event":
            return self._replace(houses={**self.houses, setting.name: setting.value})
        return self._replace(others=(*self.others, setting))


class Stretch:
    """The walk along one branch: what is set on entering it, and what it collects.

    `trail` has the functional event and the state of each fork on the way here. `history` has the
    formulas as written, the factors, and the settings that act backward, in their order.
    """

    def __init__(self, tree: EventTree, before: "Stretch | None" = None) -> None:
        self.tree, self.depth, self.before = tree, 0, before
        self.environment = Environment()
        self.states: Mapping[str, str] = {}
        self.trail: tuple[tuple[str, str], ...] = ()
        self.formulas: list[Formula] = []
        self.factors: list[Operation] = []
        self.history: list[tuple[Formula | Operation | Setting, Environment]] = []
        self.link: Use | None = None
        self.reached: dict[str, Product] = {}
        self.title: str | None = None
        """The tree or the sequence whose own instructions these are."""

    def onward(self, levels: int = 1) -> "Stretch":
        following = Stretch(self.tree, self)
        following.environment, following.depth = self.environment, self.depth + levels
        following.states, following.trail = self.states, self.trail
        return following

    def into_path(self, function: str, state: str) -> "Stretch":
        following = self.onward()
        following.states = {**self.states, function: state}
        following.trail = (*self.trail, (function, state))
        return following

    def into_tree(self, tree: EventTree) -> "Stretch":
        """A functional event belongs to its tree, so a namesake here has no state yet."""
        following = self.onward()
        following.tree, following.title = tree, tree.name
        following.states = {f: state for f, state in self.states.items() if f not in tree.functions}
        return following


class Harvest(Additions):
    """What the walk makes, and the work that it takes.

    `prefix` is the initiator, or the tree without one, that is being walked from `place`.
    """

    def __init__(self, definitions: Definitions) -> None:
        super().__init__(definitions)
        self.prefix, self.place = "", Place()
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MAX_STEPS:
            raise model_error(
                f"walking the event trees takes more than the limit of {MAX_STEPS:,} steps",
                self.place,
                "named branches and links multiply the paths; analyse fewer initiators at a time",
            )
