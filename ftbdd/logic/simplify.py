"""Rewrites a circuit into a smaller one with the same function and the same variables."""

from collections import defaultdict
from collections.abc import Callable

from ftbdd.logic.circuit import FALSE, TRUE, Circuit, Rewrite
from ftbdd.logic.factoring import factor

MAX_ROUNDS = 12
MAX_ASSUMPTIONS = 256
"""Bounds what one gate inherits, which keeps `absorb` linear."""


def simplify(circuit: Circuit, check: Callable[[], None]) -> Circuit:
    """Applies every rule until a round gains little. `check` may raise to stop the work."""
    circuit = flatten(circuit)
    size = sum(circuit.use_counts())
    for _ in range(MAX_ROUNDS):
        for rule in (absorb, factor, group):
            check()
            rewritten = rule(circuit)
            if rewritten is not circuit:
                circuit = flatten(rewritten)
        before, size = size, sum(circuit.use_counts())
        if size >= before - before // 500:
            break
    return circuit


def flatten(circuit: Circuit) -> Circuit:
    """Merges an AND into the AND that is its only user: (a & b) & c = a & b & c."""
    rewrite = Rewrite(circuit)
    inputs, uses, is_and = circuit.inputs, rewrite.uses, circuit.is_and
    gates = list(rewrite)
    merged = {
        literal
        for node in gates
        if is_and(node)
        for literal in inputs[node]
        if not literal & 1 and uses[literal >> 1] == 1 and is_and(literal >> 1)
    }
    if not merged:
        return circuit
    for node in gates:
        if 2 * node in merged:
            continue
        if merged.isdisjoint(inputs[node]):
            rewrite.copy(node)
            continue
        flat, pending = [], list(inputs[node])
        while pending:
            literal = pending.pop()
            if literal in merged:
                pending += inputs[literal >> 1]
            else:
                flat.append(literal)
        rewrite.image[node] = rewrite.new.all_of(rewrite.mapped(flat))
    return rewrite.finish()


def absorb(circuit: Circuit) -> Circuit:
    """Within a & f, f may take a as true: a & (a | b) = a, and a & (~a | b) = a & b.

    A gate may assume what holds on every path to it. The assumptions cannot be circular, since
    a gate can only make use of one about a node that lies under it.
    """
    rewrite = Rewrite(circuit)
    inputs, uses = circuit.inputs, rewrite.uses
    nothing = frozenset[int]()
    assumed = {circuit.root >> 1: nothing}
    changed: dict[int, list[int]] = {}
    gates = list(rewrite)
    for node in reversed(gates):
        known = assumed.pop(node, None)
        if known is None:
            continue
        literals = inputs[node]
        if known and any(each in known or each ^ 1 in known for each in literals):
            changed[node] = [
                TRUE if each in known else FALSE if each ^ 1 in known else each for each in literals
            ]
            literals = tuple(changed[node])
        if circuit.is_and(node) and len(known) < MAX_ASSUMPTIONS:
            shared = [each for each in literals if uses[each >> 1] > 1]
            if shared:
                known = known.union(shared[:MAX_ASSUMPTIONS])
        for literal in literals:
            child = literal >> 1
            if inputs[child]:
                assumed[child] = assumed[child] & known if child in assumed else known
    if not changed:
        return circuit
    for node in gates:
        mapped = rewrite.mapped(changed.get(node, inputs[node]))
        rewrite.image[node] = rewrite.new.at_least(circuit.needs[node], mapped)
    return rewrite.finish()


def group(circuit: Circuit) -> Circuit:
    """Gives one gate to literals that always stand together: (a & b & c), (a & b & d)."""
    rewrite = Rewrite(circuit)
    inputs, uses = circuit.inputs, rewrite.uses
    users = defaultdict(list)
    gates = list(rewrite)
    for node in gates:
        if circuit.is_and(node):
            for literal in inputs[node]:
                if uses[literal >> 1] > 1:
                    users[literal].append(node)
    alike = defaultdict(list)
    for literal, nodes in users.items():
        if len(nodes) > 1:
            alike[tuple(nodes)].append(literal)
    groups = defaultdict(list)
    for common_users, literals in alike.items():
        if len(literals) > 1:
            for node in common_users:
                groups[node].append(literals)
    if not groups:
        return circuit
    new = rewrite.new
    for node in gates:
        if node in groups:
            rest = set(inputs[node]).difference(*groups[node])
            parts = [new.all_of(rewrite.mapped(literals)) for literals in groups[node]]
            rewrite.image[node] = new.all_of(parts + rewrite.mapped(rest))
        else:
            rewrite.copy(node)
    return rewrite.finish()
