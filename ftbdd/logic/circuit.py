"""Boolean circuits of threshold gates.

Node 0 is the constant false, nodes 1 to `variables` are the variables, and the gates follow, each
after its inputs. A literal is twice a node, plus one if negated. A gate is true when at least
`needs` of its inputs are. An AND needs them all, and an OR is a negated AND of negations, so
that every rewriting rule is written once and covers its dual.
"""

from collections.abc import Mapping

from ftbdd.logic._circuit import Circuit

__all__ = ["FALSE", "TRUE", "Circuit", "substituted"]

FALSE = 0
TRUE = 1


def substituted(circuit: Circuit, literals: Mapping[int, int]) -> Circuit:
    """A copy in which each of these nodes is replaced by a constant or a variable's literal."""
    copy = Circuit(circuit.variables, circuit.has_network)
    (copy.root,) = circuit.copy_into(copy, [circuit.root], literals, literals.values())
    return copy
