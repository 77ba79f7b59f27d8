"""Event trees as the analyst wrote them. `expansion` turns them into gates."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from ftbdd.errors import NOWHERE, Place
from ftbdd.model.expression import Expression
from ftbdd.model.formula import Formula

MAX_TREE_DEPTH = 100
"""How many forks, named branches, links, rules and conditions may lie inside one another."""


class CollectFormula(NamedTuple):
    formula: Formula


class CollectFactor(NamedTuple):
    factor: Expression
    place: Place = NOWHERE


SETTABLE = ("house event", "gate", "basic event", "parameter")
DIRECTIONS = ("forward", "backward", "both")


class Setting(NamedTuple):
    """Replaces a definition along a path. In `value`, the name itself means what it replaces.

    The value is a truth, a formula or an expression, as the `kind`, one of SETTABLE, needs it.
    """

    kind: str
    name: str
    value: Any
    direction: str = "forward"
    place: Place = NOWHERE


class Condition(NamedTuple):
    test: Expression
    then: tuple["Instruction", ...]
    otherwise: tuple["Instruction", ...]
    place: Place = NOWHERE


class Use(NamedTuple):
    """Names a "rule" or an "event tree" in an instruction, or ends in a "sequence" or "branch"."""

    kind: str
    name: str
    place: Place = NOWHERE


Instruction: TypeAlias = CollectFormula | CollectFactor | Setting | Condition | Use


class Fork(NamedTuple):
    """`paths` holds the branch for each state of the functional event."""

    function: str
    paths: Mapping[str, "Branch"]
    place: Place = NOWHERE


class Branch(NamedTuple):
    instructions: tuple[Instruction, ...]
    end: Fork | Use
    label: str | None = None


class Procedure(NamedTuple):
    """Instructions under a name: a rule, or what a sequence does as it is reached."""

    name: str
    instructions: tuple[Instruction, ...]
    label: str | None = None
    place: Place = NOWHERE


class EventTree(NamedTuple):
    """`functions` holds the label of each functional event, in the order of the columns."""

    name: str
    functions: Mapping[str, str | None]
    sequences: Mapping[str, Procedure]
    branches: Mapping[str, Branch]
    start: Branch
    label: str | None = None
    place: Place = NOWHERE


class Initiator(NamedTuple):
    """`event`, if given, is part of every path. So is `frequency_gate`, a fault tree that was
    written as the frequency: `frequency` is then 1."""

    name: str
    tree: str | None
    frequency: Expression | None = None
    unit: str | None = None
    event: Formula | None = None
    label: str | None = None
    place: Place = NOWHERE
    frequency_gate: str | None = None


class EndState(NamedTuple):
    """A part is (initiator, sequence), or (None, the name of an end state or a sequence)."""

    name: str
    parts: tuple[tuple[str | None, str], ...]
    label: str | None = None
    place: Place = NOWHERE


class Outcome(NamedTuple):
    """A sequence as one initiator reaches it. A tree without an initiator has None."""

    sequence: str
    initiator: str | None


def branches_under(branch: Branch) -> Iterator[Branch]:
    pending = [branch]
    while pending:
        yield (branch := pending.pop())
        if isinstance(branch.end, Fork):
            pending += reversed(list(branch.end.paths.values()))


def flattened(instructions: tuple[Instruction, ...]) -> Iterator[Instruction]:
    """The instructions, and those under their conditions."""
    pending = list(instructions[::-1])
    while pending:
        yield (instruction := pending.pop())
        if isinstance(instruction, Condition):
            pending += (instruction.then + instruction.otherwise)[::-1]
