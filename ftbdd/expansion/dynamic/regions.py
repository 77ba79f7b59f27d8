"""Finds, for each dynamic gate and tie, the least logic around it that is independent of the rest.

The order of failures ties such a gate to every other use of its members. All of those are solved
together, as one event.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from ftbdd.expansion.dynamic.scene import Scene
from ftbdd.expansion.dynamic.web import Classes, Key
from ftbdd.model.formula import Connective, Dynamic
from ftbdd.model.ties import Tie


class Region(NamedTuple):
    """`head` over those of its `inputs`, with all the `keys` that act on them, inputs first.

    Its `seed` is a dynamic gate, or an event that is tied.
    """

    seed: Key
    head: Key
    inputs: list[Key]
    keys: list[Key]
    ties: list[Tie]


class Graph:
    """The logic under a top. A support has a bit for each event, or class of tied events."""

    def __init__(self, scene: Scene) -> None:
        self._scene, web = scene, scene.web
        self.order = scene.order[: scene.inside]
        self.inputs = {key: web.inputs(key) for key in self.order}
        self.users: dict[Key, list[Key]] = {key: [] for key in self.order}
        classes, self._knots = Classes(), defaultdict[Key, list[tuple[list[Key], Tie | None]]](list)
        tied = [web.basic_under(keys) for keys, _ in scene.knots]
        for events in tied:
            classes.join(events)
        self._leaders = classes.leaders
        for events, knot in zip(tied, scene.knots, strict=True):
            if events:
                self._knots[self._leaders[events[0]]].append(knot)
        self._support: dict[Key, int] = {}
        self._mates: dict[Key, list[Key]] = defaultdict(list)
        for key in self.order:
            for each in self.inputs[key]:
                self.users[each].append(key)
            if web.is_basic(key):
                self._mates[leader := self._leaders.get(key, key)].append(key)
                self._support[key] = 1 << scene.rank[leader]
            else:
                self._support[key] = self._of(self.inputs[key])

    def regions(self) -> list[Region]:
        """The outermost regions."""
        found: list[Region] = []
        inside: dict[Key, Key] = {}
        gates = [key for key in reversed(self.order) if isinstance(key, Dynamic)]
        for seed in (*gates, *filter(self._leaders.__contains__, self.order)):
            if seed not in inside:
                found.append(self._region(seed))
                inside |= dict.fromkeys(found[-1].keys, seed)
        return [each for each in found if inside.get(each.seed, each.seed) is each.seed]

    def _of(self, keys: Iterable[Key]) -> int:
        return reduce(or_, (self._support[key] for key in keys), 0)

    def _region(self, seed: Key) -> Region:
        web = self._scene.web
        for head in self._dominators(seed):
            inputs = self.inputs[head]
            if isinstance(head, Connective) and head.operator in ("and", "or"):
                inputs = self._entangled(inputs, self._support[seed])
            under = set(web.under(inputs or [head]))
            users = {u for key in under - {head} if self._support[key] for u in self.users[key]}
            leaders = {self._leaders[key] for key in under if key in self._leaders}
            if users - under <= {head} and all(under.issuperset(self._mates[e]) for e in leaders):
                rank = self._scene.rank.__getitem__
                knots = [knot for each in sorted(leaders, key=rank) for knot in self._knots[each]]
                under.update(web.under(key for keys, _ in knots for key in keys))
                ties = [tie for _, tie in knots if tie]
                return Region(seed, head, inputs, sorted(under, key=rank), ties)
        raise AssertionError("the top itself is independent")

    def _entangled(self, inputs: list[Key], support: int) -> list[Key]:
        while True:
            touched = [key for key in inputs if self._support[key] & support]
            if self._of(touched) == support:
                return touched
            support = self._of(touched)

    def _dominators(self, key: Key) -> Iterator[Key]:
        """The key, and then each part that every path from the top to it passes through."""
        yield key
        while self.users[key]:
            key = self._nearest_dominator[key]
            yield key

    @cached_property
    def _nearest_dominator(self) -> dict[Key, Key]:
        nearest: dict[Key, Key] = {}
        rank = self._scene.rank

        def common(left: Key, right: Key) -> Key:
            while left != right:
                if rank[left] > rank[right]:
                    left, right = right, left
                left = nearest[left]
            return left

        for key in self.order[-2::-1]:
            nearest[key] = reduce(common, self.users[key])
        return nearest
