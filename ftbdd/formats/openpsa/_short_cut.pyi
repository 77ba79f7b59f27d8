from ftbdd.formats.openpsa._names import Names
from ftbdd.formats.openpsa.scopes import Scope
from ftbdd.model.definitions import BasicEvent, Gate
from ftbdd.model.draft import Draft

RUN_TAG: str

class Run:
    """Definitions that follow one another. Their names are as written, until it is told more."""

    events: list[Gate | BasicEvent]
    def declare(self, names: Names, scope: Scope, private: bool) -> None: ...
    def define(self, names: Names, scope: Scope, draft: Draft) -> None: ...

def extract_runs(text: str, file: str) -> tuple[str, list[Run]]:
    """The text with an empty element RUN_TAG in place of each run, and all lines kept."""
