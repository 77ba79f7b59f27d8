"""Why a top can have no figure, where its source lacks something."""

from collections.abc import Sequence

from ftbdd.analysis.top import Top
from ftbdd.errors import some_of

_NAMED = 5


def lack_phrase(lacking: Sequence[str]) -> str:
    more = f", and {len(lacking) - _NAMED:,} more" * (len(lacking) > _NAMED)
    return f"the model lacks {'; '.join(lacking[:_NAMED])}{more}"


def lack_of(top: Top, needs_probabilities: bool) -> str | None:
    """An event that merely has no probability is an error, unless the model says that it is so."""
    definitions = top.definitions
    if lacking := definitions.lacking.get(top.name):
        return lack_phrase(lacking)
    if definitions.lacks and needs_probabilities:
        names = [each.name for each in top.data.missing]
        if names and all(name in definitions.lacks for name in names):
            return lack_phrase([f"{definitions.lacks[names[0]].label} for {some_of(names)}"])
    return None
