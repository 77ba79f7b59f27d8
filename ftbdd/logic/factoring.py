"""Takes common inputs out of a gate's inputs: (a | b) & (a | c) = a | (b & c)."""

from collections import defaultdict

from ftbdd.logic.circuit import Circuit, Rewrite


def factor(circuit: Circuit) -> Circuit:
    rewrite = Rewrite(circuit)
    gates = list(rewrite)
    plans = {}
    for node in gates:
        if circuit.is_and(node):
            plan = _clauses_with_common_inputs(circuit, node, rewrite.uses)
        else:
            plan = _votes_with_common_inputs(circuit, node, rewrite.uses)
        if plan:
            plans[node] = plan
    if not plans:
        return circuit
    for node in gates:
        if node not in plans:
            rewrite.copy(node)
        elif circuit.is_and(node):
            rest = set(circuit.inputs[node]).difference(*plans[node])
            factored = [_factored(rewrite, len(members), members) for members in plans[node]]
            rewrite.image[node] = rewrite.new.all_of(factored + rewrite.mapped(rest))
        else:
            rewrite.image[node] = _factored(rewrite, circuit.needs[node], plans[node][0])
    return rewrite.finish()


def _clauses_with_common_inputs(circuit: Circuit, node: int, uses: list[int]) -> list[list[int]]:
    """Disjoint groups of the ORs under an AND, each with an input in common; large ones first."""
    holders = defaultdict(list)
    for clause in circuit.inputs[node]:
        if clause & 1 and uses[clause >> 1] == 1 and circuit.is_and(clause >> 1):
            for literal in circuit.inputs[clause >> 1]:
                if uses[literal >> 1] > 1:
                    holders[literal].append(clause)
    groups = []
    taken: set[int] = set()
    for clauses in sorted(holders.values(), key=len, reverse=True):
        if len(clauses) < 2:
            break
        free = [clause for clause in clauses if clause not in taken]
        if len(free) > 1:
            groups.append(free)
            taken.update(free)
    return groups


def _votes_with_common_inputs(circuit: Circuit, node: int, uses: list[int]) -> list[list[int]]:
    """All inputs of a voting gate, if they are all ORs or all ANDs with an input in common."""
    votes = list(circuit.inputs[node])
    alike = all(
        vote & 1 == votes[0] & 1 and circuit.is_and(vote >> 1) and uses[vote >> 1] == 1
        for vote in votes
    )
    return [votes] if alike and _common(circuit, votes) else []


def _common(circuit: Circuit, members: list[int]) -> set[int]:
    first, *others = (circuit.inputs[member >> 1] for member in members)
    return set(first).intersection(*others)


def _factored(rewrite: Rewrite, needs: int, members: list[int]) -> int:
    """At least `needs` of the members, which are ANDs of one sign with inputs in common."""
    old, new = rewrite.old, rewrite.new
    common, sign = _common(old, members), members[0] & 1
    remainders = [
        new.all_of(rewrite.mapped(each for each in old.inputs[member >> 1] if each not in common))
        ^ sign
        for member in members
    ]
    return new.all_of([*rewrite.mapped(common), new.at_least(needs, remainders) ^ sign]) ^ sign
