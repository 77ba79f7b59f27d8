from ftbdd.errors import Place
from ftbdd.formats.openpsa.scopes import Scope
from ftbdd.model.draft import Draft

class Names:
    """One name space: that of the events, or that of the parameters."""

    def __init__(self, draft: Draft) -> None: ...
    def declare(self, where: Scope, name: str, private: bool, kind: str, place: Place) -> str: ...
    def knows(self, scope: str, name: str, private: bool) -> bool:
        """A private name is no namesake from outside its container, unless it gives a path."""

    def resolve(self, where: Scope, name: str, kind: str | None, place: Place) -> str:
        """Looks in the use's own container, among the public names, then in the outer ones."""
