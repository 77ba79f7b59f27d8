"""SAPHIRE's fault trees under flag sets. Gates that come out alike are defined once."""

from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple

from ftbdd.errors import Place, model_error
from ftbdd.model.definitions import Gate
from ftbdd.model.draft import Draft
from ftbdd.model.formula import Connective, Constant, Formula, Reference

Term = str | bool
"""The name of a gate or an event, or a constant."""


class Node(NamedTuple):
    """True when `needs` of its inputs are. Each is a gate's key or an event, and may be negated."""

    needs: int
    inputs: tuple[tuple[Hashable, bool], ...]
    place: Place


def formula_of(needs: int, literals: tuple[tuple[Term, bool], ...], place: Place) -> Formula:
    uses = [
        Constant(t, place) if isinstance(t, bool) else Reference(t, None, place)
        for t, _ in literals
    ]
    inputs = tuple(
        Connective("not", (use,), place) if negated else use
        for use, (_, negated) in zip(uses, literals, strict=True)
    )
    operator = "and" if needs == len(inputs) > 1 else "or" if needs == 1 else "atleast"
    return Connective(operator, inputs, place, needs * (operator == "atleast"))


def parse_needs(kind: str, count: int, place: Place) -> int:
    """`kind` is AND, OR, or such as 3/4."""
    needs, slash, of = kind.partition("/")
    if kind.upper() in ("AND", "OR"):
        return count if kind.upper() == "AND" else 1
    if not (slash and needs.isdecimal() and of.isdecimal() and len(kind) < 20):
        hint = "it could change the result, so it is not ignored"
        raise model_error(f"a gate of type '{kind[:40]}' is not supported", place, hint)
    if int(of) != count or not 0 < int(needs) <= count:
        raise model_error(f"a gate of type {kind} has {count} inputs", place)
    return int(needs)


class Variants:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._known: dict[Hashable, str] = {}
        self.used: dict[str, None] = {}
        """The names that the gates so far use."""

    def of(
        self,
        gates: Mapping[Hashable, Node],
        top: Hashable,
        terms: dict[Hashable, Term],
        name_of: Callable[[Hashable], str],
        label_of: Callable[[Hashable], str | None] = lambda _: None,
    ) -> Term:
        """`terms` has what stands for each event and each gate that is done, and is added to."""
        path, open_gates = [top], set()
        while path:
            if (key := path[-1]) in terms:
                path.pop()
                continue
            node = gates[key]
            if missing := [each for each, _ in node.inputs if each not in terms]:
                if key in open_gates:
                    raise model_error(f"gate '{name_of(key)}' depends on itself", node.place)
                open_gates.add(key)
                path += missing
            else:
                terms[key] = self._folded(node, terms, name_of(key), label_of(key))
        return terms[top]

    def named(self, tree: str, term: Term, name: str, label: str | None, place: Place) -> str:
        """A gate of its own for a tree's top, so that it can be told from an equal one."""
        return self._gate((tree, term), (1, ((term, False),)), name, label, place)

    def _folded(
        self, node: Node, terms: Mapping[Hashable, Term], name: str, label: str | None
    ) -> Term:
        needs, literals = node.needs, []
        for key, negated in node.inputs:
            if isinstance(term := terms[key], bool):
                needs -= term != negated
            else:
                literals.append((term, negated))
        if not 0 < needs <= len(literals):
            return needs <= 0
        if len(literals) == 1 and not literals[0][1]:
            return literals[0][0]
        key = needs, tuple(sorted(literals))
        return self._gate(key, (needs, tuple(literals)), name, label, node.place)

    def _gate(
        self,
        key: Hashable,
        logic: tuple[int, tuple[tuple[Term, bool], ...]],
        name: str,
        label: str | None,
        place: Place,
    ) -> str:
        if key not in self._known:
            while name in self._draft.events:
                name += "'"
            self._known[key] = name
            self._draft.define(Gate(name, formula_of(*logic, place), label, place))
            self._draft.known_unused.add(name)  # A gate above may fold to a constant.
            self.used |= dict.fromkeys(term for term, _ in logic[1] if isinstance(term, str))
        return self._known[key]
