"""Open-PSA's public and private names. A private name is known by its full path, `Tree.G1`."""

from ftbdd.errors import Place
from ftbdd.model.draft import Draft


class Names:
    """One name space: that of the events, or that of the parameters.

    A scope is the path of a container, with a dot at its end; outside all containers it is empty.
    """

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._by_path: dict[str, tuple[str, str]] = {}
        self._public: dict[str, str] = {}

    def declare(self, scope: str, name: str, private: bool, kind: str) -> str:
        final = scope + name if private else name
        self._by_path.setdefault(scope + name, (final, kind))
        if not private:
            self._public.setdefault(name, kind)
        return final

    def knows(self, scope: str, name: str, private: bool) -> bool:
        """A private name is not the public one that is spelt alike."""
        is_path = scope + name in self._by_path or ("." in name and name in self._by_path)
        return is_path or (name in self._public and not private)

    def resolve(self, scope: str, name: str, kind: str | None, place: Place) -> str:
        """Looks in the use's own container, among the public names, then in the outer ones."""
        is_public = name in self._public
        if own := self._by_path.get(scope + name):
            other_kind = kind not in (None, own[1]) and self._public.get(name) == kind
            return name if other_kind else own[0]
        while scope:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            if outer := self._by_path.get(scope + name):
                if not is_public:
                    return outer[0]
                if outer[0] != name and kind in (None, outer[1]):
                    self._draft.warn(
                        f"'{name}' is taken as the public name, not as the private '{outer[0]}'",
                        place,
                        "write the full path for the private one",
                    )
                break
        return name
