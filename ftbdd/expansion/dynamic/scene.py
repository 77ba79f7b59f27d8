"""All that decides whether a top occurs, once the static dependencies are ORs."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from ftbdd.errors import some_of
from ftbdd.expansion.dynamic.relevance import Outside
from ftbdd.expansion.dynamic.spare_modules import own_homes, storm_homes
from ftbdd.expansion.dynamic.web import Key, Web, standby_gates
from ftbdd.model.conventions import FOR_STORM
from ftbdd.model.definitions import BasicEvent, Definitions, Event
from ftbdd.model.expression import Expression, Operation
from ftbdd.model.formula import Dynamic
from ftbdd.model.ties import Tie


class Scene:
    """`order` has each key after its inputs. The first `inside` of them are under the top."""

    def __init__(
        self,
        definitions: Definitions,
        web: Web,
        top: str,
        outside: Outside,
        parts: Mapping[Key, Key | None],
        as_storm: bool,
    ) -> None:
        """`parts` has the connected part of each key as it was written, and None for a top's."""
        ties, rivals, _ = outside
        self.definitions, self.web, self.ties = definitions, web, ties
        self.as_storm, self._rivals = as_storm, rivals
        self.order = web.in_order([top, *(name for tie in ties for name in tie.members), *rivals])
        self.inside = self.order.index(top) + 1
        self.rank = {key: rank for rank, key in enumerate(self.order)}
        self._storm_homes = storm_homes(web, self.order, parts)
        self.homes = self._storm_homes if self.as_storm else own_homes(web, self.order)
        self.claimers: dict[Key, list[Dynamic]] = {}
        for gate in standby_gates(self.order):
            for member in web.members(gate):
                self.claimers.setdefault(member, []).append(gate)

    @cached_property
    def knots(self) -> list[tuple[list[Key], Tie | None]]:
        """Keys that must be in one chain though no gate under the top joins them."""
        found: list[tuple[list[Key], Tie | None]] = [(list(e.members), e) for e in self.ties]
        found += (([gate], None) for gate in self._rivals)
        for key, homes in self.homes.items() if self.as_storm else ():
            if self.web.is_basic(key) or isinstance(key, Dynamic):
                found.append(([key, *self.claimers[homes[0]]], None))
        return found

    def dormancies(self, part: Key) -> list[Expression]:
        """Its own, or else those that the nearest gates give it. Empty if it does not wait."""
        if part not in self.homes:
            return []
        if own := self.definitions.dormancies.get(self.event(part).name):
            return [own.value]
        met: set[Key] = set()
        while part in self.homes and (member := self.homes[part][0]) not in met:
            met.add(member)
            places = [(e, self.web.members(e).index(member)) for e in self.claimers[member]]
            if found := [self._of_spares(gate)[at - 1] for gate, at in places if at]:
                return found
            part = places[0][0]
        return [0.0]

    def _of_spares(self, gate: Dynamic) -> tuple[Expression, ...]:
        return (self.as_storm and gate.storm_dormancies) or gate.dormancies

    def event(self, key: Key) -> Event:
        """The key's own, or that of a gate over it."""
        while not isinstance(key, str) and key in self._user:
            key = self._user[key]
        if isinstance(key, str):
            return self.web.events[key]
        owners = (owner for owner, gate in self.definitions.dynamic_gates if gate is key)
        return BasicEvent(next(owners), None, None, key.place)

    @cached_property
    def _user(self) -> dict[Key, Key]:
        return {each: key for key in reversed(self.order) for each in self.web.inputs(key)}

    def departures_from_storm(self) -> Iterator[str]:
        """Warnings for the spares that Storm reads otherwise."""
        if self.as_storm:
            return
        aging = [key for key in self.order if self._ages(key)]
        waiting = [e for e in aging if e not in self._storm_homes and self.dormancies(e)]
        if found := [self.event(e).name for e in waiting if self.dormancies(e)[0] != 1.0]:
            yield (
                f"{some_of(found)} waits as a spare, though the top uses it outside its standby "
                f"gate too; in Storm it is then active from the start, and {FOR_STORM}"
            )
        if active := [e for e in aging if e in self._storm_homes and e not in self.homes]:
            yield (
                f"{some_of([self.event(e).name for e in active])} is active from the start; in "
                f"Storm it waits with a spare that it shares a gate with, and {FOR_STORM}"
            )

    def _ages(self, key: Key) -> bool:
        event = self.web.events[key] if isinstance(key, str) else None
        return isinstance(event, BasicEvent) and isinstance(event.probability, Operation)
