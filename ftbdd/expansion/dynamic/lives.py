"""The laws that an event of a dynamic part can have, as nodes of a machine."""

from collections.abc import Callable, Hashable

from ftbdd.laws.dynamic.machine import NONE, Kind, Life, Node
from ftbdd.laws.signature import Argument
from ftbdd.laws.table import LAWS
from ftbdd.model.expression import Expression, Operation
from ftbdd.model.sameness import form_of


class UnfitError(Exception):
    """The cause, and a hint."""


class Arguments:
    """Numbers that are written alike are one, so that equal parts are seen to be equal."""

    def __init__(self) -> None:
        self.expressions: list[Expression] = []
        self.signature: list[Argument] = []
        self._known: dict[Hashable, int] = {}

    def position(self, expression: Expression, argument: Argument) -> int:
        key = form_of(expression, draws_apart=True), argument.domain
        if key not in self._known:
            self._known[key] = len(self.expressions)
            self.expressions.append(expression)
            self.signature.append(argument)
        return self._known[key]


def _mended(rate: int, repair: int, interval: int = NONE, first: int = NONE) -> Node:
    return Node(Kind.PART, numbers=(rate,), mending=(repair, interval, first))


_PARTS: dict[str, Callable[..., Node]] = {
    "exponential": lambda *rates: Node(Kind.PART, numbers=rates),
    "hypoexponential": lambda *rates: Node(Kind.PART, numbers=rates),
    "weibull": lambda *given: Node(Kind.PART, life=Life.WEIBULL, numbers=given),
    "lognormal_life": lambda *given: Node(Kind.PART, life=Life.LOGNORMAL, numbers=given),
    "cox": lambda *given: Node(Kind.PART, life=Life.COX, numbers=given),
    "hyperexponential": lambda *given: Node(Kind.PART, life=Life.BRANCHES, numbers=given),
    "repairable": _mended,
    "periodic_test": lambda rate, *tests: _mended(rate, NONE, *tests),
    "periodic_test_repair": _mended,
}
_TAKEN = {"repairable": 2, "periodic_test_repair": 4}
"""So many of a law's arguments can be simulated. The others must have their defaults."""


def part_of(name: str, law: Operation, arguments: Arguments) -> Node:
    """`law` runs over the mission."""
    operator, given = law.operator, law.arguments[:-1]
    if operator == "erlang":
        if not isinstance(given[0], float):
            raise UnfitError(
                f"the stages of '{name}' are not a plain number",
                "they decide the chain's states, so write them out: stages=3",
            )
        operator, given = "hypoexponential", given[1:] * int(given[0])
    if operator not in _PARTS:
        raise unfit_law(name)
    expected = LAWS[operator].spread(len(given) + 1) or ()
    pairs, taken = list(zip(given, expected, strict=False)), _TAKEN.get(operator, len(given))
    for value, argument in pairs[taken:]:
        if value != argument.default:
            message = f"the {argument.meaning} of '{name}' is not supported there"
            raise UnfitError(message, "make it an event of its own, or write a markov block")
    if given == (0.0,):
        return Node(Kind.PART)
    return _PARTS[operator](*(arguments.position(*each) for each in pairs[:taken]))


def is_markovian(part: Node) -> bool:
    """As a machine's states can hold it: in stages, and failed for good."""
    return part.life is Life.STAGES and part.mending == (NONE,) * 3


def unfit_law(name: str) -> UnfitError:
    return UnfitError(
        f"'{name}' has neither a fixed probability nor a law that is supported there",
        "give it a lifetime over the mission, or write the part as a markov block",
    )
