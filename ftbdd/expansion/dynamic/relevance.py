"""Finds what acts on a top from outside it: ties and, for Storm, other standby gates."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ftbdd.expansion.dynamic.web import Key, Web, standby_gates
from ftbdd.model.definitions import Definitions
from ftbdd.model.formula import Dynamic
from ftbdd.model.ties import Dependency, Tie


class Outside(NamedTuple):
    """A dependency keeps only the dependents that matter. `keys` are all that does."""

    ties: list[Tie]
    rivals: list[Dynamic]
    keys: list[Key]


class Relevance:
    def __init__(self, web: Web, definitions: Definitions, as_storm: bool) -> None:
        self._web = web
        self.acting_on: dict[Key, list[Tie]] = defaultdict(list)
        for tie in definitions.ties.values():
            is_dependency = isinstance(tie, Dependency)
            for key in tie.members[1:] if is_dependency else web.basic_under(tie.members):
                self.acting_on[key].append(tie)
        # Each gate, under its members and under their parts.
        self._claiming: dict[Key, list[Dynamic]] = defaultdict(list)
        self._waking: dict[Key, list[Dynamic]] = defaultdict(list)
        for gate in standby_gates(e for _, e in definitions.dynamic_gates) if as_storm else ():
            for member in web.members(gate):
                self._claiming[member].append(gate)
                self._waking[web.whole_parts.get(member, member)].append(gate)

    def outside(self, roots: Sequence[str]) -> Outside:
        web, ties = self._web, dict[str, Tie]()
        keys, rivals = web.under(roots), list[Dynamic]()
        met, firsts = set(keys), {web.members(gate)[0] for gate in standby_gates(keys)}
        parts = web.whole_parts if self._claiming else {}
        active = {parts.get(root) for root in roots}

        def add(starts: Sequence[Key]) -> None:
            new = [key for key in web.under(starts) if key not in met]
            firsts.update(web.members(gate)[0] for gate in standby_gates(new))
            met.update(new)
            keys.extend(new)

        for key in keys:
            for tie in self.acting_on.get(key, ()):
                if tie.name not in ties:
                    ties[tie.name] = tie
                    add(tie.members[:1] if isinstance(tie, Dependency) else tie.members)
            gates = [] if parts.get(key) in active else self._waking.get(parts.get(key, key), [])
            if isinstance(key, Dynamic) and key.operator == "standby":
                gates = gates + [e for one in web.members(key) for e in self._claiming.get(one, ())]
            for gate in gates:
                # One with the same first member is this top's own, as another path has it.
                if gate not in met and web.members(gate)[0] not in firsts:
                    rivals.append(gate)
                    add([gate])
        for name, tie in ties.items():
            if isinstance(tie, Dependency):
                ties[name] = tie._replace(dependents=tuple(e for e in tie.dependents if e in met))
        return Outside(list(ties.values()), rivals, keys)
