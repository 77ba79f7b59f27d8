"""What a comparison gives."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ftbdd.analysis.settings import Settings
from ftbdd.model.definitions import InputFile


class SetChange(NamedTuple):
    """`change` is came, went or moved; or listed or unlisted, where the other side's list is too
    short to tell. A rank is None beyond the sets that were compared."""

    change: str
    initiator: str | None
    events: tuple[str, ...]
    old: float | None
    new: float | None
    old_rank: int | None
    new_rank: int | None


class TopChange(NamedTuple):
    """`ratio` is new over old, where both are exact. `cut_sets` has the largest change first.

    `note` says what was not compared.
    """

    top: str
    quantity: str
    old: float | None
    new: float | None
    ratio: float | None
    old_count: int | None
    new_count: int | None
    note: str | None
    cut_sets: tuple[SetChange, ...]


class ModelChange(NamedTuple):
    """`change` is added, removed, changed or relabelled."""

    change: str
    kind: str
    name: str
    old: str | None
    new: str | None


@dataclass(frozen=True)
class Comparison:
    """`failures` has a sentence for each threshold that was asked for and is not kept."""

    results: tuple[TopChange, ...]
    changes: tuple[ModelChange, ...]
    old_inputs: tuple[InputFile, ...]
    new_inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]
    shortfalls: tuple[str, ...]
    failures: tuple[str, ...]
    settings: Settings = field(repr=False)

    @property
    def status(self) -> int:
        """The command line's exit status: 4 for a failure, 3 if a figure is incomplete."""
        return 4 if self.failures else 3 if self.shortfalls else 0
