"""Boolean formulas over named events. A formula is true when something has failed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ftbdd.errors import NOWHERE, Place
from ftbdd.model.expression import Expression

MAX_NESTING = 200
"""How deep a formula or an expression in a file may nest. Chains of named gates have no limit."""


class Formula:
    """A Boolean formula. Combine formulas with `&`, `|`, `^` and `~`."""

    __slots__ = ("inputs", "place")

    def __init__(self, inputs: tuple["Formula", ...], place: Place) -> None:
        self.inputs = inputs
        self.place = place

    def __and__(self, other: "Formula") -> "Formula":
        return Connective("and", (self, other)) if isinstance(other, Formula) else NotImplemented

    def __or__(self, other: "Formula") -> "Formula":
        return Connective("or", (self, other)) if isinstance(other, Formula) else NotImplemented

    def __xor__(self, other: "Formula") -> "Formula":
        return Connective("xor", (self, other)) if isinstance(other, Formula) else NotImplemented

    def __invert__(self) -> "Formula":
        return Connective("not", (self,))

    def __repr__(self) -> str:
        return f"<formula {_sketch(self, 3)}>"

    def __bool__(self) -> bool:
        # `a and b` would otherwise give `b`, and a wrong tree, in silence.
        raise TypeError("a formula has no truth value: use &, | and ~ in place of and, or and not")


class Reference(Formula):
    """The use of a name. `kind` is what the file says it is, where the format has types."""

    __slots__ = ("kind", "name")

    def __init__(self, name: str, kind: str | None = None, place: Place = NOWHERE) -> None:
        self.inputs = ()
        self.place = place
        self.name = name
        self.kind = kind


class Constant(Formula):
    __slots__ = ("value",)

    def __init__(self, value: bool, place: Place = NOWHERE) -> None:
        super().__init__((), place)
        self.value = value


class Connective(Formula):
    """`operator` is and, or, not, xor (an odd number of the inputs) or atleast (`minimum`)."""

    __slots__ = ("minimum", "operator")

    def __init__(
        self, operator: str, inputs: tuple[Formula, ...], place: Place = NOWHERE, minimum: int = 0
    ) -> None:
        self.inputs = inputs
        self.place = place
        self.operator = operator
        self.minimum = minimum


class Inhibit(Connective):
    """An AND of an event and the condition under which it gets through, with its own symbol."""

    __slots__ = ()


class Dynamic(Formula):
    """A gate for which the order of failures matters: `operator` is pand, por or standby.

    In a priority gate that `is_exclusive`, inputs that fail in one step are out of order. A
    standby gate has the dormancy of each input but the first, and the probability that a `switch`
    to a spare works. It has `storm_dormancies` where Storm would read its file otherwise.
    """

    __slots__ = ("dormancies", "is_exclusive", "operator", "storm_dormancies", "switch")

    def __init__(
        self,
        operator: str,
        inputs: tuple[Formula, ...],
        place: Place = NOWHERE,
        is_exclusive: bool = False,
    ) -> None:
        super().__init__(inputs, place)
        self.operator = operator
        self.is_exclusive = is_exclusive
        self.dormancies: tuple[Expression, ...] = ()
        self.storm_dormancies: tuple[Expression, ...] = ()
        self.switch: Expression = 1.0

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return *self.dormancies, self.switch, *self.storm_dormancies


class Link(NamedTuple):
    start: str
    end: str
    two_way: bool


class Network(Formula):
    """True when no path of working links and nodes leads from `source` to `target`.

    `inputs` holds the failure of each link, and then that of each of `failing_nodes`.
    """

    __slots__ = ("failing_nodes", "links", "source", "target")

    def __init__(
        self,
        source: str,
        target: str,
        links: Sequence[tuple[Link, Formula]],
        nodes: Mapping[str, Formula],
        place: Place = NOWHERE,
    ) -> None:
        super().__init__((*(failure for _, failure in links), *nodes.values()), place)
        self.source = source
        self.target = target
        self.links = tuple(link for link, _ in links)
        self.failing_nodes = tuple(nodes)


def _sketch(formula: Formula, depth: int) -> str:
    if isinstance(formula, Reference | Constant):
        return repr(formula.name if isinstance(formula, Reference) else formula.value)
    shown = [str(k)] if (k := getattr(formula, "minimum", 0)) else []
    shown += [_sketch(each, depth - 1) for each in formula.inputs[: 5 * bool(depth)]]
    shown += ["..."] * (len(formula.inputs) > 5 * bool(depth))
    return f"{getattr(formula, 'operator', 'network')}({', '.join(shown)})"


def parts(formula: Formula) -> Iterator[Formula]:
    """The formula and all that it holds, from left to right. A shared connective comes once."""
    seen: set[Formula] = set()
    pending = [formula]
    while pending:
        part = pending.pop()
        if part.inputs:
            if part in seen:
                continue
            seen.add(part)
            pending += part.inputs[::-1]
        yield part


def inputs_first(formulas: Iterable[Formula]) -> list[Formula]:
    """The formulas and the connectives in them, each once and after its inputs, at any depth."""
    done: dict[Formula, None] = {}
    pending = list(formulas)
    while pending:
        if missing := [each for each in pending[-1].inputs if each.inputs and each not in done]:
            pending += missing
        else:
            done[pending.pop()] = None
    return list(done)


def with_inputs(formula: Formula, inputs: tuple[Formula, ...]) -> Formula:
    """A copy of a formula, over other inputs."""
    import copy

    twin = copy.copy(formula)
    twin.inputs = inputs
    return twin
