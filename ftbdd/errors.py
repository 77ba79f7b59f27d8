"""Every error that ftbdd raises, and the problems that a model can have."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_FEW = 5
_NAME_OR_NUMBER = r"(?<!\w)'.*?'(?!\w)|\(.*?\)|-?\d[\d,.]*(?:e[-+]?\d+)?"


class Place(NamedTuple):
    """Where something was written. Both fields are None for a model built in code."""

    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part is not None)


NOWHERE = Place()


class Problem(NamedTuple):
    """One error or warning about a model."""

    message: str
    file: str | None = None
    line: int | None = None
    hint: str | None = None

    def __str__(self) -> str:
        place = str(Place(self.file, self.line))
        text = f"{place}: {self.message}" if place else self.message
        return f"{text}\n  hint: {self.hint}" if self.hint else text


class Error(Exception):
    """The root of all of ftbdd's errors."""


class ModelError(Error):
    """The model cannot be read, or is wrong. `problems` lists every error found."""

    def __init__(self, problems: Iterable[Problem], warnings: Iterable[Problem] = ()) -> None:
        self.problems = tuple(problems)
        self.warnings = tuple(warnings)
        super().__init__(self.problems, self.warnings)

    def __str__(self) -> str:
        return "\n".join(
            f"{problem}\nand {more:,} more like this" if more else str(problem)
            for problem, more in first_few(self.problems)
        )


class UsageError(Error, ValueError):
    """An argument is wrong: an unknown name, or a value out of range."""


class LimitError(Error):
    """The time or memory limit was reached before an exact answer."""


class StartError(Error):
    """A child process could not be started."""


class CancelledError(Error):
    """The caller set the `cancel` event."""


def model_error(message: str, place: Place = NOWHERE, hint: str | None = None) -> ModelError:
    return ModelError([Problem(message, *place, hint)])


def suggestion(name: str, known: Iterable[str]) -> str | None:
    """A hint that names the known name nearest to `name`, if one is near."""
    import difflib

    by_folded = {candidate.casefold(): candidate for candidate in known}
    folded = name.casefold()
    candidates = list(by_folded)
    if len(candidates) > 2000:
        # Fuzzy matching is slow, so keep the neighbours by prefix and by suffix.
        candidates = _neighbours(folded, candidates) + [
            backwards[::-1]
            for backwards in _neighbours(folded[::-1], [each[::-1] for each in candidates])
        ]
    nearest = difflib.get_close_matches(folded[:200], candidates, n=1)
    return f"did you mean '{by_folded[nearest[0]]}'?" if nearest else None


def _neighbours(name: str, names: list[str]) -> list[str]:
    import bisect

    names = sorted(names)
    position = bisect.bisect(names, name)
    return names[max(0, position - 100) : position + 100]


def with_hint(message: str, hint: str | None) -> str:
    return str(Problem(message, hint=hint))


def some_of(names: Sequence[str]) -> str:
    """The first few names in quotes, and a count of the rest."""
    shown = [f"'{name}'" for name in names[:_FEW]]
    shown += [f"{len(names) - _FEW:,} more"] * (len(names) > _FEW)
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def first_few(problems: Iterable[Problem]) -> list[tuple[Problem, int]]:
    """The first few of each kind, in order. The last of a kind comes with the number left out.

    Problems are of one kind if only their names and numbers differ.
    """
    shown: list[tuple[Problem, int]] = []
    places: dict[str, list[int]] = {}
    for problem in problems:
        alike = places.setdefault(re.sub(_NAME_OR_NUMBER, "", problem.message), [])
        if len(alike) < _FEW:
            alike.append(len(shown))
            shown.append((problem, 0))
        else:
            last, more = shown[alike[-1]]
            shown[alike[-1]] = last, more + 1
    return shown


def on_one_line(problem: Problem) -> str:
    return str(problem).replace("\n  hint:", ";")
