"""Makes the Markov chain of standby and pand gates, and the gates around them, by exploring it.

A state has a status for each node that can still affect the last one, and None for the others,
so that histories that differ only in what no longer matters are one state.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from ftbdd.laws.chain import Chain
from ftbdd.laws.signature import Argument

MAX_WORK = 6_000_000
"""Transitions times nodes: some seconds of exploring, and tens of thousands of states."""

FAILED, NEVER, OPEN = -1, -2, 0
"""The status of an open standby gate is the position of its member in use, and that of a working
part is its stage."""

State: TypeAlias = tuple[int | None, ...]
Factors: TypeAlias = tuple[int, int | None, int | None]


class Part(NamedTuple):
    """The numbers are positions among the chain's arguments. A cold spare has no `dormancy`.

    The part fails at the end of the last of its stages, which have the `rates`.
    """

    rates: tuple[int, ...]
    is_spare: bool = False
    dormancy: int | None = None


class Vote(NamedTuple):
    inputs: tuple[int, ...]
    needs: int


class Priority(NamedTuple):
    inputs: tuple[int, ...]


class Standby(NamedTuple):
    """A switch that never fails has no position."""

    inputs: tuple[int, ...]
    switch: int | None


Node: TypeAlias = Part | Vote | Priority | Standby


def explore(nodes: Sequence[Node], signature: tuple[Argument, ...]) -> Chain | None:
    """Each node comes after its inputs. Gives None if the chain is too large."""
    machine = _Machine(nodes)
    states = [machine.settled([OPEN] * len(nodes))]
    numbers = {states[0]: 0}
    sources, targets, factors = list[int](), list[int](), list[Factors]()
    for source, state in enumerate(states):
        for target, rate in machine.moves(state):
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            sources.append(source)
            targets.append(numbers[target])
            factors.append(rate)
            if len(sources) * len(nodes) > MAX_WORK:
                return None
    down = [number for number, state in enumerate(states) if state[-1] == FAILED]
    names = [str(number) for number in range(len(states))]
    return Chain(names, 0, down, sources, targets, factors, signature)


class _Machine:
    def __init__(self, nodes: Sequence[Node]) -> None:
        self._parts = [(at, node) for at, node in enumerate(nodes) if isinstance(node, Part)]
        self._gates = [(at, node) for at, node in enumerate(nodes) if not isinstance(node, Part)]
        self._standbys = [(at, node) for at, node in self._gates if isinstance(node, Standby)]
        # A standby gate decides how fast its spares fail, so it matters for as long as they do.
        self._needs = [[] if isinstance(node, Part) else list(node.inputs) for node in nodes]
        for at, gate in self._standbys:
            for spare in gate.inputs[1:]:
                self._needs[spare].append(at)

    def moves(self, state: State) -> Iterator[tuple[State, Factors]]:
        in_use = {
            gate.inputs[status]: (at, gate)
            for at, gate in self._standbys
            if (status := state[at]) is not None and status >= OPEN
        }
        for at, part in self._parts:
            waits = part.is_spare and at not in in_use
            stage = state[at]
            if stage is None or stage == FAILED or (waits and part.dormancy is None):
                continue
            after, rate = list(state), part.rates[stage]
            after[at] = stage + 1 if stage + 1 < len(part.rates) else FAILED
            if after[at] != FAILED or at not in in_use:
                yield self.settled(after), (rate, part.dormancy if waits else None, None)
                continue
            owner, gate = in_use[at]
            free = (
                position
                for position, member in enumerate(gate.inputs)
                if after[member] not in (None, FAILED) and member not in in_use
            )
            after[owner] = next(free, FAILED)
            if after[owner] == FAILED or gate.switch is None:
                yield self.settled(after), (rate, None, None)
            else:
                yield self.settled(after.copy()), (rate, None, gate.switch)
                after[owner] = FAILED
                yield self.settled(after), (rate, None, ~gate.switch)

    def settled(self, status: list[int | None]) -> State:
        """Passes the parts' failures up through the gates, and forgets what no longer matters."""
        for at, gate in self._gates:
            if status[at] == OPEN and not isinstance(gate, Standby):
                status[at] = _outcome(gate, [status[each] for each in gate.inputs])
        kept: list[int | None] = [None] * len(status)
        pending = [len(status) - 1]
        while pending:
            at = pending.pop()
            if kept[at] is None:
                kept[at] = found = status[at]
                if found is not None and found >= OPEN:
                    pending += self._needs[at]
        return tuple(kept)


def _outcome(gate: Vote | Priority, inputs: list[int | None]) -> int:
    failed, never = inputs.count(FAILED), inputs.count(NEVER)
    if isinstance(gate, Vote):
        return (
            FAILED if failed >= gate.needs else NEVER if len(inputs) - never < gate.needs else OPEN
        )
    if never or FAILED in inputs[failed:]:
        return NEVER
    return FAILED if failed == len(inputs) else OPEN
