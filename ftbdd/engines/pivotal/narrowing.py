"""Splits wide gates into gates of two inputs, along a join tree.

How a gate is split decides the width, so the tree is chosen first, over a sketch in which each
wire of a wide gate is a factor. The wires share *partial* indices, which stand for the count of
the gate's true inputs within a subtree.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ftbdd.engines.arrays import Indices
from ftbdd.engines.pivotal._branches import MAX_INPUTS
from ftbdd.engines.pivotal._trees import JOIN, JoinTree
from ftbdd.logic.circuit import FALSE, Circuit

_Count = tuple[int, ...]
"""Literals: the bits of a count, the lowest first, and then whether it has passed them all."""


class Narrow(NamedTuple):
    """A circuit of gates with few inputs, in the rows of `_branches`. Factor i is node i."""

    rows: Indices
    variables: int
    root: int
    postfix: Indices


class Sketch:
    """Factor i is the wire `wires[i]`: a gate, and an input's position or None for its output."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.wires: list[tuple[int, int | None]] = []
        self.scopes: list[tuple[int, ...]] = []
        self.index_count = len(circuit)
        for gate in circuit.gates():
            nodes = [literal >> 1 for literal in circuit.inputs[gate]]
            others = nodes
            if _is_wide(circuit, gate):
                bits = 1 + (_threshold(circuit, gate)[0] - 1).bit_length()
                others = list(range(self.index_count, self.index_count + bits))
                self.index_count += bits
                self.wires += [(gate, position) for position in range(len(nodes))]
                self.scopes += [(node, *others) for node in nodes]
            self.wires.append((gate, None))
            self.scopes.append((gate, *others))
        self._padded = np.zeros((len(self.scopes), max(map(len, self.scopes))), np.int32)
        for row, scope in zip(self._padded, self.scopes, strict=True):
            row[: len(scope)] = scope

    def tree(self, postfix: Indices) -> JoinTree:
        output, first_partial = self.circuit.root >> 1, len(self.circuit)
        return JoinTree(postfix, self._padded, output, first_partial, self.index_count)

    def narrow(self, postfix: Indices) -> Narrow:
        tokens = postfix.tolist()
        circuit, splits = self.circuit, _splits(self, tokens)
        new = Circuit(circuit.variables)
        image = list(range(0, 2 * len(circuit), 2))
        placed: dict[int, list[int]] = defaultdict(list)
        for gate in circuit.gates():
            inputs = [image[literal >> 1] ^ (literal & 1) for literal in circuit.inputs[gate]]
            image[gate] = _build(new, circuit, gate, inputs, splits[gate], placed)
        new.root = image[circuit.root >> 1] ^ (circuit.root & 1)
        rows = np.zeros((len(new), 2 + MAX_INPUTS), np.int32)
        for node, inputs_ in enumerate(new.inputs):
            rows[node, : 2 + len(inputs_)] = (new.needs[node], 2 * node, *inputs_)
        return Narrow(rows, new.variables, new.root, _with_nodes(new, tokens, placed))


def _is_wide(circuit: Circuit, gate: int) -> bool:
    return len(circuit.inputs[gate]) > (2 if circuit.is_and(gate) else MAX_INPUTS)


def _threshold(circuit: Circuit, gate: int) -> tuple[int, int]:
    """How many inputs decide the gate, and 1 if it is the false ones that are fewer to count."""
    needs = circuit.needs[gate]
    return min((needs, 0), (len(circuit.inputs[gate]) - needs + 1, 1))


class _Split:
    """How one gate is put together. Slots are its inputs, and then the results of `merges`."""

    def __init__(self) -> None:
        self.merges: list[tuple[int, int, int]] = []
        """Two slots, and the place in the tree where they meet."""
        self.above: list[tuple[int, int]] = []
        """The slots that meet the output on its way up the tree, each with the place."""
        self.place = 0


def _splits(sketch: Sketch, tokens: list[int]) -> dict[int, _Split]:
    """A place is a position in `tokens`."""
    circuit = sketch.circuit
    splits: dict[int, _Split] = defaultdict(_Split)
    # For each subtree: its last position, and for each open gate its wires there and its slot.
    stack: list[tuple[int, dict[int, tuple[int, int | None]]]] = []
    for place, token in enumerate(tokens):
        if token != JOIN:
            gate, slot = sketch.wires[token]
            if slot is None:
                splits[gate].place = place
            stack.append((place, {gate: (1, slot)} if _is_wide(circuit, gate) else {}))
            continue
        # A merge goes with the smaller table, which its factor makes larger.
        (small_place, small), (_, large) = sorted(stack[-2:], key=lambda each: len(each[1]))
        for gate, (wires, slot) in small.items():
            if gate in large:
                split, width = splits[gate], len(circuit.inputs[gate])
                other_wires, other = large.pop(gate)
                wires += other_wires
                if slot is not None and other is not None:
                    split.merges.append((slot, other, small_place))
                    slot = width + len(split.merges) - 1
                else:
                    split.above.append((slot or other or 0, small_place))
                    slot = None
                if wires > width:
                    continue
            large[gate] = wires, slot
        stack[-2:] = [(place, large)]
    return splits


def _build(
    new: Circuit,
    old: Circuit,
    gate: int,
    inputs: list[int],
    split: _Split,
    placed: dict[int, list[int]],
) -> int:
    """Adds the gate to `new`, notes each new node's place, and returns the gate's literal."""
    done = len(new)

    def put(place: int) -> None:
        nonlocal done
        placed[place] += range(done, len(new))
        done = len(new)

    if not _is_wide(old, gate):
        literal = new.at_least(old.needs[gate], inputs)
        put(split.place)
        return literal
    needs, sign = _threshold(old, gate)
    padding = (FALSE,) * (needs - 1).bit_length()
    slots: list[_Count] = [(literal ^ sign, *padding) for literal in inputs]
    for first, second, place in split.merges:
        slots.append(_sum(new, slots[first], slots[second]))
        put(place)
    total = slots[split.above[-1][0]]
    for slot, place in split.above[-2::-1]:
        total = _sum(new, slots[slot], total)
        put(place)
    literal = _reaches(new, total, needs) ^ sign
    put(split.place)
    return literal


def _sum(circuit: Circuit, first: _Count, second: _Count) -> _Count:
    bits, carry = [], FALSE
    for a, b in zip(first[:-1], second[:-1], strict=True):
        bits.append(circuit.odd_of((a, b, carry)))
        carry = circuit.at_least(2, (a, b, carry))
    return (*bits, circuit.any_of((first[-1], second[-1], carry)))


def _reaches(circuit: Circuit, count: _Count, needs: int) -> int:
    """Whether the count is above needs - 1, comparing from the lowest bit up."""
    above = FALSE
    for position, bit in enumerate(count):
        join = circuit.all_of if (needs - 1) >> position & 1 else circuit.any_of
        above = join((bit, above))
    return above


def _with_nodes(new: Circuit, tokens: list[int], placed: dict[int, list[int]]) -> Indices:
    """The sketch's tree with the new nodes as its factors, each variable beside its first user."""
    waiting = set(range(1, new.variables + 1))
    postfix: list[int] = []
    filled: list[bool] = []
    for place, token in enumerate(tokens):
        if token != JOIN:
            filled.append(False)
        elif filled.pop():
            postfix += [JOIN] * filled[-1]
            filled[-1] = True
        for node in placed.get(place, ()):
            postfix.append(node)
            for literal in new.inputs[node]:
                if literal >> 1 in waiting:
                    waiting.remove(literal >> 1)
                    postfix += (literal >> 1, JOIN)
            postfix += [JOIN] * filled[-1]
            filled[-1] = True
    for variable in sorted(waiting):
        postfix += (variable, JOIN) if postfix else (variable,)
    return np.array(postfix, np.int32)
