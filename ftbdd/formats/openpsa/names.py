"""Open-PSA's public and private names. A private name is known by its full path, `Tree.G1`."""

from typing import NamedTuple

from ftbdd.errors import NOWHERE, Place
from ftbdd.model.draft import Draft


class Scope(NamedTuple):
    """`path` is that of a container, with a dot at its end; outside all containers it is empty.

    `part` is where the container begins, which tells two of one name apart.
    """

    path: str = ""
    part: Place = NOWHERE


class _Entry(NamedTuple):
    written: str
    final: str
    kind: str
    part: Place


class Names:
    """One name space: that of the events, or that of the parameters."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        # Names may hold dots, so several can have one path.
        self._by_path: dict[str, list[_Entry]] = {}
        self._declared_in: set[tuple[Place, str]] = set()
        self._public: dict[str, str] = {}

    def declare(self, where: Scope, name: str, private: bool, kind: str, place: Place) -> str:
        scope = where.path
        final = scope + name if private else name
        entries = self._by_path.setdefault(scope + name, [])
        if entries and entries[-1].written == name and entries[-1].final != final:
            self._draft.error(
                f"'{name}' is defined twice in one container, as public and as private",
                place,
                "rename or remove one",
            )
        entries.append(_Entry(name, final, kind, where.part))
        if private:
            self._declared_in.add((where.part, final))
        else:
            self._public.setdefault(name, kind)
        return final

    def knows(self, scope: str, name: str, private: bool) -> bool:
        """A private name is no namesake from outside its container, unless it gives a path."""
        if private and "." not in name:
            return self._at(scope, name) is not None
        found = self._at(scope, name) or self._outer(scope, name)
        return found is not None or (name in self._public and not private)

    def resolve(self, where: Scope, name: str, kind: str | None, place: Place) -> str:
        """Looks in the use's own container, among the public names, then in the outer ones."""
        scope = where.path
        own, is_public = self._at(scope, name), name in self._public
        if own and (own.written == name or not is_public):
            other_kind = kind not in (None, own.kind) and self._public.get(name) == kind
            if is_public and not other_kind and own.final != name and own.part != where.part:
                self._refuse_hiding(where, own, place)
            return name if other_kind else own.final
        if (other := own or self._outer(scope, name)) is None:
            return name
        if not is_public:
            return other.final
        if other.final != name and kind in (None, other.kind):
            self._draft.warn(
                f"'{name}' is taken as the public name, not as '{other.final}'",
                place,
                "write the full path for the other one, or rename it",
            )
        return name

    def _refuse_hiding(self, where: Scope, hiding: _Entry, place: Place) -> None:
        if (where.part, hiding.final) not in self._declared_in:
            self._draft.error(
                f"'{where.path[:-1]}' is defined twice, at {where.part} and at {hiding.part}, and "
                f"the private '{hiding.written}' of one would hide the public one from the other",
                place,
                "rename one of them, or join them",
            )

    def _at(self, scope: str, name: str) -> _Entry | None:
        """A dot in a defined name makes no container: `x` in the tree `A` is not `A.x` outside."""
        found = None
        for entry in self._by_path.get(scope + name, ()):
            if entry.written == name:
                return entry
            if len(entry.written) < len(name):
                found = found or entry
        return found

    def _outer(self, scope: str, name: str) -> _Entry | None:
        while scope:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            if entry := self._at(scope, name):
                return entry
        return None
